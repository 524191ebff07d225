"""Turning Ctrl-C, a kill and a dropped SSH session into an orderly end."""

import contextlib
import signal
import threading
from collections.abc import Iterator
from dataclasses import dataclass

_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]


@dataclass
class Stop:
    reason: str | None = None


@contextlib.contextmanager
def stop_on_signals() -> Iterator[Stop]:
    """The same signal a second time ends the process at once."""
    stop = Stop()

    def handle(number: int, _: object) -> None:
        stop.reason = f"told to end by {signal.Signals(number).name}."
        signal.signal(number, signal.SIG_DFL)

    on_main_thread = threading.current_thread() is threading.main_thread()
    heeded = [each for each in _SIGNALS if on_main_thread and signal.getsignal(each) is not signal.SIG_IGN]
    before = {number: signal.signal(number, handle) for number in heeded}
    try:
        yield stop
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
