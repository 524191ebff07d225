"""Live keeps its lines, and the sketches that users copied from the second release work with today's library.

Later releases may add notes of new kinds, so only the kinds that the release printed are compared.
"""

import functools
import re
import zlib

import numpy as np
import pytest

import myoedge
from support import uno

NOTE = re.compile(
    r"# (myoedge .*|fault: (channel .*|samples have stopped|the sketch hung, .*)|the signal is sound again|grip \d+"
    r"|the PCA9685 is .*|too slow, frames lost: \d+|not sampling: .*|using the parameters that were kept"
    r"|relax; next is .*|hold .*|learnt|refused: .*|cancelled|undone|forgotten|kept|not kept: .*|busy"
    r"|there is no such gesture|pu(lled|shed) .*|loaded|not loaded: .*|commands: .*)"
)
MISHAPS = """void loop() {
  static uint32_t mark __attribute__((section(".noinit")));
  if (mark != 0x12345678 && millis() > 600) TIMSK2 = 0;
  if (mark != 0x12345678 && millis() > 900) for (mark = 0x12345678;;) {}
  if (millis() > 1000 && millis() < 1100) delay(200);
"""
"""An edit of Live: the sampler's timer stops, then the sketch hangs, and after its restart it dawdles."""


@pytest.fixture(scope="module")
def built(later, tmp_path_factory):
    """The HEX of a sketch, built against today's library of a stored model and rig.

    A name that ends in .ino is a stored sketch, and any other is one of the library's own examples.
    """
    work = tmp_path_factory.mktemp("sketches")

    @functools.cache
    def image(name, model="teachable", rig="pins", loop="void loop() {"):
        folder, model = tmp_path_factory.mktemp("sketch"), later / "uno" / f"{model}.myo"
        hand = rig and myoedge.plan_hand(model, later / "uno" / f"{rig}.toml")
        myoedge.export(model, folder / "libraries", "arduino", "hand", hand)
        example = folder / "libraries" / "hand" / "examples" / name / f"{name}.ino"
        text = (later / "uno" / name if name.endswith(".ino") else example).read_text()
        sketch = folder / "Sketch" / "Sketch.ino"
        sketch.parent.mkdir()
        sketch.write_text(text.replace("void loop() {", loop))
        return uno.built_by_the_ide(sketch, folder / "libraries", work).rename(folder / "sketch.hex")

    return image


@pytest.fixture(params=["Live", "Live.ino"])
def live(request, built):
    return built(request.param)


def lines_of(run):
    return [line for line in run.serial.decode().split("\r\n")[:-1] if line[0] != "#" or NOTE.fullmatch(line)]


def notes_of(run):
    """Later releases may add to the list of commands."""
    return [re.sub("(?<=^# commands:).*", "", line) for line in lines_of(run) if line[0] == "#"]


def pushed(block):
    return [
        b"push %X %s\n" % (at, block[at : at + 8].hex().upper().encode()) for at in range(0, len(block), 8)
    ]


def test_live_prints_and_moves_as_it_did_through_a_change_of_grip_and_a_fault(pinned, live, counts):
    frames = counts[1760:3600]
    run = uno.played(live, frames)
    now = {"lines": lines_of(run)}
    for pin in ("PB1", "PB2"):  # Each servo's last pulse before the next decision.
        rises_s, widths_us = run.pulses(pin)
        now[pin] = (
            widths_us[np.searchsorted(rises_s, run.frames_s[99 : len(frames) : 20]) - 1].round().tolist()
        )
    then = pinned("live-2", lambda: now)
    assert now.pop("lines") == then.pop("lines")
    assert now == {pin: pytest.approx(widths_us, abs=2) for pin, widths_us in then.items()}


def test_live_recalls_a_stored_eeprom_and_answers_each_command_as_it_did(
    pinned, live, teachable, held, later
):
    block = teachable.learner.block
    damaged = b"push 8 0000", b"load"
    script = [
        *((10, line + b"\n") for line in (b"?", b"pull 0", b"pull 60", b"what", b"teach wave", *damaged)),
        (10, b"undo\r\n"), (10, b"undo\n"), (250, b"pull 0\n"), (10, b"forget\n"), (250, b"pull 0\n"),
        *((4, line) for line in pushed(block)), (10, b"load\n"),
        (250, b"teach fist\n"), (60, b"forget\n"), (10, b"cancel\n"), (40, b"?"),
    ]  # fmt: skip
    waits, lines = zip(*script, strict=True)
    typed = list(zip(np.cumsum(waits).tolist(), lines, strict=True))
    eeprom = (later / "uno" / "eeprom.bin").read_bytes()
    notes = notes_of(uno.played(live, held(rest=sum(waits) + 40), eeprom=eeprom, typed=typed))
    assert notes == pinned("live-commands-2", lambda: {"notes": notes})["notes"]


