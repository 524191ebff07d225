"""The host's side of the tap: frames go to a user's application, and its own decisions come back."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from myoedge.board.link.channel import Channel
from myoedge.board.link.errors import LinkError
from myoedge.board.link.framing import fitting
from myoedge.board.link.protocol import REQUEST_OVERHEAD, UNITS, Command, Status, malformed
from myoedge.board.link.steps import with_imu
from myoedge.core.arrays import Int16s
from myoedge.core.decision import ADDED, FIRST, Legend, members
from myoedge.core.geometry import Geometry
from myoedge.data.recording import Motion

VERSION = 1

_HELLO = struct.Struct("<BIHBIB?I")
_RESULTS = struct.Struct("<IB")
_DECIDED = struct.Struct("<II")


@dataclass(frozen=True)
class TapHello:
    """What an application's tap says of itself, when the application first asks for a frame."""

    version: int
    fingerprint: int
    receive_bytes: int
    unit: int
    counter_hz: int
    added_fields: int
    initialised: bool
    """Whether the model's ``init`` had run on the application's state."""
    frames: int
    """That it has been given since it started."""

    def decision_type(self, legend: Legend) -> np.dtype[Any]:
        """A decision as the tap sends it, without any last fields that this host does not know."""
        fields = [*FIRST, *ADDED[: self.added_fields]]
        return np.dtype(members(fields, len(legend.classes), len(legend.angles)))


@dataclass(frozen=True)
class TapReply:
    """What the application did with one request's frames."""

    lost_frames: int
    """Since it started, for coming too late."""
    decisions: int
    frames: int = 0
    """How many frames the application had been given when it used its last decision."""
    ticks: int = 0
    """The time from when the last of those frames was due until the decision was used."""
    decision: bytes = b""


def parse_tap_hello(payload: bytes) -> TapHello:
    """Bytes after the known fields are ignored, so that a later tap may say more."""
    if payload and payload[0] != VERSION:
        raise LinkError(
            f"the application has version {payload[0]} of the tap, and this myoedge version {VERSION}.",
            "Export the model again, and rebuild.",
        )
    if len(payload) < _HELLO.size:
        raise malformed("greeting")
    hello = TapHello(*_HELLO.unpack_from(payload))
    if hello.receive_bytes < 32 or hello.unit >= len(UNITS) or not hello.counter_hz:
        raise malformed("greeting")
    return hello


def parse_tap_reply(payload: bytes, decision_bytes: int) -> TapReply:
    """The reply to a FEED."""
    start = _RESULTS.size + _DECIDED.size
    if len(payload) < _RESULTS.size or (payload[_RESULTS.size - 1] and len(payload) < start + decision_bytes):
        raise malformed("result")
    lost, count = _RESULTS.unpack_from(payload)
    if not count:
        return TapReply(lost, 0)
    frames, ticks = _DECIDED.unpack_from(payload, _RESULTS.size)
    return TapReply(lost, count, frames, ticks, payload[start : start + decision_bytes])


def tap_steps(counts: Int16s, motion: Motion | None, geometry: Geometry, imu_values: int) -> list[bytes]:
    """The stream, cut before each frame that completes a window, so that no piece brings two decisions.

    The last frame is repeated for most of a step, as an application may use a decision that much later.
    """
    ends = geometry.ends(len(counts))
    frames = counts[np.minimum(np.arange(ends[-1] + geometry.step - 1), ends[-1] - 1)].astype("<i2")
    encoded = [frame.tobytes() for frame in frames]
    if imu_values:
        encoded = with_imu(encoded, motion, np.arange(len(frames)) + 1)
    cuts = np.array([0, *(ends - 1), len(frames)])
    return [b"".join(encoded[start:stop]) for start, stop in pairwise(cuts)]


class Tap:
    """An application that waits in ``myoedge_tap_frame``."""

    def __init__(self, channel: Channel) -> None:
        self._channel = channel
        self.hello = parse_tap_hello(self._ask(Command.TAP_HELLO))

    def start(self, period_ticks: int) -> None:
        """Say how often a frame is due. With 0, no frame is ever late."""
        self._ask(Command.TAP_START, struct.pack("<I", min(period_ticks, 2**31)))

    def feed(self, step: bytes, decision_bytes: int) -> Iterator[TapReply]:
        """Send one of ``tap_steps``, in as many requests as the tap's buffer demands."""
        room, at = self.hello.receive_bytes - REQUEST_OVERHEAD, 0
        while at < len(step):
            taken = fitting(step[at : at + room], room) // 2 * 2
            yield parse_tap_reply(self._ask(Command.TAP_FEED, step[at : at + taken]), decision_bytes)
            at += taken

    def _ask(self, command: Command, payload: bytes = b"") -> bytes:
        status, reply = self._channel.request(command, payload)
        if status in (Status.NOT_STARTED, Status.OUT_OF_ORDER):
            raise LinkError(
                "the application restarted in the middle of the replay.",
                "Check its power, its free RAM and its watchdog, which MYOEDGE_TAP_IDLE() can feed.",
            )
        if status not in (Status.OK, Status.REPEATED):
            raise LinkError(
                "the device runs the link firmware, and has no tap.",
                "Load your application, built with MYOEDGE_TAP defined, or leave out --feed.",
            )
        return reply
