"""What the runtime and its workers say to each other, over a private socket pair that never blocks."""

import contextlib
import pickle
import socket
from dataclasses import dataclass
from typing import TypeVar

from myoedge.arrays import Int16s, Int64s
from myoedge.errors import MyoedgeError

T = TypeVar("T")

HOLD_MS = 20
"""Lost frames are bridged with the last one for up to this long. A longer loss is a gap."""


@dataclass(frozen=True)
class Ready:
    """The worker's chips answer, at last or again."""

    description: str
    read_ns: int = 0
    real_time: bool = False


@dataclass(frozen=True)
class Trouble:
    """The worker's chips have failed. It keeps trying them."""

    error: MyoedgeError


@dataclass(frozen=True)
class Go:
    start_ns: int
    batch: int
    """Frames in a message."""


@dataclass(frozen=True, eq=False)
class Frames:
    slots: Int64s
    late_ns: Int64s
    counts: Int16s
    off: int
    """A bit for each channel that the ADC finds disconnected."""
    sent_ns: int


@dataclass(frozen=True, eq=False)
class ImuSamples:
    samples: Int16s
    lost: int
    """Since the last message, over all sensors."""


@dataclass(frozen=True)
class Move:
    """Head for this pose at this share of the speed limit. With no pose, carry on: the runtime is alive."""

    pose: str | None = None
    share: float = 1.0
    at_once: bool = False


@dataclass(frozen=True)
class Abandoned:
    """The servos heard nothing from the runtime in time, and took the safe pose."""


def most_held(rate_hz: float) -> int:
    return max(2, int(HOLD_MS * rate_hz / 1000))


class Channel:
    """One end of the pair. ``closed`` turns true when the other end has gone."""

    def __init__(self, connection: socket.socket) -> None:
        connection.setblocking(False)
        self.socket = connection
        self.closed = False
        self._unsent = b""
        self._unread = bytearray()

    def send(self, message: object, droppable: bool = False) -> bool:
        """False when the message was dropped because the other end is far behind."""
        self._flush()
        if droppable and self._unsent:
            return False
        data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
        self._unsent += len(data).to_bytes(4, "little") + data
        self._flush()
        return True

    def receive(self) -> list[object]:
        try:
            while data := self.socket.recv(1 << 16):
                self._unread += data
            self.closed = True
        except BlockingIOError:
            pass
        except ConnectionError:
            self.closed = True
        messages = []
        while len(self._unread) >= (end := 4 + int.from_bytes(self._unread[:4], "little")):
            messages.append(pickle.loads(self._unread[4:end]))
            del self._unread[:end]
        return messages

    def take(self, kind: type[T]) -> T | None:
        """The first waiting message of a kind, for a worker that expects no other."""
        return next((message for message in self.receive() if isinstance(message, kind)), None)

    def _flush(self) -> None:
        try:
            with contextlib.suppress(BlockingIOError):
                if self._unsent:
                    self._unsent = self._unsent[self.socket.send(self._unsent) :]
        except ConnectionError:
            self.closed, self._unsent = True, b""
