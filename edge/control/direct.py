"""Direct control: the integer reference from threshold scores to an action, a speed and changes of grip."""

from dataclasses import dataclass

import numpy as np

from myoedge.core.arrays import Int16s, Int32s, Numbers

SLOPE_BITS = 12
_LONGEST = 0xFFFF


@dataclass(frozen=True, eq=False)
class Direct:
    """The stage's constants. Times are in decisions."""

    rest: int
    switch: int
    """The class that is the action when the wearer asks for the next grip, or -1."""
    margins: Int32s
    """For each class: it goes on until another's score is more than this above its own. Below 2^29."""
    shifts: Int16s
    slopes: Int16s
    """A movement's speed is ``min((score + margin) >> shift, 2047) * slope >> 12``, and at most 1000."""
    settle: int
    """A movement starts once it has lasted this long, so the first muscle of a co-contraction moves nothing."""
    confirm: int
    """A co-contraction counts once it has lasted this long. Going from one movement to the other takes less."""
    pulse: int = 0
    """If not 0, two pulses of one movement are a switch, when neither they nor the pause are longer than this."""
    hold: int = 0
    """If not 0, ``hold_class`` becomes a switch after this long."""
    hold_class: int = -1

    def start(self) -> "DirectStream":
        """A stream in its reset state."""
        return DirectStream(self)


class DirectStream:
    """The stage in use."""

    def __init__(self, direct: Direct) -> None:
        self._direct = direct
        self._held, self._run, self._pulsed = direct.rest, 0, -1
        self._switching = self._locked = False

    def feed(self, scores: Int32s, fault: Numbers) -> tuple[Int16s, Int16s]:
        """The action and the speed for each row of scores."""
        rows = [
            self._decide(row, faulty) for row, faulty in zip(scores.tolist(), fault.tolist(), strict=True)
        ]
        action, speed = np.array(rows, np.int16).reshape(-1, 2).T
        return action, speed

    def _decide(self, scores: list[int], fault: int) -> tuple[int, int]:
        direct = self._direct
        if fault:  # Afterwards nothing moves until the arm has relaxed.
            self._held, self._run, self._pulsed, self._switching, self._locked = (
                direct.rest,
                0,
                -1,
                False,
                True,
            )
            return -1, 0
        best, doubled = scores.index(max(scores)), False
        if scores[best] > scores[self._held] + int(direct.margins[self._held]):
            doubled = self._change(best)
        held, self._run = self._held, min(self._run + 1, _LONGEST)
        if held == direct.rest:
            self._locked = False
        elif not self._locked and (
            (held == direct.switch and self._run >= direct.confirm)
            or (held == direct.hold_class and self._run >= direct.hold)
        ):
            self._switching = True
        if doubled or self._switching:
            return direct.switch, 0
        if self._locked or held == direct.switch or self._run < direct.settle:
            return direct.rest, 0
        drive = min((scores[held] + int(direct.margins[held])) >> int(direct.shifts[held]), 2047)
        return held, min(drive * int(direct.slopes[held]) >> SLOPE_BITS, 1000)

    def _change(self, to: int) -> bool:
        """True if this ends a double pulse."""
        direct, brief = self._direct, self._run <= self._direct.pulse
        pulse = brief and to == direct.rest and not (self._locked or self._switching)
        doubled = pulse and self._pulsed == self._held
        if self._held != direct.rest or not brief:
            self._pulsed = self._held if pulse and not doubled else -1
        # The muscle that relaxes last after a switch must move nothing.
        self._locked, self._switching = self._locked or self._switching, False
        self._held, self._run = to, 0
        return doubled
