"""The teach button: from a contact that bounces to the wearer's orders."""

import enum

BOUNCE_MS = 30
"""A level counts once it has lasted this long."""
PRESSES_MS = 600
"""After which no further press is awaited."""
UNDO_MS, FORGET_MS, STUCK_MS = 3000, 8000, 20_000
MOST_PRESSES = 100


class Order(enum.IntEnum):
    """What the button can say, other than a count of short presses."""

    NONE = 0
    CANCEL = -1
    UNDO = -2
    FORGET = -3


class Button:
    """A button that is down from the start, or for over 20 s, is stuck and orders nothing."""

    def __init__(self, now_ms: int) -> None:
        self._contact = self._is_down = self._is_stuck = True  # It counts once it has been seen to be up.
        self._contact_ms = self._since_ms = now_ms
        self._presses = 0

    def would_undo(self, now_ms: int) -> bool:
        """If it were let go now."""
        return self._is_down and not self._is_stuck and UNDO_MS <= now_ms - self._since_ms < FORGET_MS

    def take(self, is_down: bool, now_ms: int, is_prompting: bool) -> int:
        """One reading. It gives an ``Order``, or the count of short presses once they have ended."""
        order: int = Order.NONE
        if self._contact != self._is_down:
            if now_ms - self._contact_ms >= BOUNCE_MS:
                if self._is_down:
                    order = self._let_go(self._contact_ms - self._since_ms, is_prompting)
                self._is_down, self._since_ms = self._contact, self._contact_ms
        elif self._is_down:
            self._is_stuck |= now_ms - self._since_ms > STUCK_MS
        elif now_ms - self._since_ms > PRESSES_MS:
            order, self._presses = self._presses, 0
        if is_down != self._contact:
            self._contact, self._contact_ms = is_down, now_ms
        return order

    def _let_go(self, held_ms: int, is_prompting: bool) -> Order:
        presses, was_stuck = self._presses, self._is_stuck
        self._presses, self._is_stuck = 0, False
        if was_stuck:
            return Order.NONE
        if is_prompting:
            return Order.CANCEL
        if held_ms >= UNDO_MS:
            return Order.FORGET if held_ms >= FORGET_MS else Order.UNDO
        self._presses = min(presses + 1, MOST_PRESSES)
        return Order.NONE
