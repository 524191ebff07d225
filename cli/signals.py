"""Turning Ctrl-C, a kill and a dropped SSH session into an orderly end, and noting the user's signals."""

import contextlib
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence

from myoedge.board.pi.stop import Stop

_NAMES = "SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"
_SIGNALS = [getattr(signal, name) for name in _NAMES if hasattr(signal, name)]
_ECHO_S = 1.0
"""A closing terminal, sudo and timeout each send their signal twice. Within this time it is one request."""


@contextlib.contextmanager
def stop_on_signals() -> Iterator[Stop]:
    """A second request ends the process at once."""
    stop, asked_s = Stop(), 0.0

    def handle(number: int, _: object) -> None:
        nonlocal asked_s
        if stop.reason is None:
            stop.reason, asked_s = f"told to end by {signal.Signals(number).name}.", time.monotonic()
        elif time.monotonic() - asked_s > _ECHO_S:
            signal.signal(number, signal.SIG_DFL)
            signal.raise_signal(number)

    with _handling([each for each in _SIGNALS if signal.getsignal(each) is not signal.SIG_IGN], handle):
        yield stop


@contextlib.contextmanager
def note_user_signals() -> Iterator[deque[str]]:
    """The names of SIGUSR1 and SIGUSR2 as they come. A handler can safely do no more than that."""
    names: deque[str] = deque(maxlen=8)
    heeded = [each for each in signal.Signals if each.name in ("SIGUSR1", "SIGUSR2")]
    with _handling(heeded, lambda number, _: names.append(signal.Signals(number).name)):
        yield names


@contextlib.contextmanager
def _handling(numbers: Sequence[int], handle: Callable[[int, object], None]) -> Iterator[None]:
    on_main_thread = threading.current_thread() is threading.main_thread()
    before = {number: signal.signal(number, handle) for number in numbers if on_main_thread}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
