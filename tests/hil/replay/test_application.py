"""A user's own firmware, fed through its ADC or its tap. Each mistake is one edit of a shipped example."""

import csv
import functools
import subprocess
from dataclasses import replace

import numpy as np
import pytest

import myoedge
from myoedge.board.build.program import build_program
from myoedge.board.catalogue.load import find_board
from myoedge.core.errors import InputError
from myoedge.hil.boards.held_board import hold
from myoedge.hil.checks.gate import Limits
from myoedge.hil.emulators.process import emulate, emulator_command
from myoedge.hil.replay.application.image import load_firmware
from myoedge.hil.replay.run import replay
from myoedge.hil.under_test import DeviceUnderTest
from myoedge.modelfile import save_model
from support import needs, uno
from support.link import shared_model, short_dataset
from support.models import small_dataset, small_model
from support.motion import posed

EXAMPLES = needs.ROOT / "examples" / "firmware"
SKETCH, PROGRAM = EXAMPLES / "Gripper" / "Gripper.ino", EXAMPLES / "main.c"
PUSH = "if (!hand_push("


def edited(folder, example, *changes):
    text = example.read_text()
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    (folder / example.name).write_text(text)
    return folder / example.name


def waiting(ticks):
    return (
        f"{{ uint32_t at = myoedge_port_counter(); while (myoedge_port_counter() - at < {int(ticks)}) {{}} }}"
    )


def failed(result):
    return [check.name for check in result.checks if not check.passed]


@functools.cache
def gestures(frames=100):
    """One recording that goes through every gesture, in ten bits."""
    dataset = uno.ten_bit_dataset()
    samples = uno.gestures_in_turn(dataset, frames)
    labels = np.repeat(list(dict.fromkeys(int(each.labels.max()) for each in dataset.recordings)), frames)
    recording = replace(dataset.recordings[0], samples=samples, labels=labels.astype(np.int16))
    return replace(dataset, recordings=(recording,))


def on_uno(firmware, **options):
    uno.bench()
    return replay(uno.ten_bit_model(), gestures(), "sim-uno", firmware=firmware, timeout_s=120, **options)


def on(board, firmware, model=None, dataset=None, **options):
    model, dataset = model or shared_model(), dataset or short_dataset()
    return replay(model, dataset, board, firmware=firmware, timeout_s=120, **options)


@pytest.fixture(scope="module")
def ten_bit_files(tmp_path_factory):
    uno.bench()
    folder = tmp_path_factory.mktemp("adc")
    np.savetxt(folder / "arm.csv", gestures().recordings[0].samples, "%d", ",")
    return save_model(uno.ten_bit_model(), folder / "hand.myo"), folder / "arm.csv"


def live(**options):
    return build_program(find_board("sim-uno"), uno.ten_bit_model(), "live", **options).image.path


def test_live_passes_through_its_adc(cli, ten_bit_files, tmp_path):
    files = "--csv", tmp_path / "rows.csv", "--report", tmp_path / "report.html"
    done = cli(
        "hil", *ten_bit_files, "--board", "sim-uno", "--firmware", live(), "--feed", "adc", "--json", *files
    )
    found, seen = done.json, done.json["application"]
    assert (done.code, found["decisions"], found["mismatches"], found["self_test"]) == (0, 23, 0, True)
    assert (seen["decisions_from"], seen["frames"], seen["lost_frames"]) == ("lines", 600, 0)
    assert seen["rate_hz"] == pytest.approx(500, rel=1e-4)
    assert 0.5 < seen["output_ms"]["p50"] <= seen["output_ms"]["max"] < 10
    assert found["delay_ms"] == pytest.approx(75 + seen["output_ms"]["p99"])
    rows = list(csv.DictReader((tmp_path / "rows.csv").read_text().splitlines()))
    assert max(float(row["output_ms"]) for row in rows) == seen["output_ms"]["max"]
    assert "Sample to output" in (tmp_path / "report.html").read_text()


def test_live_with_its_pins_reversed_fails_and_the_hint_says_so(cli, ten_bit_files):
    flags = "--board", "sim-uno", "--firmware", live(pins=["A2", "A1", "A0"]), "--feed", "adc"
    done = cli("hil", *ten_bit_files, *flags)
    assert done.code == 1
    assert "channels in reversed order: check the order of the pins" in done.err
    assert cli("hil", *ten_bit_files, *flags, "--pins", "a2,a1,a0").code == 0
    assert (
        "never reads A3; it reads A2, A1, A0" in cli("hil", *ten_bit_files, *flags, "--pins", "A1,A2,A3").err
    )


