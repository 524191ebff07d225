"""Writing on a thread of its own, so that a slow disk, port or terminal never holds up control."""

import contextlib
import queue
import threading
from collections.abc import Callable
from typing import Generic, TypeVar

T = TypeVar("T")


class Courier(Generic[T]):
    """Delivers items in order. When ``depth`` are waiting, it drops the oldest or, if ``patient``, waits."""

    def __init__(self, deliver: Callable[[T], object], depth: int, patient: bool = False) -> None:
        self._deliver, self._patient = deliver, patient
        self._waiting: queue.Queue[tuple[T] | None] = queue.Queue(depth)
        self._thread = threading.Thread(target=self._work, daemon=True)
        self.dropped = 0
        self.error: Exception | None = None
        """The first failure. Nothing is delivered after it."""
        self._thread.start()

    def post(self, item: T) -> None:
        self._put((item,))

    def clear(self) -> None:
        while not self._waiting.empty():
            self._drop_oldest()

    def close(self) -> None:
        """Deliver what is waiting; give up after two seconds unless patient."""
        self._put(None)
        self._thread.join(None if self._patient else 2)

    def _put(self, parcel: tuple[T] | None) -> None:
        if self._waiting.full() and not self._patient:
            self._drop_oldest()
        self._waiting.put(parcel)

    def _drop_oldest(self) -> None:
        with contextlib.suppress(queue.Empty):
            self._waiting.get_nowait()
            self.dropped += 1

    def _work(self) -> None:
        while parcel := self._waiting.get():
            try:
                if self.error is None:
                    self._deliver(*parcel)
            except Exception as error:
                self.error = error
