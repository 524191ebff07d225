"""The servos when their worker, their bus or the runtime fails."""

import csv
import re
import signal
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from myoedge.board.pi.live import LiveRun, RunOptions
from myoedge.board.pi.observer import Observer
from myoedge.board.pi.service import unit_file
from myoedge.board.pi.simulated.world import AdcFault
from myoedge.board.pi.workers.imu import ImuJob
from myoedge.board.rig.file import Imu, Rig, Safety, read_rig
from myoedge.core.errors import CheckError
from myoedge.modelfile import load_model, save_model
from support.models import small_model
from support.pi import FIST_US, SAFE_US, SERVOS, adc, chips, gripping, hand_model, holding, live, write_rig

HAND = """
[adc]
chip = "mcp3208"
channels = 3
rate_hz = 500
[servos]
channels = [3, 0, 9]
pulse_us = [500, 2500]
soft_start_ms = 200
max_deg = 150
[servos.poses]
safe = [10, 20, 90]
fist = [170, 120, "keep"]
flex = ["keep", 40, 10]
[safety]
speed_dps = 120
"""


def claims(rig):
    return [line for line in rig.log if line.startswith("safe pose")]


def servo_worker(rig):
    return next(worker for worker in rig.pool.workers if worker.name == "servo")


def test_systemd_lets_the_servos_take_the_safe_pose_when_the_runtime_dies():
    """As systemd.kill(5) says, once the main process has gone, "mixed" kills the rest at once."""
    [mode] = re.findall(r"^KillMode=(.*)", unit_file(Path("hand.myo"), Path("rig.toml")), re.M)
    with gripping() as rig:
        for worker in rig.pool.workers:
            worker.channel.socket.shutdown(2)
            worker.process.send_signal({"mixed": signal.SIGKILL, "control-group": signal.SIGTERM}[mode])
        rig.pool.wait(0.05)
        assert rig.pulses_us == SAFE_US


def test_a_dead_servo_worker_is_started_again_and_takes_the_safe_pose():
    with gripping() as rig:
        servo_worker(rig).process.kill()
        assert rig.until(lambda: rig.pulses_us == SAFE_US) < 0.2
        assert "keep their last pulses" in rig.log[0]
        rig.until(lambda: rig.pulses_us == FIST_US)


def test_a_new_servo_worker_leaves_a_slack_hand_slack():
    with gripping(safety=Safety(on_fault="slack")) as rig:
        rig.world.adc_fault, seen = AdcFault.ZEROS, set()
        rig.until(lambda: rig.pulses_us == (0, 0))
        rig.advance(0.1)
        servo_worker(rig).process.kill()
        rig.until(lambda: seen.add(rig.world.pulse_ns[0]) or "started again" in rig.log[-1])
        assert seen == {0}


def test_no_pose_is_claimed_while_the_bus_is_held():
    with gripping() as rig:
        rig.world.i2c_held, rig.world.adc_fault = 1, AdcFault.SILENT
        rig.advance(0.4)
        assert (rig.pulses_us, claims(rig)) == (FIST_US, [])
        assert re.match("fault: samples have stopped.* The servos have not", rig.log[0])
        rig.world.i2c_held = 0
        rig.until(lambda: claims(rig))
        assert rig.pulses_us == SAFE_US


def test_a_run_that_ends_with_the_bus_held_says_that_the_servos_are_not_safe():
    with gripping() as rig:
        rig.world.i2c_held = 1
        rig.outputs.stop("told to end.")
    assert (rig.pulses_us, claims(rig)) == (FIST_US, [])
    assert "The servos have not" in rig.log[-1]


def test_a_servo_worker_that_keeps_dying_ends_the_run_with_no_claim():
    with (
        pytest.raises(CheckError, match="keeps ending, and the servos keep their last pulses"),
        gripping() as rig,
    ):
        rig.world.i2c_held = 1
        for _ in range(3):
            servo_worker(rig).process.kill()
            rig.advance(0.1)
    assert (rig.pulses_us, claims(rig)) == (FIST_US, [])


def test_after_a_stalled_bus_the_servos_never_jump_to_where_the_hand_had_got_to():
    with live(hand_model(), Rig(adc(), servos=SERVOS), holding("fist")) as rig:
        rig.until(lambda: rig.pulses_us != SAFE_US)
        rig.world.i2c_stall_ns, seen_us = 600_000_000, []
        rig.until(lambda: seen_us.append(rig.world.pulse_ns[0] / 1000) or rig.pulses_us == FIST_US)
    assert np.diff(seen_us).max() < 105  # 18 degrees in each decision.


