"""The Live sketch on a simulated Uno, with a signal on its ADC and a hand on its pins or its I2C bus."""

import csv
import itertools
import re
from dataclasses import replace

import numpy as np
import pytest

import myoedge
from myoedge.board.build.arduino import build_sketch
from myoedge.board.build.firmware import sources_of
from myoedge.board.catalogue.load import find_board
from myoedge.firmware_gen.arduino.sketches import live_sketch
from support import needs, uno
from support.hands import GRIPPER, hand_of
from support.pi import write_rig

pytestmark = pytest.mark.usefixtures("tools")

PORTS = [
    *(f"PD{bit}" for bit in range(8)),
    *(f"PB{bit}" for bit in range(6)),
    *(f"PC{bit}" for bit in range(6)),
]
"""By the Uno's pin number."""
FIVE_PINS = [3, 5, 6, 9, 10]


@pytest.fixture
def tools():
    uno.bench()


def notes_of(run):
    return [line for line in run.serial.decode().splitlines() if re.match("# (?!action)", line)][1:]


def decided_s(run):
    """When each decision's line began, which is just after its servos were set."""
    text = np.frombuffer(b"\n" + run.serial, np.uint8)
    return run.serial_s[(text[:-1] == ord("\n")) & (text[1:] != ord("#"))]


def pulses_after(run, pin, times_s):
    """The width of the pulse that began in the period after each time, or 0."""
    rises_s, widths_us = run.pulses(PORTS[pin])
    after = np.searchsorted(rises_s, times_s).clip(max=len(rises_s) - 1)
    return np.where(np.abs(rises_s[after] - times_s - 0.01) <= 0.0101, widths_us[after], 0)


def test_an_uno_moves_five_servos_as_predict_says_through_a_fault_and_loses_no_frame(cli, tmp_path):
    volts = myoedge.load(needs.data("intensity", "S1"), rate_hz=1000)
    volts_per_count = max(np.abs(each.samples).max() for each in volts.recordings) / 1000
    counts = uno.in_ten_bits(volts, lambda samples: np.rint(samples[:, ::2] / volts_per_count) + 512)
    counts = replace(counts, channel_names=counts.channel_names[::2])
    recipe = {"features.names": ["hudgins"], "control.proportional": True, "training.folds": 0}
    model = myoedge.train(myoedge.select(counts, "effort=Ramp"), recipe)
    frames = uno.gestures_in_turn(myoedge.select(counts, "effort=50P"), 600)
    frames[1500:1800, 2] = 512 + 300 * np.sin(2 * np.pi * 50 * np.arange(300) / 1000)
    angles = np.random.default_rng(0).integers(0, 181, (len(model.classes), 5)).tolist()
    poses = "".join(f'"{name}" = {pose}\n' for name, pose in zip(model.classes, angles, strict=True))
    rig = write_rig(tmp_path, f"""
        [adc]
        chip = "mcp3008"
        channels = 4
        rate_hz = 1000
        [safety]
        speed_dps = 90
        resume_ms = 200
        [servos]
        pins = {FIVE_PINS}
        soft_start_ms = 100
        pulse_us = [600, 2400]
        [servos.poses]
        safe = [20, 20, 20, 20, 90]
        {poses}""")  # fmt: skip
    myoedge.save_model(model, tmp_path / "a.myo")
    np.savetxt(tmp_path / "arm.csv", frames, "%d", ",")
    cli("predict", tmp_path / "a.myo", tmp_path / "arm.csv", "--rig", rig, "-o", tmp_path / "out.csv")
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))
    built = cli(
        "build",
        tmp_path / "a.myo",
        "--board",
        "uno",
        "--sketch",
        "live",
        "--rig",
        rig,
        "-o",
        tmp_path,
        "--json",
    )

    run = uno.played(tmp_path / "uno-live.hex", frames, tail_s=0.04)
    assert (model.channels, bool(model.health), built.json["servos"]) == (4, True, 5)
    assert notes_of(run) == [
        "# fault: channel 3: mains hum",
        "# safe",
        "# the signal is sound again",
        "# resumed",
    ]
    for servo, pin in enumerate(FIVE_PINS):
        expected_us = [600 + 10 * float(row[f"servo_{servo}"]) for row in rows]
        np.testing.assert_allclose(pulses_after(run, pin, decided_s(run)), expected_us, atol=1.1)
        assert len(set(expected_us)) > 15
        assert np.diff(run.pulses(PORTS[pin])[0]) == pytest.approx(0.02, abs=2e-6)
    assert (run.rate_hz, run.resets) == (pytest.approx(1000, rel=1e-4), 0)
    assert run.busy < 0.45 and built.json["ram_bytes"] + run.stack_bytes < 1700
    assert built.json["load"] == pytest.approx(run.busy, abs=0.05)


