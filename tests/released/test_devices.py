"""A user's C program, a flashed board and another host all keep working."""

import socket
import struct
import threading
from pathlib import Path

import numpy as np
import pytest

import myoedge
from myoedge.board.link.framing import Decoder, encode
from myoedge.board.link.steps import encode_steps
from support import needs
from support.link import LARGE, Firmware, short_dataset
from support.native import STRICT, run

HELLO, SELF_TEST, START, FEED = 1, 2, 3, 4
COST, STACK = 0, 3
STEPS = 12


def test_a_program_on_the_generated_interface_prints_what_it_did(pinned, stored, tmp_path):
    model = myoedge.load_model(stored / "learnt-fusion.myo")
    myoedge.export(model, tmp_path, name="hand")
    program = Path(__file__).with_name("c") / "program.c"
    run([needs.tool("gcc"), "-std=c99", *STRICT, "-I.", program, "hand.c"], cwd=tmp_path)
    (take,) = model.load(stored / "recording.csv").recordings
    motion = model.front.motion_of(take)
    records = np.zeros((len(take.samples), 1 + model.channels + 12), np.int16)
    records[:, 1:4], records[motion.at, 0], records[motion.at, 4:] = model.counts(take), 1, motion.samples
    lines = run([tmp_path / "a.out"], input=records[:600].tobytes()).splitlines()
    assert lines == pinned("program", lambda: {"lines": lines})["lines"]


@pytest.fixture
def model(stored):
    return myoedge.load_model(stored / "control.myo")


@pytest.fixture
def data(model, stored):
    return short_dataset(model.load(stored / "recording.csv"), 1, STEPS * model.geometry.step)


def steps_of(model, data):
    (take,) = data.recordings
    return encode_steps(model.counts(take), model.front.motion_of(take), model.geometry, 12)


def conversation(model, data):
    """The payloads of the firmware's replies to the requests of a version 1 host."""
    firmware, sequence = Firmware(model, LARGE), iter(range(100))

    def ask(command, payload=b""):
        request = encode(struct.pack("<BH", command, next(sequence)) + payload)
        (reply,) = Decoder().feed(firmware.exchange(request))
        return reply[4:].hex()

    replies = {"hello": ask(HELLO), "self-test": ask(SELF_TEST)}
    for mode in (COST, STACK):
        replies[f"start {mode}"] = ask(START, bytes([mode, 0]))
        for number, step in enumerate(steps_of(model, data)):
            replies[f"feed {mode} {number}"] = ask(FEED, step)
    return replies


def test_the_firmware_answers_a_released_host_as_it_did(pinned, model, data):
    now = conversation(model, data)
    then = pinned("link", lambda: now)
    assert now.pop("hello")[:46] == then.pop("hello")[:46]  # Up to the sizes in memory, which may change.
    assert now == then


def released_device(server, replies, step_ends):
    """It knows nothing of this checkout's firmware: each reply is one that the release gave."""
    with server.accept()[0] as connection:
        decoder, mode, fed, answered = Decoder(), COST, 0, {}
        while received := connection.recv(4096):
            for request in decoder.feed(received):
                command, head, payload = request[0], request[:3], request[3:]
                if head not in answered and command == FEED:
                    steps = np.flatnonzero((step_ends > fed) & (step_ends <= fed + len(payload)))
                    results = "".join(replies[f"feed {mode} {step}"][:-2] for step in steps)
                    fed, answered[head] = fed + len(payload), f"{results}{len(steps):02x}"
                elif head not in answered:
                    mode, fed = (payload[0], 0) if command == START else (mode, fed)
                    answered[head] = replies[
                        {HELLO: "hello", SELF_TEST: "self-test", START: f"start {mode}"}[command]
                    ]
                connection.sendall(
                    encode(bytes([command + 0x80, *head[1:], 0]) + bytes.fromhex(answered[head]))
                )


def test_a_board_that_was_flashed_with_the_release_passes_a_replay(pinned, model, data):
    replies = pinned("link", lambda: conversation(model, data))
    with socket.create_server(("127.0.0.1", 0)) as server:
        step_ends = np.cumsum([len(step) for step in steps_of(model, data)])
        threading.Thread(target=released_device, args=(server, replies, step_ends), daemon=True).start()
        port = f"socket://127.0.0.1:{server.getsockname()[1]}"
        result = myoedge.replay(model, data, "generic", port=port, timeout_s=60)
    assert (result.passed, result.mismatches) == (True, 0)
    assert result.decisions == len(model.geometry.ends(STEPS * model.geometry.step)) > 0