def test_no_worker_loads_numpy():
    with gripping(servos=replace(SERVOS, oe_gpio=17), imu=Imu()) as rig:
        rig.pool.wait_for_state(rig.pool.start(ImuJob(Imu())))
        maps = {each.name: Path(f"/proc/{each.process.pid}/maps").read_text() for each in rig.pool.workers}
    assert {name: "numpy" in text for name, text in maps.items()} == dict.fromkeys(
        ("OE", "servo", "ADC", "IMU"), False
    )


def test_oe_cuts_the_pulses_when_the_bus_is_held_even_with_no_runtime():
    with gripping(servos=replace(SERVOS, oe_gpio=17)) as rig:
        rig.world.i2c_held, rig.world.adc_fault = 1, AdcFault.SILENT
        assert rig.until(lambda: rig.pulses_us == (0, 0)) <= 0.2
        rig.world.i2c_held = rig.world.adc_fault = 0
        assert rig.until(lambda: rig.pulses_us != (0, 0)) and rig.pulses_us == SAFE_US
        rig.until(lambda: rig.pulses_us == FIST_US)
        assert [line for line in rig.log if "OE" in line] == [
            "warning: OE has cut the servos' pulses.",
            "note: OE lets the pulses out again.",
        ]
        rig.world.i2c_held = 1
        for worker in rig.pool.workers:
            worker.channel.socket.shutdown(2)
        rig.pool.wait(0.2)
        assert rig.pulses_us == (0, 0)


def test_oe_leaves_the_safe_pose_standing_at_an_orderly_end():
    with gripping(servos=replace(SERVOS, oe_gpio=17)) as rig:
        rig.log.clear()
    assert (rig.pulses_us, rig.log) == (SAFE_US, [])


@pytest.mark.parametrize(
    ("safety", "word", "early_us", "late_us"),
    [
        (Safety(on_fault="hold"), "holding", FIST_US, FIST_US),
        (Safety(on_fault="slack"), "slack", (0, 0), (0, 0)),
        (Safety(speed_dps=180), "safe pose", (1700, 1300), SAFE_US),
    ],
)
def test_when_samples_stop_the_servos_do_as_the_rig_file_says(safety, word, early_us, late_us):
    with gripping(safety=safety) as rig:
        rig.world.adc_fault = AdcFault.SILENT
        rig.advance(0.3)
        assert [rig.world.pulse_ns[each] / 1000 for each in SERVOS.channels] == pytest.approx(
            early_us, abs=55
        )
        assert claims(rig) == []
        rig.advance(0.9)
        assert rig.pulses_us == late_us
        assert rig.log[-1].startswith(f"{word}: samples have stopped")
        rig.world.adc_fault = 0
        rig.until(lambda: not rig.commands[-1].fault and rig.pulses_us == FIST_US)


def test_the_pca9685_gets_the_angles_that_predict_gives(cli, tmp_path):
    model = save_model(small_model({"control.proportional": True}), tmp_path / "hand.myo")
    rig = write_rig(tmp_path, HAND)
    gestures = [
        np.resize(holding(name).counts, (500, 3)) for name in ("fist", "flex", "rest", "flex", "fist")
    ]
    counts = np.concatenate(gestures)
    counts[1600:1800, 1] = 4095
    kept, pulses_us = tmp_path / "kept.csv", {}

    class Probe(Observer):
        def on_frames(self, batch):
            """The worker has written the last decision by the time that the next batch comes."""
            pulses_us[batch.slot - 1] = [pool.world.pulse_ns[channel] / 1000 for channel in (3, 0, 9)]

    options = RunOptions(simulate=True, fast=True, seconds=5, save=kept)
    with chips(read_rig(rig), replace(holding("fist"), counts=counts)) as pool:
        LiveRun(load_model(model), read_rig(rig), None, options, Probe()).run(pool=pool)
    assert cli("predict", model, kept, "--rig", rig, "-o", tmp_path / "angles.csv").code == 0
    with (tmp_path / "angles.csv").open() as stream:
        rows = list(csv.DictReader(stream))[:-1]
    angles = np.array([[float(row[f"servo_{channel}"]) for channel in (3, 0, 9)] for row in rows])
    written_us = [pulses_us[int(row["sample"])] for row in rows]
    np.testing.assert_allclose(written_us, 500 + angles * 2000 / 180, atol=2.5)  # Half a tick of the chip.
    assert any(row["fault"] for row in rows)
    assert min(len(set(column)) for column in angles.T) > 5