def test_another_models_firmware_is_a_device_fault():
    uno.bench()
    other = small_model({"control.vote": 3}, uno.ten_bit_dataset())
    assert "holds another model" in replay(other, gestures(), "sim-uno", firmware=live()).error


def test_the_example_sketch_passes_either_way_and_the_two_clocks_agree():
    by_adc, by_tap = results = on_uno(SKETCH.parent, feed="adc"), on_uno(SKETCH)
    for result in results:
        assert (result.failures, result.decisions, result.application.decisions_from) == ((), 23, "tap")
        assert result.accuracy == myoedge.evaluate(uno.ten_bit_model(), gestures()).accuracy
    assert (by_tap.feed, by_tap.compute_ms) == ("tap", pytest.approx(by_adc.compute_ms, abs=1))


@pytest.mark.parametrize("feed", ["adc", "tap"])
def test_a_sketch_that_blocks_for_longer_than_its_queue_loses_frames(tmp_path, feed):
    stall = "static uint8_t count; if (++count == 8) delay(150);\n  digitalWrite("
    result = on_uno(edited(tmp_path, SKETCH, ("digitalWrite(", stall)), feed=feed)
    assert "frames" in failed(result)
    # 150 ms are 75 frames, and the queue has room for 40.
    assert 33 <= result.application.lost_frames <= 39


def test_a_sketch_that_samples_at_another_rate_fails_and_a_first_reading_may_be_thrown_away(tmp_path):
    slower = "HAND_RATE_MILLIHZ", "450000UL"
    warm_up = "if (!sample) return;", "static uint8_t seen; if (!sample || (seen < 3 && ++seen)) return;"
    result = on_uno(edited(tmp_path, SKETCH, slower, warm_up), feed="adc")
    assert result.failures == ("the application samples at 450 Hz, and the model needs 500",)
    assert "leaves out the first 3 frames" in result.notes[0]


@pytest.mark.parametrize("board", ["emu-m4", "host"])
def test_the_example_program_passes_through_the_tap(board):
    result = on(board, PROGRAM)
    assert (result.failures, result.feed, result.decisions) == ((), "tap", 22)


def test_the_time_from_sample_to_output_is_that_of_the_loop(tmp_path):
    wait = waiting(20000)
    slow = on(
        "emu-rv32", edited(tmp_path, PROGRAM, ("myoedge_tap_decision(", f"{wait} myoedge_tap_decision("))
    )
    board = find_board("emu-rv32")
    added_ms = 20000 * 1000 * board.cycles_per_instruction / board.clock_hz
    assert slow.compute_ms - on("emu-rv32", PROGRAM).compute_ms == pytest.approx(added_ms, rel=0.02)


@pytest.mark.parametrize(
    ("change", "checks", "words"),
    [
        (("hand_init(&state);", ""), ["init"], "without having called the model's init"),
        (
            (PUSH, f"{{ static int n; if (++n % 100 == 0) continue; }} {PUSH}"),
            ["frames", "exactness"],
            "lost 6 of 600 frames",
        ),
        (
            (PUSH, f"{{ int16_t first = frame[0]; frame[0] = frame[2]; frame[2] = first; }} {PUSH}"),
            ["exactness"],
            "reversed order",
        ),
        (
            (PUSH, f"for (channel = 0; channel < 3; channel++) frame[channel] >>= 2; {PUSH}"),
            ["exactness"],
            "divided by 4",
        ),
        ((")) continue;", ")) {}"), ["link"], "once for each"),
    ],
)  # fmt: skip
def test_a_mistake_in_the_loop_fails_with_its_cause(tmp_path, change, checks, words):
    result = on("host", edited(tmp_path, PROGRAM, change))
    assert failed(result)[: len(checks)] == checks
    assert words in "\n".join(result.failures)


def test_a_loop_that_is_too_slow_for_its_rate_loses_frames(tmp_path):
    board = find_board("emu-rv32")
    period = board.clock_hz / board.cycles_per_instruction / 500
    wait = waiting(3.5 * period)
    stalled = edited(tmp_path, PROGRAM, ("tap_decision(&decision);", f"tap_decision(&decision); {wait}"))
    result = on("emu-rv32", stalled)
    assert (failed(result), result.application.lost_frames) == (["frames"], 2 * 22)
    stalled.write_text(f"#define MYOEDGE_TAP_QUEUE 4\n{stalled.read_text()}")
    assert on("emu-rv32", stalled).passed


