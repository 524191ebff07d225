"""Live and Capture on a simulated AVR, with signals on its ADC."""

import csv
from dataclasses import replace

import numpy as np
import pytest

import myoedge
from myoedge.board.build.arduino import build_sketch
from myoedge.board.build.firmware import sources_of
from myoedge.board.build.program import build_program
from myoedge.board.catalogue.load import find_board
from myoedge.board.rig.file import Adc
from myoedge.board.rig.serial_frames import FrameParser
from myoedge.firmware_gen.arduino.sketches import capture_sketch, live_sketch
from myoedge.firmware_gen.c.generate import generate_c
from myoedge.firmware_gen.controller.generate import generate_controller
from support import needs, uno
from support.models import small_model
from support.motion import posed
from support.reference import workload

pytestmark = pytest.mark.usefixtures("tools")


@pytest.fixture
def tools():
    uno.bench()


def live(model, before="", edit=lambda sources: sources, **wiring):
    sources = edit(generate_c(model, "hand") | generate_controller(model, "hand"))
    sketch = before + live_sketch(model, "hand", **wiring)
    return build_sketch(find_board("uno"), sketch, sources).form(".hex")


def lines_of(output):
    """The notes but for those of actions, and the other lines."""
    lines = output.decode(errors="replace").splitlines()
    notes = [line for line in lines if line[:1] == "#" and not line.startswith("# action ")]
    return notes, [line for line in lines if line[:1] != "#"]


def names(model, counts, motion=None):
    return [(*model.classes, "-")[label] for label in model.decide(counts, motion).labels]


def ramps(frames, channels):
    return (np.arange(frames)[:, None] * 7 + np.arange(channels) * 61) % 1024


def test_live_keeps_up_with_the_reference_workload_and_prints_what_predict_gives(cli, tmp_path):
    volts = myoedge.load(needs.data("intensity", "S1"), rate_hz=1000)
    volts_per_count = max(np.abs(each.samples).max() for each in volts.recordings) / 1000
    counts = uno.in_ten_bits(volts, lambda samples: np.rint(samples / volts_per_count) + 512)
    model = myoedge.train(myoedge.select(counts, "effort=Ramp"), workload().RECIPE)
    frames = uno.gestures_in_turn(myoedge.select(counts, "effort=50P"), 400)
    myoedge.save_model(model, tmp_path / "hand.myo")
    np.savetxt(tmp_path / "arm.csv", frames, "%d", ",")
    assert (
        cli("predict", tmp_path / "hand.myo", tmp_path / "arm.csv", "-o", tmp_path / "labels.csv").code == 0
    )
    predicted = [row["label"] for row in csv.DictReader((tmp_path / "labels.csv").read_text().splitlines())]

    built = cli(
        "build", tmp_path / "hand.myo", "--board", "nano", "--sketch", "live", "-o", tmp_path, "--json"
    )
    output, figures = uno.fed(tmp_path / "nano-live.hex", frames)
    notes, printed = lines_of(output)
    assert printed == predicted
    assert (len(printed), len(set(printed)) >= 5) == (53, True)
    assert notes == [f"# myoedge model {model.fingerprint:08X} self-test passed"]
    assert figures["rate_hz"] == pytest.approx(1000, rel=1e-5)
    assert figures["jitter_cycles"] < 16 * 20
    assert figures["busy"] < 0.75
    assert built.json["ram_bytes"] + figures["stack_bytes"] < 2048


def test_live_reads_the_imu_and_prints_the_speed():
    dataset = posed(uno.ten_bit_dataset(), **{uno.ten_bit_dataset().classes[2]: 60})
    rule = {"gesture": dataset.classes[2], "above_deg": 30}
    changes = {"motion.fusion": "both", "motion.rules": [rule], "control.proportional": True}
    model = small_model(changes, dataset)
    frames = uno.gestures_in_turn(dataset, 100)
    level, raised = (
        next(each.motion for each in dataset.recordings if each.labels[0] == label) for label in (0, 2)
    )
    samples = np.concatenate([raised.samples[:40], level.samples[:80]])
    motion = replace(level, samples=samples, at=5 * np.arange(120) + 4)
    image = live(model)

    output, figures = uno.fed(image, frames, samples)
    notes, printed = lines_of(output)
    expected = model.decide(frames, motion)
    assert printed == [
        f"{model.classes[a]}\t{b}" for a, b in zip(expected.labels, expected.speed, strict=True)
    ]
    assert notes[1:] == []
    assert figures["ranges"] == [0x08, 0x08]  # 500 degrees a second, and 4 g.

    notes, printed = lines_of(uno.fed(image, frames)[0])
    silent = names(model, frames, replace(motion, samples=0 * samples))
    assert [line.partition("\t")[0] for line in printed] == silent != names(model, frames, motion)
    assert notes.count("# an MPU6050 is silent: check its wiring") == 1


