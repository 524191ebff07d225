"""Users' programs on the second release's C keep working: the hand, teaching, the link and the tap."""

import importlib
import itertools
import struct
import subprocess
from pathlib import Path

import pytest

import myoedge
from myoedge.board.link.framing import Decoder, encode
from support import needs
from support.native import STRICT, run

SOURCES = Path(__file__).with_name("c")
HELLO, START, FEED, PARAMETERS, TEACH = 1, 3, 4, 5, 6
TAP_HELLO, TAP_START, TAP_FEED = 16, 17, 18
GESTURE, FINISH, WRITE, LOAD, KEEP = range(5)
FIST, REST, STEP = 0, 3, 20


@pytest.fixture(scope="module")
def build(teachable, hand, tmp_path_factory):
    """``build(source, *flags)`` gives the program, on the exported model and its hand."""
    folder, gcc = tmp_path_factory.mktemp("exported"), (needs.tool("gcc"), "-std=c99")
    link = importlib.import_module("myoedge.firmware_gen.link").__path__[0]
    myoedge.export(teachable, folder, name="hand", hand=hand)
    run([*gcc, *STRICT, "-c", "hand.c"], cwd=folder)

    def program(source, *flags):
        paths = "-I.", f"-I{link}", f"-I{SOURCES / 'port'}"
        run([*gcc, *flags, *paths, SOURCES / source, "hand.o", "-o", "program"], cwd=folder)
        return folder / "program"

    return program


def replies(program, requests):
    """The status and the payload of the reply to each (command, payload), in hexadecimal."""
    packets = (
        encode(struct.pack("<BH", command, sequence) + payload)
        for sequence, (command, payload) in enumerate(requests)
    )
    done = subprocess.run([program], input=b"".join(packets), capture_output=True, check=True, timeout=600)
    return [reply[3:].hex() for reply in Decoder().feed(done.stdout)]


def test_a_program_moves_its_servos_as_it_did(pinned, build, counts):
    lines = run([build("servos.c", *STRICT)], input=counts.tobytes()).splitlines()
    assert lines == pinned("servos-2", lambda: {"lines": lines})["lines"]


def test_a_program_teaches_and_keeps_parameters_as_it_did(pinned, build, held, later):
    holds = held(rest=400, fist=400, open=400, flex=400).tobytes()
    lines = run([build("lessons.c", *STRICT), later / "uno" / "eeprom.bin"], input=holds).splitlines()
    assert lines == pinned("lessons-2", lambda: {"lines": lines})["lines"]


def test_the_link_teaches_and_reports_the_hand_as_it_did(pinned, build, teachable, held, counts):
    def fed(frames):
        return [(FEED, frames[at : at + STEP].tobytes()) for at in range(0, len(frames), STEP)]

    start, block = (START, bytes([0, 0, 4, 1])), teachable.learner.block
    read = [(PARAMETERS, struct.pack("<H", at)) for at in range(0, len(block), 32)]
    written = [
        (TEACH, struct.pack("<BH", WRITE, at) + block[at : at + 40]) for at in range(0, len(block), 40)
    ]
    requests = [
        (HELLO, b""), start, *fed(counts[3100:3400]),
        start, (TEACH, struct.pack("<BBHH", GESTURE, REST, 0, 10)), *fed(held(rest=260)),
        start, (TEACH, struct.pack("<BBHH", GESTURE, FIST, 0, 10)), *fed(held(fist=260)),
        (TEACH, bytes([FINISH])), *fed(held(fist=260)), *read,
        start, *written, (TEACH, bytes([LOAD])), (TEACH, bytes([KEEP])), *read,
    ]  # fmt: skip
    hello, *rest = replies(build("linked.c"), requests)
    # The sizes in memory and the count of added fields may change, and later firmware may add to the greeting.
    now = {"hello": hello[:46], "hand": hello[64:74], "replies": rest}
    assert len(rest) == len(requests) - 1
    assert now == pinned("link-2", lambda: now)


def test_the_tap_answers_a_released_host_as_it_did(pinned, build, counts):
    frames = counts[3100:3300]
    requests = [(TAP_HELLO, b""), (TAP_START, bytes(4)), *((TAP_FEED, frame.tobytes()) for frame in frames)]
    hello, *rest = replies(build("application/main.c", "-DMYOEDGE_TAP"), requests)
    now = {
        "hello": hello[:38],
        "replies": [[each, len(list(same))] for each, same in itertools.groupby(rest)],
    }
    assert len(rest) == len(requests) - 1
    assert now == pinned("tap-2", lambda: now)


def test_an_application_builds_with_the_tap_off(build):
    assert build("application/main.c", *STRICT).is_file()


def test_an_application_that_was_built_with_the_release_passes_a_replay(teachable, later):
    folder = later / "uno"
    result = myoedge.replay(teachable, folder / "recording.csv", "emu-m4", firmware=folder / "tapped-m4.elf")
    assert (result.failures, result.mismatches, result.decisions > 200) == ((), 0, True)
