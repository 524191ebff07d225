import re
import signal
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from myoedge.board.pi.engines.native import NativeEngine
from myoedge.board.pi.simulated.world import AdcFault
from myoedge.board.rig.file import Imu, Rig, Safety
from myoedge.cli.signals import stop_on_signals
from myoedge.core.errors import CheckError
from support.models import small_model
from support.motion import posed, turning
from support.pi import FIST_US, SAFE_US, SERVOS, adc, gripping, hand_model, holding, live

WITHIN_S = 0.2


def last_pulses_us(rig):
    """After the workers have ended."""
    assert not rig.pool.workers
    return rig.pulses_us


@pytest.mark.parametrize(
    ("chip", "faults"),
    [
        ("mcp3208", [
            ("electrodes_off", 0b010, "ch2 .*: an electrode is off"),
            ("adc_fault", AdcFault.STUCK, "the ADC is stuck"),
            ("adc_fault", AdcFault.ZEROS, "the ADC reads all zeros"),
            ("adc_fault", AdcFault.ONES, "the ADC reads all ones"),
            ("adc_fault", AdcFault.SILENT, "samples have stopped: the ADC cannot be read"),
            ("spi_stall_ns", 10**9, "samples have stopped"),
        ]),
        ("ads1299", [
            ("electrodes_off", 0b100, "ch3 is disconnected: an electrode is off"),
            ("electrodes_off", 0b111, "ch1 is disconnected: an electrode is off"),
            ("adc_fault", AdcFault.STUCK, "ADS1299 .* is stuck"),
            ("adc_fault", AdcFault.ZEROS, "no status word"),
            ("adc_fault", AdcFault.SILENT, "samples have stopped"),
        ]),
    ],
)  # fmt: skip
def test_each_fault_brings_the_safe_pose_in_time_and_control_then_resumes(chip, faults):
    with gripping(chip) as rig:
        for field, value, reason in faults:
            rig.log.clear()
            setattr(rig.world, field, value)
            assert rig.until(lambda: rig.pulses_us == SAFE_US and rig.commands[-1].fault) <= WITHIN_S, reason
            since = len(rig.commands)
            rig.advance(0.5)
            assert {command.label for command in rig.commands[since:]} == {"safe"}
            assert any(re.match(f"safe pose: .*{reason}", line) for line in rig.log), rig.log
            setattr(rig.world, field, 0)
            assert rig.until(lambda: not rig.commands[-1].fault) >= 0.5
            assert "control resumes" in rig.log[-1]
            rig.until(lambda: rig.pulses_us == FIST_US)


def test_electrode_checks_can_be_turned_off():
    with gripping(safety=Safety(electrodes=False)) as rig:
        rig.world.electrodes_off = 1
        rig.advance(0.5)
        assert not any(command.fault for command in rig.commands)


def test_servos_start_safe_keep_to_the_speed_limit_and_end_safe():
    with live(hand_model(), Rig(adc(), servos=SERVOS), holding("fist")) as rig:
        assert rig.pulses_us == SAFE_US
        rig.until(lambda: rig.pulses_us != SAFE_US)
        assert rig.until(lambda: rig.pulses_us == FIST_US) == pytest.approx(180 / 360, abs=0.08)
    assert last_pulses_us(rig) == SAFE_US


def test_servos_take_the_safe_pose_by_themselves_when_the_runtime_hangs():
    with gripping() as rig:
        rig.pool.wait(WITHIN_S)
        assert rig.pulses_us == SAFE_US
        rig.until(lambda: rig.pulses_us == FIST_US)
        assert "safe pose: the runtime stalled" in rig.log[0]


def test_servos_take_the_safe_pose_by_themselves_when_the_runtime_dies():
    with gripping() as rig:
        for worker in rig.pool.workers:  # All that its death does to them.
            worker.channel.socket.shutdown(2)
        rig.pool.wait(0.05)
        assert rig.pulses_us == SAFE_US
        assert [worker.process.wait(120) for worker in rig.pool.workers] == [0, 0]


