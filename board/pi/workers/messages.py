"""What the runtime and its workers say to each other, over a private socket pair that never blocks."""

import pickle
import socket
import struct
import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, NamedTuple, TypeVar

from myoedge.core.errors import MyoedgeError

if TYPE_CHECKING:
    from myoedge.core.arrays import Int16s

T = TypeVar("T")

_LENGTH = struct.Struct("=I")
_FRAMES = struct.Struct("=cBHqq")
"""``F``, which starts no pickle; the counts of channels and of frames; ``sent_ns``; ``off``."""
_IMU = struct.Struct("=cBq")
"""``I``, the count of sensors and ``lost``."""


class Job:
    """What a worker is to do: the first message that it gets."""

    name: ClassVar[str]
    """What messages call the worker."""

    def run(self, channel: "Channel") -> None:
        """Work, in the worker's process, until the channel closes."""
        raise NotImplementedError


@dataclass(frozen=True)
class Ready:
    """The worker's chips answer, at last or again."""

    description: str
    read_ns: int = 0
    real_time: bool = False


@dataclass(frozen=True)
class Failed:
    """The worker's chips have failed. It keeps trying them."""

    error: MyoedgeError


@dataclass(frozen=True)
class Start:
    """Begin sampling at this time."""

    start_ns: int
    batch: int
    """Frames in a message."""


class Frames(NamedTuple):
    """A batch from the ADC. ``drivers/stream.c`` sends the same bytes."""

    slots: Sequence[int]
    late_us: Sequence[int]
    """How long after it was due each frame was read, or -1."""
    data: bytes
    """The counts, as int16."""
    off: int
    """A bit for each channel that the ADC finds disconnected."""
    sent_ns: int

    @property
    def counts(self) -> "Int16s":
        """(frames, channels)."""
        import numpy as np

        return np.ndarray((len(self.slots), len(self.data) // len(self.slots) // 2), np.int16, self.data)


class ImuSamples(NamedTuple):
    """A row for each instant, with six values for each sensor."""

    data: bytes
    """As the sensors give them: int16, high byte first."""
    sensors: int
    lost: int
    """Since the last message, over all sensors."""

    @property
    def samples(self) -> "Int16s":
        """(rows, values)."""
        import numpy as np

        return np.frombuffer(self.data, ">i2").astype(np.int16).reshape(-1, 6 * self.sensors)


def _encode(message: object) -> bytes:
    """Samples go as plain bytes, and the rare messages as pickles."""
    if isinstance(message, Frames):
        frames = len(message.slots)
        head = _FRAMES.pack(b"F", len(message.data) // frames // 2, frames, message.sent_ns, message.off)
        return head + struct.pack(f"={frames}q{frames}i", *message.slots, *message.late_us) + message.data
    if isinstance(message, ImuSamples):
        return _IMU.pack(b"I", message.sensors, message.lost) + message.data
    return pickle.dumps(message, pickle.HIGHEST_PROTOCOL)


def _decode(data: bytes) -> object:
    if data[:1] == b"F":
        _, _, frames, sent_ns, off = _FRAMES.unpack_from(data)
        times = struct.unpack_from(f"={frames}q{frames}i", data, _FRAMES.size)
        return Frames(times[:frames], times[frames:], data[_FRAMES.size + 12 * frames :], off, sent_ns)
    if data[:1] == b"I":
        return ImuSamples(data[_IMU.size :], *_IMU.unpack_from(data)[1:])
    return pickle.loads(data)


class Channel:
    """One end of the pair. ``closed`` turns true when the other end has gone."""

    def __init__(self, connection: socket.socket) -> None:
        connection.setblocking(False)
        self.socket = connection
        self.closed = False
        self._unsent = b""
        self._unread = b""

    def send(self, message: object, droppable: bool = False) -> bool:
        """False when the message was dropped because the other end is far behind."""
        if self._unsent:
            self._flush()
        if droppable and self._unsent:
            return False
        data = _encode(message)
        self._unsent += _LENGTH.pack(len(data)) + data
        self._flush()
        return True

    def drain(self) -> None:
        """Wait until all has been sent, so that something else may write to the socket."""
        while self._unsent:
            time.sleep(0.005)
            self._flush()

    def receive(self) -> list[object]:
        """All the messages that have arrived whole."""
        unread, at, messages = self._unread + self._read(), 0, []
        while at + 4 <= len(unread) and (end := at + 4 + _LENGTH.unpack_from(unread, at)[0]) <= len(unread):
            messages.append(_decode(unread[at + 4 : end]))
            at = end
        self._unread = unread[at:]
        return messages

    def take(self, kind: type[T]) -> T | None:
        """The first waiting message of a kind, for a worker that expects no other."""
        return next((message for message in self.receive() if isinstance(message, kind)), None)

    def _read(self) -> bytes:
        data = b""
        try:
            while len(piece := self.socket.recv(1 << 16)) == 1 << 16:
                data += piece
            self.closed |= not piece
            return data + piece
        except BlockingIOError:
            pass
        except ConnectionError:
            self.closed = True
        return data

    def _flush(self) -> None:
        try:
            self._unsent = self._unsent[self.socket.send(self._unsent) :]
        except BlockingIOError:
            pass
        except ConnectionError:
            self.closed, self._unsent = True, b""