def test_the_tap_gives_a_model_its_imu_samples_and_joins_recordings_on_a_port():
    dataset = posed(small_dataset(), **{small_dataset().classes[2]: 60})
    model = small_model({"motion.fusion": "learnt"}, dataset)
    dataset, host = replace(dataset, recordings=dataset.recordings[5:7]), find_board("host")
    image = load_firmware(PROGRAM, model, host).image
    with emulate(emulator_command(host, image)) as device:
        first, second = (
            replay(model, dataset, port=device.url, board="generic", feed="tap") for _ in range(2)
        )
    assert (first.mismatches, first.decisions, first.expected_decisions) == (0, 39, 39)
    assert "Reset the board" in second.error


def test_the_fixture_flashes_an_application_to_a_board_on_a_port_and_feeds_its_tap():
    needs.tool("avrdude")
    with uno.plugged_in() as port, hold("uno", port, timeout_s=120) as held:
        result = DeviceUnderTest(held, []).check(uno.ten_bit_model(), gestures(20), firmware=SKETCH)
    assert (result.source, result.feed, result.decisions) == ("port", "tap", 3)


def test_link_firmware_of_ones_own_is_replayed_with_a_note():
    image = build_program(find_board("emu-m4"), shared_model()).image.path
    result = on("emu-m4", image)
    assert (result.passed, result.feed) == (True, "step")
    assert "own loop was not tested" in result.notes[0]
    with pytest.raises(InputError, match="needs the tap, and the firmware has none"):
        on("emu-m4", image, feed="tap")
    with pytest.raises(InputError, match="built for ARM, but emu-rv32 has a rv32imc core"):
        on("emu-rv32", image)


def test_an_applications_ram_is_not_passed_without_its_stack():
    result = on("emu-m4", PROGRAM, limits=Limits(max_ram_bytes=10**6, max_flash_bytes=10**6))
    assert failed(result) == ["RAM"]


@pytest.mark.parametrize(
    ("board", "options", "words"),
    [
        ("emu-m4", {"feed": "adc"}, "needs an emulated ADC"),
        ("emu-m4", {"feed": "tap"}, "needs an application"),
        ("emu-m4", {"firmware": "nowhere.elf"}, "there is no nowhere.elf"),
        ("emu-m4", {"firmware": __file__}, "not an ELF file"),
        ("emu-m4", {"firmware": SKETCH}, "runs no Arduino sketch"),
        ("emu-m4", {"firmware": PROGRAM, "stages": True}, "needs the link firmware"),
        ("emu-m4", {"pins": ["A0"]}, "says where the ADC is fed"),
        ("uno", {"firmware": SKETCH}, "never writes a real one"),
        ("sim-uno", {"feed": "adc", "pins": ["A0", "A0", "A1"]}, "a pin of its own"),
        ("sim-uno", {"feed": "adc"}, "ADC"),
    ],
)
def test_what_cannot_work_is_refused(board, options, words):
    with pytest.raises(InputError, match=words):
        replay(shared_model(), short_dataset(), board, **options)


def test_the_tap_compiles_to_nothing_when_off_and_cleanly_when_on(tmp_path):
    myoedge.export(shared_model(), tmp_path, name="hand")
    (tmp_path / "myoedge_board.h").write_text((needs.ROOT / "board/firmware/ports/host.h").read_text())
    lines = PROGRAM.read_text().splitlines()

    def assembly(text, *flags):
        command = [
            needs.tool("gcc"),
            "-std=gnu99",
            "-Wall",
            "-Wextra",
            "-Werror",
            *flags,
            "-xc",
            "-S",
            "-o-",
            "-",
        ]
        return subprocess.run(
            command, input="\n".join(text), cwd=tmp_path, text=True, stdout=-1, check=True
        ).stdout

    without = [line.replace("hand_tap.h", "hand.h") for line in lines if "myoedge_tap_" not in line]
    assert assembly(lines, "-O1") == assembly(without, "-O1") != assembly(lines, "-O1", "-DMYOEDGE_TAP")
