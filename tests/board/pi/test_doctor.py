import sys
import tomllib

import pytest
from packaging.requirements import Requirement

from myoedge.board.pi.doctor import examine_rig
from myoedge.board.pi.simulated.world import Access
from myoedge.board.pi.workers.pool import WorkerPool
from myoedge.board.rig.file import Imu, Rig
from support import needs
from support.pi import SERVOS, adc, chips, holding, needs_chips, noise, run_on


def faults(checks):
    return {check.name: f"{check.detail} {check.cure}" for check in checks if check.status == "failed"}


def test_a_sound_rig_passes(cli):
    needs_chips()
    done = cli(
        "doctor", "--simulate", "--fast", "--json", "--rig", needs.ROOT / "examples/rigs/mcp3208-hand.toml"
    )
    details = {check["name"]: check["detail"] for check in done.json["checks"]}
    assert (done.code, done.json["passed"], done.json["simulated"]) == (0, True, True)
    assert {"ADC", "IMU", "Servos", "ch8", "IMU 0x69"} <= set(details)
    # Eight conversions of 27 clocks at 1 MHz, and seven changes of chip select at 10 us, take 286 us.
    assert "at 1000.0 Hz; 0 late, 0 lost" in details["Rate"]
    assert "could reach 3,497 Hz" in details["Rate"]


def test_every_fault_is_reported_with_its_cure():
    rig = Rig(adc("ads1299"), Imu((0x68, 0x69)), servos=SERVOS)
    with chips(rig, holding("rest")) as pool:
        pool.world.electrodes_off, pool.world.imu_id[1], pool.world.servo_address = 0b100, 0x55, 0x41
        found = faults(examine_rig(rig, pool))
    assert set(found) == {"IMU", "Servos", "ch3"}
    assert "0x69 has ID 0x55" in found["IMU"]
    assert "PCA9685 at 0x40 does not answer" in found["Servos"]
    assert "disconnected" in found["ch3"]


def test_drdy_on_another_pin_is_found():
    rig = Rig(adc("ads1298"))
    with chips(rig, holding("rest")) as pool:
        pool.world.drdy_gpio = 24
        assert "does not signal DRDY on GPIO 25" in faults(examine_rig(rig, pool))["Rate"]


def test_a_rate_that_cannot_be_kept_fails():
    rig = Rig(adc(channels=8, rate_hz=4100))
    with chips(rig, noise(999, 8, 4095, 4100)) as pool:
        assert "not the 4100 Hz asked for" in faults(examine_rig(rig, pool))["Rate"]


def test_with_no_rig_the_buses_are_checked():
    with chips(Rig(adc(), Imu()), holding("rest")) as pool:
        pool.world.spi_access, pool.world.i2c_access = Access.DISABLED, Access.DENIED
        report = run_on(pool, "from myoedge.cli.main import main\nassert main(['doctor', '--json']) == 1")
    cures = {check["name"]: check["cure"] for check in report["checks"]}
    assert "raspi-config nonint do_spi 0" in cures["SPI"]
    assert "usermod -aG i2c" in cures["I2C"]


@pytest.mark.skipif(sys.platform == "win32", reason="it needs a shell script")
def test_a_sagging_supply_is_warned_of(tmp_path, monkeypatch):
    (tmp_path / "vcgencmd").write_text("#!/bin/sh\necho throttled=0x50000\n")
    (tmp_path / "vcgencmd").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=":")
    assert [check.status for check in examine_rig(Rig(), WorkerPool()) if check.name == "Supply"] == [
        "warning"
    ]


@pytest.mark.skipif(sys.platform == "win32", reason="it needs a shell script")
@pytest.mark.parametrize(
    ("chip", "config", "expected"),
    [
        # 24 bytes of 9 clocks at 1 MHz take 216 us, and 2.5 or 1.6 times that while the core idles.
        ("bcm2711", "core_freq=500", [("warning", "108 %", "core_freq_min=500")]),
        ("bcm2711", "core_freq_min=500", [("ok", "43 %", "")]),
        ("bcm2837", "core_freq=400", [("ok", "69 %", "")]),
        ("bcm2712", "", []),
    ],
)
def test_spi_is_judged_at_nine_clocks_a_byte_and_an_idle_core(tmp_path, monkeypatch, chip, config, expected):
    (tmp_path / "vcgencmd").write_text(f"#!/bin/sh\necho arm_freq=1500\necho {config}\n")
    (tmp_path / "vcgencmd").chmod(0o755)
    (tmp_path / "compatible").write_text(f"raspberrypi,model-b\0brcm,{chip}\0")
    monkeypatch.setenv("PATH", str(tmp_path), prepend=":")
    monkeypatch.setattr("myoedge.board.pi.system.machine.COMPATIBLE", tmp_path / "compatible")
    rig = Rig(adc(channels=8, rate_hz=2000))
    with chips(rig, noise(9, 8, 4095, 2000)) as pool:
        pool.world.spi_access = Access.DISABLED
        checks = [check for check in examine_rig(rig, pool) if check.name == "SPI clock"]
    assert len(checks) == len(expected)
    for check, (status, share, cure) in zip(checks, expected, strict=True):
        assert (check.status, share in check.detail, cure in check.cure) == (status, True, True)


@pytest.mark.parametrize(("machine", "wanted"), [("aarch64", False), ("armv7l", False), ("x86_64", True)])
def test_numba_is_not_asked_of_a_pi_whose_system_may_have_32_bits(machine, wanted):
    project = tomllib.loads((needs.ROOT / "pyproject.toml").read_text())["project"]
    [numba] = [each for each in map(Requirement, project["dependencies"]) if each.name == "numba"]
    assert numba.marker.evaluate({"platform_machine": machine}) is wanted