def live(rig, edit=lambda text: text):
    """The ten-bit model's Live with this hand, run on each gesture in turn; and how the hand should move."""
    model, frames = uno.ten_bit_model(), uno.gestures_in_turn(uno.ten_bit_dataset(), 200)
    frames[500:600, 0] = 1023
    hand = hand_of(rig, model)
    sketch = edit(live_sketch(model, "model", hand=hand))
    image = build_sketch(find_board("uno"), sketch, sources_of(model, hand)).form(".hex")
    return image, frames, myoedge.move_hand(hand, model.decide(frames))


def test_a_pca9685_is_set_up_and_gets_each_decisions_pulses_or_is_missed():
    image, frames, moved = live(f'{GRIPPER}\n[safety]\non_fault = "slack"\nresume_ms = 0')
    run = uno.played(image, frames, i2c_addresses=[0x40])
    writes = [(at_s, data) for at_s, data in run.i2c_writes(0x40) if len(data) > 1]
    assert [data for _, data in writes[:3]] == [b"\0\x30", b"\xfe\x79", b"\0\x20"]  # Asleep, 50 Hz, awake.
    for servo, channel in enumerate((2, 7)):
        times_s, offs = zip(
            *(
                (at_s, int.from_bytes(data[3:], "little"))
                for at_s, data in writes
                if data[0] == 6 + 4 * channel
            ),
            strict=True,
        )
        counts = np.array(offs)[np.searchsorted(times_s, decided_s(run)) - 1]
        pulses_us = np.where(counts & 0x1000, 0, counts * 4.88)  # Bit 12 is "fully off".
        np.testing.assert_allclose(pulses_us, moved.pulses_us[:, servo], atol=3)
    assert (moved.pulses_us.min(), len(np.unique(moved.pulses_us)) > 10) == (0, True)
    assert notes_of(uno.played(image, frames[:300])) == [
        "# the PCA9685 is silent: check its wiring",
        "# safe",
    ]


def test_fourteen_servos_wake_in_turn_and_go_slack():
    pins = [*range(2, 14), 17, 18]
    angles = np.random.default_rng(1).integers(0, 181, (3, len(pins))).tolist()
    image, frames, moved = live(f"""
        safety = {{on_fault = "slack", resume_ms = 0}}
        [servos]
        pins = {pins}
        pulse_us = [500, 2500]
        stagger_ms = 50
        poses = {{safe = {angles[0]}, fist = {angles[1]}, flex = {angles[2]}}}
    """)  # fmt: skip
    run = uno.played(image, frames, tail_s=0.04)
    pulses_us = np.column_stack([pulses_after(run, pin, decided_s(run)) for pin in pins])
    np.testing.assert_allclose(pulses_us, moved.pulses_us, atol=1.1)
    assert (moved.pulses_us[0] > 0).sum() == 2