LESSONS = {
    "every": (b"teach\n", ("rest", "fist", "flex", "open")),
    "one": (b"teach flex\n", ("rest", "flex")),
    "quiet": (b"teach new\n", ("rest", "rest")),
    "alike": (b"teach new\n", ("rest", "open")),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", LESSONS)
def test_live_leads_a_lesson_in_the_same_words_and_at_the_same_pace(pinned, live, held, name):
    command, gestures = LESSONS[name]
    turns = (part for each in gestures for part in (held(rest=500), held(**{each: 1100})))
    frames = np.concatenate([held(rest=110), *turns, held(rest=500)])
    notes = notes_of(uno.played(live, frames, typed=[(110, command)]))
    assert notes == pinned(f"live-lesson-{name}-2", lambda: {"notes": notes})["notes"]


@pytest.mark.slow
@pytest.mark.parametrize("sketch", ["Live", "Live-pca9685.ino"])
def test_live_names_each_fault_and_misses_its_pca9685_as_it_did(pinned, built, counts, sketch):
    image, frames = built(sketch, "steadiest", "pca9685"), counts[2900:]
    wired = uno.played(image, frames, i2c_addresses=[0x40], typed=[(150, b"?")])
    pulses = sorted({data.hex() for _, data in wired.i2c_writes(0x40)})
    now = {"lines": lines_of(wired), "writes": pulses, "unwired": notes_of(uno.played(image, frames[:200]))}
    assert now == pinned("live-pca9685-2", lambda: now)


@pytest.mark.slow
@pytest.mark.parametrize("sketch", ["Live", "Live-plain.ino"])
def test_live_with_no_hand_and_no_teaching_prints_what_it_did(pinned, built, counts, sketch):
    lines = lines_of(uno.played(built(sketch, "unsteadied", None), counts[2600:3600]))
    assert lines == pinned("live-plain-2", lambda: {"lines": lines})["lines"]


@pytest.mark.slow
@pytest.mark.parametrize("sketch", ["Live", "Live.ino"])
def test_live_reports_its_own_mishaps_in_the_same_words(pinned, built, held, sketch):
    run = uno.played(built(sketch, loop=MISHAPS), held(rest=900))
    notes = list(dict.fromkeys(re.sub(r"\d+$", "N", note) for note in notes_of(run)))
    assert notes == pinned("live-mishaps-2", lambda: {"notes": notes})["notes"]


@pytest.mark.slow
@pytest.mark.parametrize("sketch", ["Capture", "Capture.ino"])
def test_capture_sends_the_packets_that_it_did(pinned, built, counts, sketch):
    packets = uno.played(built(sketch), counts[:300]).serial[: 13 * 290]
    now = {"first": packets[:13].hex(), "checksum": zlib.crc32(packets)}
    assert now == pinned("capture-2", lambda: now)


@pytest.mark.slow
@pytest.mark.parametrize("firmware", ["HIL.ino", "HIL.hex", "Live.hex"])
def test_a_copied_sketch_and_a_board_flashed_with_the_release_serve_todays_host(
    pinned, built, teachable, hand, held, later, cli, tmp_path, firmware
):
    folder = later / "uno"
    image = built(firmware) if firmware.endswith(".ino") else folder / firmware
    with uno.plugged_in(image, held(rest=400)) as port:
        flags = "--port", port, "--timeout", 60, "--json"
        push = cli("teach", folder / "taught-on-a-pi.myo", "--push", *flags)
        pull = cli("teach", folder / "teachable.myo", "--pull", "-o", tmp_path / "pulled.myo", *flags)
        assert (push.code, pull.code) == (0, 0), push.err + pull.err
        taught = myoedge.load_model(folder / "taught-on-a-pi.myo")
        assert myoedge.load_model(tmp_path / "pulled.myo").fingerprint == taught.fingerprint
        if firmware != "Live.hex":
            fist = myoedge.from_arrays([held(fist=200)], ["fist"], teachable.rate_hz)
            result = myoedge.replay(teachable, fist, "uno", port=port, hand=hand, timeout_s=60)
            assert (result.failures, result.servos, result.decisions) == ((), 2, 7)
    now = {"push": list(push.json), "pull": list(pull.json)}
    assert all(set(keys) <= set(now[name]) for name, keys in pinned("json-transfer-2", lambda: now).items())
