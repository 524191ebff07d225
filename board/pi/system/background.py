"""Writing on a thread of its own, so that a slow disk, port or terminal never holds up control."""

import contextlib
import queue
import threading
from collections.abc import Callable
from typing import Generic, TypeVar

T = TypeVar("T")


class BackgroundWriter(Generic[T]):
    """Writes items in order. When ``depth`` are queued, it drops the oldest or, if ``blocking``, waits."""

    def __init__(self, write: Callable[[T], object], depth: int, blocking: bool = False) -> None:
        self._write, self._blocking = write, blocking
        self._queue: queue.Queue[tuple[T] | None] = queue.Queue(depth)
        self._thread = threading.Thread(target=self._work, daemon=True)
        self.dropped = 0
        self.error: Exception | None = None
        """The first failure. Nothing is written after it."""
        self._thread.start()

    def put(self, item: T) -> None:
        """Queue an item."""
        self._enqueue((item,))

    def clear(self) -> None:
        """Drop all that is queued."""
        while not self._queue.empty():
            self._drop_oldest()

    def close(self) -> None:
        """Write what is queued; give up after two seconds unless blocking."""
        self._enqueue(None)
        self._thread.join(None if self._blocking else 2)

    def _enqueue(self, entry: tuple[T] | None) -> None:
        if self._queue.full() and not self._blocking:
            self._drop_oldest()
        self._queue.put(entry)

    def _drop_oldest(self) -> None:
        with contextlib.suppress(queue.Empty):
            self._queue.get_nowait()
            self.dropped += 1

    def _work(self) -> None:
        while entry := self._queue.get():
            try:
                if self.error is None:
                    self._write(*entry)
            except Exception as error:
                self.error = error
