import contextlib
import re
import signal
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from myoedge.board.pi.acquisition import Batch
from myoedge.board.pi.health import FAULT_MS, FaultFinder, Recent
from myoedge.board.pi.rig import Imu, Rig, Safety
from myoedge.board.pi.simulated.world import AdcFault
from myoedge.board.pi.stopping import stop_on_signals
from myoedge.data.load import load
from myoedge.errors import CheckError
from support import needs
from support.models import small_dataset, small_model
from support.motion import posed, turning
from support.pi import FIST_US, SAFE_US, SERVOS, adc, hand_model, holding, live

WITHIN_S = 0.2


@contextlib.contextmanager
def gripping(chip="mcp3208", **tables):
    with live(hand_model(), Rig(adc(chip), servos=SERVOS, **tables), holding("fist")) as rig:
        rig.until(lambda: rig.pulses_us == FIST_US)
        yield rig


def last_pulses_us(rig):
    """After the workers have ended."""
    assert not rig.crew.workers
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
        rig.crew.wait(WITHIN_S)
        assert rig.pulses_us == SAFE_US
        rig.until(lambda: rig.pulses_us == FIST_US)
        assert "safe pose: the runtime stalled" in rig.log[0]


def test_servos_take_the_safe_pose_by_themselves_when_the_runtime_dies():
    with gripping() as rig:
        for worker in rig.crew.workers:  # All that its death does to them.
            worker.channel.socket.shutdown(2)
        rig.crew.wait(0.05)
        assert rig.pulses_us == SAFE_US
        assert [worker.process.wait(120) for worker in rig.crew.workers] == [0, 0]


def test_a_dead_sampler_ends_the_run_in_the_safe_pose():
    with pytest.raises(CheckError, match="the ADC process has ended"), gripping() as rig:
        rig.crew.workers[-1].process.kill()
        rig.advance(1)
    assert (rig.commands[-1].label, rig.log[-1]) == ("safe", "safe pose: the ADC process has ended.")
    assert last_pulses_us(rig) == SAFE_US


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_being_told_to_end_brings_the_safe_pose_in_time(number, monkeypatch):
    monkeypatch.setattr("myoedge.board.pi.stopping._ECHO_S", 3600)
    before = signal.signal(number, signal.default_int_handler)
    try:
        with gripping() as rig, stop_on_signals() as stop:
            signal.raise_signal(number)
            signal.raise_signal(number)  # As `timeout` and a closing terminal do.
            rig.controller.step()
            rig.outputs.stop(stop.reason)
            rig.crew.wait(0.05)
            assert rig.pulses_us == SAFE_US
        assert signal.getsignal(number) is signal.default_int_handler
    finally:
        signal.signal(number, before)
    assert rig.log == [f"safe pose: told to end by {number.name}."]


def test_a_later_signal_ends_a_process_that_is_slow_to_stop():
    script = """
import signal, time
from myoedge.board.pi.stopping import stop_on_signals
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
    counts[:, 1] = 2048 + 6 * (counts[:, 1] - 2048)
    with live(hand_model(), Rig(adc()), replace(rest, counts=counts)) as rig:
        rig.advance(3.2)
    assert [line.split(" at ")[0] for line in rig.log] == ["warning: ch2 rests"]


def fault_in(counts, source, mean, rms):
    recent = Recent(source, FAULT_MS)
    recent.add(Batch(0, np.asarray(counts, np.int16), False, 0, np.zeros((0, 0)), np.zeros(0)))
    return FaultFinder(source, mean, rms, range(counts.shape[1])).fault(recent)


@pytest.mark.parametrize(
    ("floating", "reason"),
    [
        (lambda t: 2048 + 900 * np.sin(2 * np.pi * 50 * t), "mains hum"),
        (lambda t: 2048 + 900 * np.cos(2 * np.pi * 60.2 * t), "mains hum"),
        (lambda t: np.clip(2048 + 40000 * np.sin(2 * np.pi * 50 * t + 0.3), 0, 4095), "end of its range"),
        (lambda t: 4090 + 1000 * t % 3, "end of its range"),
    ],
)
def test_a_floating_input_is_an_electrode_off(floating, reason):
    counts = small_dataset().recordings[0].samples[:50].copy()
    counts[:, 2] = floating(np.arange(50) / 500)
    assert reason in fault_in(counts, adc(), [2048] * 3, [10] * 3)


def test_an_envelope_sensor_may_rest_flat_at_zero_but_not_freeze_above_it():
    source = adc("mcp3008", 1)
    assert fault_in(np.zeros((50, 1)), source, [0.4], [0.3]) is None
    assert "stuck" in fault_in(np.full((50, 1), 400), source, [0.4], [0.3])


@pytest.mark.parametrize(
    ("folder", "rate_hz"), [("3dc/Participant1/train", 1000), ("myo-sessions/12345-1", 200)]
)
def test_real_contractions_are_never_a_fault(folder, rate_hz):
    dataset = load(needs.data(folder), rate_hz=rate_hz)
    model, source = small_model(dataset=dataset), adc("serial", dataset.channels, rate_hz, port="unused")
    finder, recent = (
        FaultFinder(source, model.rest_mean, model.rest_rms, range(model.channels)),
        Recent(source, FAULT_MS),
    )
    for recording in dataset.recordings:
        for start in range(0, len(recording.samples) - rate_hz // 10, rate_hz // 10):
            recent.counts = recording.samples[start : start + rate_hz // 10]
            assert (recent.full, finder.fault(recent)) == (True, None), (recording.name, start)
