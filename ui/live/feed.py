"""The last few seconds of all that is live. The sampling thread adds to it, and never waits for a page."""

import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from myoedge.board.pi.lesson_state import LessonState
from myoedge.board.pi.observer import Observer, Status
from myoedge.board.pi.outputs.command import Command
from myoedge.board.pi.sampling.acquisition import Batch
from myoedge.board.rig.file import Adc
from myoedge.controller.events import Event
from myoedge.ui.live.electrodes import ElectrodeWatch, Placement

T = TypeVar("T")

_COLUMNS_HZ, _KEPT_COLUMNS, _KEPT_DECISIONS, _KEPT_LINES = 100, 600, 600, 30
_STATUS_S = 0.02


class Tail(Generic[T]):
    """The newest items of a stream. A reader that falls behind misses the older ones."""

    def __init__(self, length: int) -> None:
        self._items: deque[T] = deque(maxlen=length)
        self._count, self._lock = 0, threading.Lock()

    def add(self, *items: T) -> None:
        """From any thread."""
        with self._lock:
            self._items += items
            self._count += len(items)

    def since(self, place: int) -> tuple[list[T], int]:
        """What has come since a place that this gave before, or since 0, and the next place."""
        with self._lock:
            fresh = min(self._count - place, len(self._items))
            return [self._items[at] for at in range(-fresh, 0)], self._count


@dataclass(frozen=True)
class Shown:
    """A decision, as the page shows it."""

    at_ms: float
    """When it was made, by the wall clock."""
    label: str
    action: str
    confidence: int | None
    speed: int | None
    fault: str | None


class Feed(Observer):
    """``listener`` hears of every batch, command, lesson and status too, on the sampling thread."""

    def __init__(self) -> None:
        self.columns: Tail[list[int]] = Tail(_KEPT_COLUMNS)
        """For each hundredth of a second or so, every channel's lowest count, and then every channel's highest."""
        self.decisions: Tail[Shown] = Tail(_KEPT_DECISIONS)
        self.events: Tail[Event] = Tail(_KEPT_DECISIONS)
        self.lines: Tail[str] = Tail(_KEPT_LINES)
        self.status: Status | None = None
        self.listener = Observer()
        self.columns_hz = float(_COLUMNS_HZ)
        self._adc: Adc | None = None
        self._watch: ElectrodeWatch | None = None
        self._left = np.zeros((0, 0), np.int16)
        self._width, self._status_s, self._heard_s = 1, 0.0, 0.0

    def begin(self, adc: Adc) -> None:
        """A run, a recording or a watch is about to start."""
        self._width = max(1, round(adc.rate_hz / _COLUMNS_HZ))
        self.columns_hz, self.status = adc.rate_hz / self._width, None
        self._left = np.zeros((0, len(adc.inputs)), np.int16)
        if adc is not self._adc:
            self._adc, self._watch = adc, ElectrodeWatch(adc)

    @property
    def flowing(self) -> bool:
        """Whether samples have come in the last second."""
        return time.monotonic() - self._heard_s < 1

    @property
    def placement(self) -> Placement:
        """How the electrodes are doing."""
        return self._watch.placement if self._watch else Placement()

    def on_log(self, line: str) -> None:
        if line.partition(" ")[0] not in (
            "Frames",
            "Jitter",
            "IMU",
        ):  # The page shows the account as it goes.
            self.lines.add(line)

    def on_frames(self, batch: Batch) -> None:
        counts = np.concatenate([self._left, batch.counts])
        whole = len(counts) - len(counts) % self._width
        pieces, self._left = counts[:whole].reshape(-1, self._width, counts.shape[1]), counts[whole:]
        self.columns.add(*np.hstack([pieces.min(axis=1), pieces.max(axis=1)]).tolist())
        self._heard_s = time.monotonic()
        if self._watch:
            self._watch.add(batch)
        self.listener.on_frames(batch)

    def on_command(self, command: Command) -> None:
        label, action = ("", "") if command.fault else (command.label, command.action)
        confidence = command.decision.get("confidence")
        self.decisions.add(Shown(1000 * time.time(), label, action, confidence, command.speed, command.fault))
        self.listener.on_command(command)

    def on_event(self, event: Event) -> None:
        self.events.add(event)

    def on_lesson(self, lesson: LessonState) -> None:
        self.listener.on_lesson(lesson)

    def on_status(self, status: Callable[[], Status]) -> None:
        self.listener.on_status(status)
        if time.monotonic() - self._status_s >= _STATUS_S:
            self._status_s, self.status = time.monotonic(), status()
