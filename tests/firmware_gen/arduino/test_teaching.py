"""A teachable Live on a simulated Uno: its button, its commands, and its EEPROM through resets and power cuts."""

import functools
from dataclasses import replace

import numpy as np
import pytest

import myoedge
from myoedge.adaptation.stream import TeachableStream
from myoedge.board.build.arduino import build_sketch
from myoedge.board.build.firmware import build_firmware, sources_of
from myoedge.board.build.program import build_program
from myoedge.board.catalogue.load import find_board
from myoedge.learner.lesson import Status
from support import uno
from support.hands import hand_of
from support.models import small_dataset, small_model, turned

RIG = (
    "[servos]\npins = [9]\nspeed_dps = 900\nposes = {safe = [90], fist = [180], extend = [0], spare1 = [45]}"
)
BUTTON, LED, SERVO = "PD7", "PB5", "PB1"
RATE_HZ, TURN = 500, 2000
"""Frames for each gesture of a lesson: a second to relax, one to react and two that are heard."""
EXTEND, FIST, REST, SPARE = range(4)
BLANK = b"\xff" * 1024


@functools.cache
def teachable():
    known = myoedge.select(uno.in_ten_bits(small_dataset(4)), "label=extend,fist,rest")
    return small_model({"teaching.enabled": True}, known)


@functools.cache
def live():
    uno.bench()
    return build_program(find_board("uno"), teachable(), "live", hand=hand_of(RIG, teachable())).image


def arm(*stretches):
    """(gesture, frames) in turn, with the band turned by an electrode since training."""
    today = uno.in_ten_bits(turned(small_dataset(4), 1))
    held = {name: myoedge.select(today, f"label={name}").recordings[0].samples[200:] for name, _ in stretches}
    return np.concatenate([np.resize(held[name], (frames, 4)) for name, frames in stretches])


def prompted(*gestures):
    return arm(
        ("rest", 600),
        *((name, frames) for each in gestures for name, frames in (("rest", 600), (each, 1400))),
    )


def presses(*spans):
    return [(frame, BUTTON, level) for span in spans for frame, level in zip(span, (0, 1), strict=True)]


def lines_of(run):
    """Each note, but for those of actions, with the number of decisions before it, and the decisions' labels."""
    notes, labels = [], []
    for line in run.serial.decode().splitlines()[1:]:
        if not line.startswith("# action "):
            notes.append((line[2:], len(labels))) if line[0] == "#" else labels.append(line)
    return notes, labels


def written(eeprom, writes):
    eeprom = bytearray(eeprom)
    for address, value in writes:
        eeprom[address] = value
    return bytes(eeprom)


def labels_of(model, frames):
    return [(*model.classes, "-")[label] for label in model.decide(frames).labels]


@functools.cache
def lesson():
    """A press of the button and a whole lesson; and the model that the reference makes of the same frames."""
    frames = np.concatenate([prompted("rest", "extend", "fist"), arm(("rest", 400))])
    run = uno.played(live().form(".hex"), frames, levels=presses((240, 290)))
    reference, ends = TeachableStream(teachable()), teachable().geometry.ends(len(frames))
    began = lines_of(run)[0][0][1]
    cuts = ends[began - 1 :: 80]
    labels = [reference.feed(frames[: cuts[0]]).labels]
    for gesture, start, stop in zip((REST, EXTEND, FIST), cuts, cuts[1:], strict=False):
        reference.lesson.teach(gesture, 40, 40)
        labels.append(reference.feed(frames[start:stop]).labels)
    reference.lesson.finish()
    labels.append(reference.feed(frames[cuts[3] :]).labels)
    assert reference.lesson.report.status == Status.LEARNT
    return run, reference.model, np.concatenate(labels)


def test_an_uno_is_taught_by_its_button_as_the_reference_is_and_keeps_it_through_a_reset():
    run, taught, expected = lesson()
    notes, labels = lines_of(run)
    prompts = [f"{cue} {name}" for name in ("rest", "extend", "fist") for cue in ("relax; next is", "hold")]
    assert [note for note, _ in notes] == [*prompts, "checking", "learnt", "kept"]
    assert labels == [(*taught.classes, "-")[label] for label in expected]
    eeprom = written(BLANK, run.eeprom_writes)
    assert taught.learner.block in eeprom
    assert live().ram_bytes + run.stack_bytes < 1900

    frames = arm(("extend", 150), ("fist", 150))
    notes, labels = lines_of(uno.played(live().form(".hex"), frames, eeprom=eeprom))
    assert notes == [("using the parameters that were kept", 0)]
    assert labels == labels_of(taught, frames) != labels_of(teachable(), frames)
    assert (labels[2], labels[-1]) == ("extend", "fist")


