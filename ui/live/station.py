"""The one thread that uses the source. It watches, runs a model or records, whatever the pages do."""

import contextlib
import threading
import traceback
from collections.abc import Callable

from myoedge.board.pi.observer import Observer, Status
from myoedge.board.pi.sampling.acquisition import Acquisition, batch_frames
from myoedge.board.pi.stop import Stop
from myoedge.board.pi.workers.pool import WorkerPool
from myoedge.board.rig.file import Adc
from myoedge.core.errors import MyoedgeError
from myoedge.ui.wording import Problem

Task = Callable[[Stop], None]
_RETRY_S = 3.0


def problem_of(error: Exception) -> Problem:
    """An error that nobody foresaw is printed whole, and the page carries on."""
    if not isinstance(error, MyoedgeError | OSError):
        traceback.print_exception(error)
    return Problem.of(error)


class Station:
    """Does the ``usual`` task, but for those that it is given. One that fails is tried again."""

    def __init__(self, usual: Task, on_change: Callable[[], None]) -> None:
        self._usual, self._on_change = usual, on_change
        self._next: Task | None = None
        self._stop, self._closed = Stop(), False
        self._lock, self._wake = threading.Lock(), threading.Event()
        self._thread = threading.Thread(target=self._work, name="station", daemon=True)
        self.problem: Problem | None = None

    def start(self) -> None:
        """Begin the usual task."""
        self._thread.start()

    def switch(self, reason: str, task: Task | None = None) -> None:
        """End the task in hand, and do this one, or start the usual one afresh."""
        with self._lock:
            self._next, self.problem = task or self._next, None
            self._stop.request(reason)
            self._wake.set()

    def close(self) -> None:
        """Wait until the servos are safe and any recording is whole."""
        self._closed = True
        self.switch("the page's server is ending.")
        if self._thread.is_alive():
            self._thread.join()

    def _work(self) -> None:
        while True:
            with self._lock:
                if self._closed:
                    return
                task, self._next, self._stop = self._next or self._usual, None, Stop()
                self._wake.clear()
            try:
                task(self._stop)
            except Exception as error:
                self.problem = problem_of(error)
            self._on_change()
            if task is self._usual:
                self._wake.wait(_RETRY_S)


def watch(adc: Adc, pool: WorkerPool, observer: Observer, stop: Stop) -> None:
    """Sample with no model and no file."""
    with contextlib.closing(pool):
        acquisition = Acquisition(pool, adc, None, observer.on_log)
        acquisition.start(batch_frames(adc.rate_hz), needs_imu=False)

        def status() -> Status:
            complaints = list(filter(None, [acquisition.failure]))
            return Status((), adc.rails, acquisition.counter.timing(), complaints=complaints)

        while not stop.reason:
            for batch in acquisition.poll():
                observer.on_frames(batch)
            observer.on_status(status)