def sabotaged(statement):
    """The fist is closing when this happens, once."""
    count = "static uint32_t mark MYOEDGE_NOINIT; static uint8_t acts;"
    printing = "  Serial.print(gesture_name(decision.label));"
    when = "if (++acts == 16 && mark != 0x12345678) { mark = 0x12345678;"
    return lambda text: text.replace(printing, f"{count} {when} {statement} }}\n{printing}")


@pytest.mark.parametrize(
    ("statement", "note", "resets"),
    [
        ("for (;;) {}", "# fault: the sketch hung, and was restarted", 1),
        ("TIMSK2 = 0; wake_at = millis() + 1500;", "# fault: samples have stopped", 0),
    ],
)
def test_a_hang_or_a_silent_adc_brings_the_safe_pose_at_its_set_speed(statement, note, resets):
    def edit(text):
        wake = "if (wake_at && millis() > wake_at) TIMSK2 = _BV(OCIE2A);"
        return "unsigned long wake_at;\n" + sabotaged(statement)(text).replace(
            "void loop() {", f"void loop() {{ {wake}"
        )

    rig = (
        "[servos]\npins = [9]\nposes = {safe = [0], extend = [180], fist = [180]}\n[safety]\nspeed_dps = 360"
    )
    image, frames, moved = live(rig, edit)
    run = uno.played(image, frames)
    assert (note in notes_of(run), run.resets) == (True, resets)
    rises_s, widths_us = run.pulses("PB1")
    later = widths_us[rises_s > decided_s(run)[14] + 0.075]  # The next decision has reached the pin.
    steps = [width for width, _ in itertools.groupby(np.round(later, -1))]
    closed = round(moved.pulses_us[15, 0], -1)
    assert closed > 1400
    assert steps[:4] == pytest.approx(closed - 100 * np.arange(4), abs=11)  # 18 degrees a decision
    assert 1000 in steps


def test_one_missed_write_to_a_pca9685_is_made_good_within_a_step_and_is_no_fault():
    image, frames, _ = live(GRIPPER, sabotaged("myoedge_pca9685_heard(false);"))
    run = uno.played(image, frames[:490], i2c_addresses=[0x40])
    assert notes_of(run) == ["# the PCA9685 is silent: check its wiring", "# the PCA9685 is back"]
    missed_s, writes_s = decided_s(run)[15], np.array([at_s for at_s, _ in run.i2c_writes(0x40)])
    assert writes_s[writes_s > missed_s].min() < missed_s + 0.055


def test_a_servo_pin_with_no_poses_gets_no_pulses(cli, tmp_path):
    myoedge.save_model(uno.ten_bit_model(), tmp_path / "a.myo")
    done = cli(
        "build", tmp_path / "a.myo", "--board", "uno", "--sketch", "live", "--servo-pin", 9, "-o", tmp_path
    )
    assert (done.code, "will not move" in done.err) == (0, True)
    run = uno.played(tmp_path / "uno-live.hex", uno.gestures_in_turn(uno.ten_bit_dataset(), 100))
    assert (len(decided_s(run)) > 20, len(run.pulses("PB1")[0])) == (True, 0)


@pytest.mark.parametrize(
    ("pins", "flags", "message"),
    [
        ('["A1"]', (), "the pin A1 is both a servo's and a sensor's"),
        ("[15]", (), "one of servos.pins is not free on uno"),
        ('["D77"]', (), "uno has no pin D77"),
        ("[3, 4]", ("--servo-pin", 9), "--servo-pin names one pin, but the rig has 2 servos"),
    ],
)
def test_a_pin_that_cannot_serve_is_refused(cli, tmp_path, pins, flags, message):
    myoedge.save_model(uno.ten_bit_model(), tmp_path / "a.myo")
    rig = write_rig(tmp_path, f"[servos]\npins = {pins}\nposes = {{safe = {[0] * (pins.count(',') + 1)}}}")
    done = cli("build", tmp_path / "a.myo", "--board", "uno", "--sketch", "live", "--rig", rig, *flags)
    assert (done.code, message in done.err) == (2, True), done.err
