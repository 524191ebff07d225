"""Servos move only while the page that armed them keeps answering."""

import threading
import time
from collections.abc import Callable
from typing import Protocol

from myoedge.core.errors import InputError

LEASE_S = 1.5
"""A page answers every update. One that is silent for this long is lost."""


class Armable(Protocol):
    """A run with servos."""

    def arm(self) -> None: ...

    def disarm(self) -> None: ...


class Arming:
    """The sampling thread calls ``check``, so a server that hangs disarms too."""

    def __init__(self, on_change: Callable[[], None], clock: Callable[[], float] = time.monotonic) -> None:
        self._on_change, self._clock, self._lock = on_change, clock, threading.RLock()
        self._heard_s: dict[str, float] = {}
        self._armed: tuple[str, Armable] | None = None
        self.stops = 0
        """How often it has been told to disarm."""
        self.reason = ""
        """Why the servos were last disarmed."""

    @property
    def armed(self) -> bool:
        """Whether the servos follow the decisions."""
        return self._armed is not None

    def heard(self, page: str) -> None:
        """The page has answered."""
        self._heard_s[page] = self._clock()

    def lost(self, page: str) -> None:
        """The page has closed its connection."""
        with self._lock:
            self._heard_s.pop(page, None)
            if self._armed and self._armed[0] == page:
                self.disarm("the page that armed them was closed")

    def arm(self, page: str, run: Armable, stops: int) -> None:
        """``stops`` is the count that the page had seen, so that a request which a stop overtook arms nothing."""
        with self._lock:
            if self._is_silent(page):
                raise InputError("this page is not connected, so it cannot arm the servos.", "Reload it.")
            if stops != self.stops:
                raise InputError("the servos were stopped after this request was made.", "Arm them again.")
            self._armed, self.reason = (page, run), ""
            run.arm()
        self._on_change()

    def disarm(self, reason: str) -> None:
        """From any thread."""
        with self._lock:
            self.stops += 1
            if self._armed:
                self._armed[1].disarm()
                self._armed, self.reason = None, reason
        self._on_change()

    def check(self) -> None:
        """Disarm, if the page has fallen silent."""
        if (armed := self._armed) and self._is_silent(armed[0]):
            self.disarm("the page that armed them stopped answering")

    def _is_silent(self, page: str) -> bool:
        heard_s = self._heard_s.get(page)
        return heard_s is None or self._clock() - heard_s > LEASE_S
