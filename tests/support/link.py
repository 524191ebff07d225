"""The real link firmware behind a wire that goes wrong on demand, in simulated time."""

import contextlib
import ctypes
import functools
import random
import re
from dataclasses import dataclass, replace
from pathlib import Path

from myoedge.board.build.cache import cached_build
from myoedge.board.build.image import MODEL_NAME, Job
from myoedge.board.build.tools import run_tool
from myoedge.board.catalogue.board import Board
from myoedge.board.link.channel import Channel
from myoedge.board.link.device import Device
from myoedge.firmware_gen.c.generate import generate_c
from myoedge.hil.boards.held_board import Connection, HeldBoard
from myoedge.hil.boards.taught import held_model
from myoedge.hil.replay.run import replay
from support.models import small_dataset, small_model
from support.needs import tool

CHATTER = b"ets Jun  8 2016 00:22:57\r\nrst:0x1 (POWERON_RESET)\xc0\xdb\xff\x00 boot:0x13\r\n"
SMALL = Board("a 64-byte buffer", "small")
LARGE = Board("room for several steps", "large", receive_bytes=1000, request_steps=4)
_BYTE_FAULTS = ("flip", "burst", "drop", "repeat", "insert", "cut", "lose", "double", "stale", "chatter")

shared_model = functools.cache(small_model)


def short_dataset(dataset=None, recordings=2, frames=300):
    dataset = dataset or small_dataset()
    chosen = dataset.recordings[:recordings]
    return replace(
        dataset,
        recordings=tuple(replace(r, samples=r.samples[:frames], labels=r.labels[:frames]) for r in chosen),
    )


def flip_bit(pattern):
    """An edit of the generated C: the lowest bit of the number that the pattern's group finds."""

    def edit(sources):
        text = sources["model.c"]
        match = re.search(pattern, text, re.DOTALL)
        return sources | {"model.c": f"{text[: match.start(1)]}{int(match[1]) ^ 1}{text[match.end(1) :]}"}

    return edit


WRONG_WEIGHT = flip_bit(r"model_weights\[.*?\{\s*\{?(-?\d+)")


def firmware_sources(model, board, edit=dict, **settings):
    files = Job(board, edit(generate_c(model, MODEL_NAME)), settings).files()
    return files | {"link_port.c": Path(__file__).with_name("link_port.c").read_text()}


class Firmware:
    def __init__(self, model, board=SMALL, edit=dict, **settings):
        command = [tool("gcc"), "-O0", "-shared", "-fPIC", "model.c", "link_port.c", "-o", "link.so"]
        files = firmware_sources(model, board, edit, **settings)
        self._library = ctypes.CDLL(
            str(cached_build(files, command, lambda at: run_tool(command, at)) / "link.so")
        )
        self._library.exchange.restype = ctypes.c_void_p
        self.reset()

    def reset(self):
        self._library.reset()

    def exchange(self, data):
        length = ctypes.c_uint32()
        reply = self._library.exchange(bytes(data), len(data), ctypes.byref(length))
        return ctypes.string_at(reply, length.value)


class FaultyWire:
    """``plan(n)`` names the fault of the n-th request, or gives None. Waiting takes no real time."""

    FAULTS = (*(f"{way} {fault}" for way in ("request", "reply") for fault in _BYTE_FAULTS), "late", "reset")

    def __init__(self, firmware, plan=lambda n: None, seed=0):
        self.firmware, self._plan, self._random = firmware, plan, random.Random(seed)
        self.now_s, self.injected, self.requests = 0.0, [], []
        self._replies, self._waiting = [], []
        firmware.reset()

    def write(self, data):
        fault = self._plan(len(self.requests))
        self.injected += [fault] if fault else []
        way, _, kind = (fault or "").partition(" ")
        self.requests.append(data)
        self.now_s += 0.005
        assert self.now_s < 36000, "the harness never gave up"
        if fault == "reset":  # It strikes within the request, and the device then boots.
            self.firmware.exchange(data[: self._random.randrange(len(data))])
            self.firmware.reset()
            self._waiting.append((self.now_s, CHATTER))
            return
        reply = self.firmware.exchange(self._spoil(data, kind, self.requests) if way == "request" else data)
        self._replies.append(reply)
        reply = self._spoil(reply, kind, self._replies) if way == "reply" else reply
        self._waiting.append((self.now_s + (fault == "late"), reply))

    def read(self, wait_s):
        if self._waiting and self._waiting[0][0] <= self.now_s + wait_s:
            at_s, data = self._waiting.pop(0)
            self.now_s = max(self.now_s, at_s)
            return data
        self.now_s += wait_s + 1e-6
        return b""

    def _spoil(self, data, kind, earlier):
        pick = self._random
        at, count = pick.randrange(max(len(data), 1)), pick.randint(1, 6)
        head, tail = data[:at], data[at:]
        return {
            "flip": head + bytes(byte ^ 1 << pick.randrange(8) for byte in tail[:1]) + tail[1:],
            "burst": head + pick.randbytes(count) + tail[count:],
            "drop": head + tail[count:],
            "repeat": head + tail[:count] + tail,
            "insert": head + bytes(pick.choices(b"\xc0\xdb\xdc\x00\xff", k=count)) + tail,
            "cut": head,
            "lose": b"",
            "double": data + data,
            "stale": pick.choice(earlier[-8:]) + data,
            "chatter": CHATTER + data,
        }[kind]


@dataclass(frozen=True)
class _WiredRig(HeldBoard):
    wire: object = None

    @contextlib.contextmanager
    def connect(self, model, compiler=None, edit=None, hand=None):
        device = Device(Channel(self.wire, self.timeout_s, lambda: self.wire.now_s))
        held_model(device, model)
        yield Connection(device)


def rig_on(wire):
    """What ``replay`` takes in place of a board."""
    return _WiredRig(SMALL, "wire", 115200, 10.0, wire=wire)


def wired_replay(model=None, dataset=None, edit=dict, plan=lambda n: None, **options):
    """A quick replay through the real firmware, in this process."""
    model = model or shared_model()
    wire = FaultyWire(Firmware(model, LARGE, edit), plan)
    return replay(model, dataset or short_dataset(), rig_on(wire), **options)