def test_the_hand_and_the_led_show_each_prompt():
    run, _, _ = lesson()
    lit_s, lit_us = run.pulses(LED)
    assert (np.diff(lit_s[:3]), lit_us[:3]) == (
        pytest.approx([4, 4], abs=0.01),
        pytest.approx([3e6] * 3, rel=0.01),
    )
    rises_s, widths_us = run.pulses(SERVO)
    shown = widths_us[np.searchsorted(rises_s, np.add.outer(lit_s[:3], [-0.1, 1]).ravel())]
    assert shown == pytest.approx([1500, 1500, 1500, 1000, 1500, 2000], abs=1)


def test_two_presses_teach_a_new_gesture_and_a_lesson_with_none_is_refused_by_name():
    frames = prompted("rest", "rest", "rest")[: 600 + 2 * TURN + 100]
    run = uno.played(live().form(".hex"), frames, levels=presses((100, 150), (240, 290)))
    assert [note for note, _ in lines_of(run)[0]][-2:] == ["hold spare1", "refused: spare1 was too quiet"]
    assert run.eeprom_writes == []


def test_a_long_press_undoes_and_commands_redo_forget_and_cancel():
    run, taught, _ = lesson()
    typed = [(1850, b"undo\r\n"), (2100, b"forget\n"), (2350, b"teach wave\n"), (2360, b"teach fist\n"),
             (2400, b"undo\n"), (2450, b"cancel\n"), (2460, b"?")]  # fmt: skip
    frames, eeprom = arm(("extend", 2500)), written(BLANK, run.eeprom_writes)
    run = uno.played(live().form(".hex"), frames, eeprom=eeprom, levels=presses((20, 1600)), typed=typed)
    notes, labels = lines_of(run)
    assert [note.split(" model")[0] for note, _ in notes[1:]] == [
        "undone", "kept", "undone", "kept", "forgotten", "kept", "there is no such gesture", "relax; next is rest",
        "busy", "cancelled", "myoedge",
    ]  # fmt: skip
    # Just before each change: taught, trained, taught again, and trained.
    before = [notes[n][1] - 1 for n in (1, 3, 5, 7)]
    both = labels_of(taught, frames), labels_of(teachable(), frames)
    assert [labels[at] for at in before] == [both[n % 2][at] for n, at in enumerate(before)]
    assert all(both[0][at] != both[1][at] for at in before)


POWER_UPS = """#include "model.h"
#define MYOEDGE_MODEL(x) model_##x
#define MYOEDGE_MODEL_CONSTANT(x) MODEL_##x
#include "myoedge_storage.h"
static model_state_t state;

// What a power-up would find.
static void power_up() {
  myoedge_slots_t slots;
  model_forget(&state);
  myoedge_slots_recall(myoedge_memory(), &slots, model_spare_parameters(&state), myoedge_load_spare, &state);
  Serial.write((const uint8_t *)&model_parameters(&state)->checksum, 4);
}

// The power is cut during each write, which leaves its byte erased, and then just after it.
void setup() {
  static const uint16_t writes[][2] PROGMEM = {WRITES};
  Serial.begin(2000000);
  for (const auto &write : writes) {
    uint8_t *address = (uint8_t *)pgm_read_word(write);
    eeprom_write_byte(address, 0xFF), power_up();
    eeprom_write_byte(address, pgm_read_word(write + 1)), power_up();
  }
}
void loop() { analogRead(A0); analogRead(A1); }
"""