def test_a_dead_sampler_ends_the_run_in_the_safe_pose():
    with pytest.raises(CheckError, match="the ADC process has ended"), gripping() as rig:
        rig.pool.workers[-1].process.kill()
        rig.advance(1)
    assert (rig.commands[-1].label, rig.log[-1]) == ("safe", "safe pose: the ADC process has ended.")
    assert last_pulses_us(rig) == SAFE_US


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_being_told_to_end_brings_the_safe_pose_in_time(number, monkeypatch):
    monkeypatch.setattr("myoedge.cli.signals._ECHO_S", 3600)
    before = signal.signal(number, signal.default_int_handler)
    try:
        with gripping() as rig, stop_on_signals() as stop:
            signal.raise_signal(number)
            signal.raise_signal(number)  # As `timeout` and a closing terminal do.
            rig.loop.step()
            rig.outputs.stop(stop.reason)
            rig.pool.wait(0.05)
            assert rig.pulses_us == SAFE_US
        assert signal.getsignal(number) is signal.default_int_handler
    finally:
        signal.signal(number, before)
    assert rig.log == [f"safe pose: told to end by {number.name}."]


def test_a_later_signal_ends_a_process_that_is_slow_to_stop():
    script = """
import signal, time
from myoedge.cli.signals import stop_on_signals
with stop_on_signals():
    signal.raise_signal(signal.SIGTERM)
    time.sleep(1.1)
    signal.raise_signal(signal.SIGTERM)
"""
    assert subprocess.run([sys.executable, "-c", script], timeout=300).returncode == -signal.SIGTERM


def test_a_servo_board_that_loses_power_is_set_up_again():
    with gripping() as rig:
        rig.world.servo_address = 0
        rig.advance(0.7)
        assert (rig.pulses_us, rig.commands[-1].label) == ((0, 0), "fist")
        rig.world.servo_address = 0x40
        rig.until(lambda: rig.pulses_us == FIST_US)
        rig.advance(0.1)
    assert ["does not answer" in rig.log[0], "is back" in rig.log[1]] == [True, True]


def test_the_or_rule_works_live_and_a_silent_imu_leaves_emg_in_control():
    rule = {"gesture": "flex", "above_deg": 30}
    model = small_model({"motion.fusion": "or", "motion.rules": [rule]}, posed(sensors=2))
    tilted = np.hstack([turning(np.full(100, 45.0)), turning(np.zeros(100))])
    with live(model, Rig(adc(), Imu((0x68, 0x69))), replace(holding("fist"), motion=tilted)) as rig:
        rig.advance(1)
        assert rig.commands[-1].label == "flex"
        assert rig.commands[-1].angles == pytest.approx({"hand": 45, "elbow": 0, "between": 45}, abs=1)
        rig.world.imu_id[0] = 0
        assert rig.until(lambda: rig.commands[-1].label == "fist") < 0.3
        rig.advance(1)
        assert rig.commands[-1].angles == {"hand": None, "elbow": pytest.approx(0, abs=1), "between": None}
        rig.world.imu_id[0] = 0x68
        rig.until(lambda: rig.commands[-1].label == "flex")
        assert (np.diff([command.sample for command in rig.commands]) == 25).all()
    told = [line for line in rig.log if "rests" not in line]
    assert len(told) == 2
    assert "MPU6050 at 0x68 does not answer" in told[0]
    assert "is back" in told[1]


def test_a_resting_level_far_from_trainings_is_warned_of():
    rest = holding("rest")
    counts = rest.counts.copy()
    counts[:, 1] = 2048 + 4 * (counts[:, 1] - 2048)
    with live(hand_model(), Rig(adc()), replace(rest, counts=counts)) as rig:
        rig.advance(3.2)
    assert [line.split(" at ")[0] for line in rig.log] == ["warning: ch2 rests"]


def slowed(rig, monkeypatch, share):
    """From now on, deciding takes this share of the time that the frames stand for."""
    feed, owed_s = NativeEngine.feed, [0.0]

    def slow_feed(engine, counts, motion):
        owed_s[0] += share * len(counts) / 500
        while owed_s[0] >= 0.01:
            owed_s[0] -= 0.01
            rig.pool.wait(0.01)
        return feed(engine, counts, motion)

    monkeypatch.setattr(NativeEngine, "feed", slow_feed)


def test_a_model_that_is_too_slow_is_named_and_never_delays_the_safe_pose(monkeypatch):
    with gripping() as rig:
        slowed(rig, monkeypatch, 1.3)
        rig.advance(1.5)
        rig.world.adc_fault = AdcFault.ZEROS
        assert rig.until(lambda: rig.pulses_us == SAFE_US and rig.commands[-1].fault) <= WITHIN_S
        rig.advance(1)
        assert rig.pulses_us == SAFE_US
    assert any(re.search(r"model is too slow.* 6[45][.\d]* ms, .* 50 ms", line) for line in rig.log), rig.log