def test_live_on_micros_alone_keeps_its_rate_and_its_decisions():
    model, frames = uno.ten_bit_model(), uno.gestures_in_turn(uno.ten_bit_dataset(), 100)
    output, figures = uno.fed(live(model, "#define MYOEDGE_USE_MICROS\n"), frames)
    notes, printed = lines_of(output)
    assert (printed, len(notes)) == (names(model, frames), 1)
    assert figures["rate_hz"] == pytest.approx(500, rel=2e-3)


def test_live_counts_the_frames_that_it_is_too_slow_for():
    def slowed(sources):
        head, call, rest = sources["hand.c"].partition("void hand_decide(")
        return sources | {
            "hand.c": head + call + rest.replace("{", "{ __builtin_avr_delay_cycles(2400000);", 1)
        }

    notes, _ = lines_of(uno.fed(live(uno.ten_bit_model(), edit=slowed), ramps(600, 3))[0])
    # 150 ms are 75 frames, and the queue has room for 40.
    lost = int(notes[1].removeprefix("# gap "))
    assert notes[2:4] == ["# safe", f"# too slow, frames lost: {lost}"]
    assert 35 <= lost <= 38 and "# resumed" not in notes


def test_live_notes_each_change_of_action_before_its_decision():
    model, frames = uno.ten_bit_model(), uno.gestures_in_turn(uno.ten_bit_dataset(), 200)
    action, followed = None, []
    for line in uno.fed(live(model), frames)[0].decode().splitlines()[1:]:
        if line.startswith("# action "):
            action = line.removeprefix("# action ")
        else:
            followed.append(action)
    assert followed == [(*model.classes, "-")[each] for each in model.decide(frames).action]
    assert len(set(followed)) > 4


def test_live_fills_a_short_loss_with_the_frame_before_it_as_a_pi_does():
    model, frames = uno.ten_bit_model(), uno.gestures_in_turn(uno.ten_bit_dataset(), 100)
    dawdle = (
        "if (myoedge_sampler.expected == 200 - (MYOEDGE_SAMPLER_FRAMES - 2))"
        " while (*(volatile uint8_t *)&myoedge_sampler.due != 211) {}"
    )
    sketch = live_sketch(model, "model").replace("void loop() {", f"void loop() {{ {dawdle}")
    image = build_sketch(find_board("uno"), sketch, sources_of(model, None)).form(".hex")
    notes, printed = lines_of(uno.fed(image, frames)[0])
    frames[200:210] = frames[199]
    assert printed == names(model, frames)
    assert notes[1:] and all(note.startswith("# too slow, frames lost: ") for note in notes[1:])


def test_live_decides_nothing_when_its_self_test_fails():
    def spoilt(sources):
        return sources | {"hand.c": sources["hand.c"].replace("seed = 1,", "seed = 2,")}

    notes, printed = lines_of(uno.fed(live(uno.ten_bit_model(), edit=spoilt), ramps(200, 3))[0])
    assert (notes[0].split()[-1], printed) == ("FAILED", [])


@pytest.mark.parametrize(
    ("board", "channels", "rate_hz", "baud"), [("nano", 8, 1000, 500_000), ("mega", 12, 197.3, 115_200)]
)
def test_capture_sends_every_frame_at_the_rigs_rate(board, channels, rate_hz, baud):
    board, frames = find_board(board), ramps(300, channels)
    program = build_program(board, None, "capture", adc=Adc("serial", channels, rate_hz, port="x", baud=baud))
    output, figures = uno.fed(program.image.form(".hex"), frames, mcu=board.option("mcu"))
    assert FrameParser(channels).feed(output)[:300] == [(0, tuple(frame)) for frame in frames]
    assert figures["rate_hz"] == pytest.approx(rate_hz, rel=1e-4)


def test_capture_on_too_slow_a_line_shows_which_frames_are_missing():
    frames = ramps(600, 2)
    image = build_sketch(find_board("uno"), capture_sketch(2, 1000, 57600), {})
    read = FrameParser(2).feed(uno.fed(image.form(".hex"), frames)[0])
    slots = np.cumsum([1 + lost for lost, _ in read]) - 1
    assert slots[-1] - len(read) > 100 and slots[-1] < 600
    np.testing.assert_array_equal([values for _, values in read], frames[slots])