def test_a_power_cut_at_any_byte_of_a_save_leaves_the_old_parameters_or_the_new():
    """Live's own writes for three saves: into an empty EEPROM, into the other slot, and over the oldest."""
    run, taught, _ = lesson()
    first, frames = run.eeprom_writes, arm(("rest", 200))
    second = uno.played(live().form(".hex"), frames, eeprom=written(BLANK, first), typed=[(5, b"forget\n")])
    other = myoedge.teach(teachable(), myoedge.from_arrays([arm(("fist", 900))], ["fist"], RATE_HZ)).model
    block = other.learner.block
    pushes = [
        (2 * at, b"push %X %s\n" % (at, block[at : at + 8].hex().upper().encode()))
        for at in range(0, len(block), 8)
    ]
    eeprom = written(BLANK, first + second.eeprom_writes)
    third = uno.played(
        live().form(".hex"), arm(("rest", 400)), eeprom=eeprom, typed=[*pushes, (220, b"load\n")]
    )
    saves = first, second.eeprom_writes, third.eeprom_writes
    sketch = POWER_UPS.replace("WRITES", ", ".join(f"{{{a}, {v}}}" for save in saves for a, v in save))
    image = build_sketch(find_board("uno"), sketch, sources_of(teachable(), None))
    found = np.frombuffer(uno.played(image.form(".hex"), np.zeros((2, 2))).serial, "V4").tolist()
    checksums = [model.learner.block[-4:] for model in (teachable(), taught, teachable(), other)]
    assert len(set(checksums)) == 3 and min(map(len, saves)) > 40
    for old, new, save in zip(checksums, checksums[1:], saves, strict=False):
        cuts, found = found[: 2 * len(save)], found[2 * len(save) :]
        assert (set(cuts[:-2]), cuts[-2] in (old, new), cuts[-1]) == ({old}, True, new)


def test_another_models_parameters_are_never_loaded():
    run, _, _ = lesson()
    eeprom, frames = written(BLANK, run.eeprom_writes), arm(("fist", 100))
    slot = eeprom.index(teachable().learner.block[:4]) - 5
    for place in (1, 5):  # The firmware's fingerprint, and the model's identity.
        spoilt = written(eeprom, [(slot + place, eeprom[slot + place] ^ 1)])
        assert lines_of(uno.played(live().form(".hex"), frames, eeprom=spoilt)) == (
            [],
            labels_of(teachable(), frames),
        )


@pytest.mark.parametrize("sketch", ["live", "hil"])
def test_parameters_are_pushed_to_a_board_kept_through_its_reset_and_pulled_back(sketch, cli, tmp_path):
    _, taught, _ = lesson()
    myoedge.save_model(teachable(), tmp_path / "trained.myo")
    myoedge.save_model(taught, tmp_path / "taught.myo")
    image = live() if sketch == "live" else build_firmware(teachable(), find_board("uno"))
    with uno.plugged_in(
        image.form(".hex"), arm(("rest", 300))
    ) as port:  # It resets whenever the port is opened.
        flags = "--port", port, "--timeout", 60, "--json"
        pushed = cli("teach", tmp_path / "taught.myo", "--push", *flags)
        assert (pushed.code, pushed.json["kept"], pushed.json["differed"]) == (0, True, True), pushed.err
        pulled = cli("teach", tmp_path / "trained.myo", "--pull", "-o", tmp_path / "pulled.myo", *flags)
        assert (pulled.code, myoedge.load_model(tmp_path / "pulled.myo").fingerprint) == (
            0,
            taught.fingerprint,
        )
        stranger = replace(taught, learner=replace(taught.learner, identity=1))
        with pytest.raises(myoedge.InputError, match="those of another model"):
            myoedge.push_parameters(stranger, port=port, timeout_s=60)
        if sketch == "hil":
            result = myoedge.replay(
                taught,
                myoedge.from_arrays([arm(("fist", 100))], ["fist"], RATE_HZ),
                "uno",
                port=port,
                timeout_s=60,
            )
            assert (result.failures, result.self_test) == ((), True)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("teach MODEL", "one of DATA, --pull and --push"),
        ("teach MODEL --pull --push", "one of DATA, --pull and --push"),
        ("teach MODEL --push -o out.myo", "writes no file"),
        ("teach MODEL --pull", "needs a port"),
        ("teach MODEL --pull --board emu-m0", "is emulated"),
        ("build MODEL --board uno --button-pin 4", "give --sketch live"),
        ("build MODEL --board uno --sketch live --button-pin A1", "Name others with --button-pin"),
    ],
)
def test_bad_input_is_explained(cli, tmp_path, words, message):
    uno.bench()
    myoedge.save_model(teachable(), tmp_path / "a.myo")
    done = cli(*(tmp_path / "a.myo" if word == "MODEL" else word for word in words.split()))
    assert (done.code, message in done.err) == (2, True), done.err
