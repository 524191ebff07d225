"""The integer reference for everything after the classifier."""

import math
from dataclasses import dataclass

import numpy as np

from myoedge.core.arrays import Bools, Int16s, Int32s, Int64s
from myoedge.core.formats import FULL_SPEED
from myoedge.core.formats import POWER_ONE as POWER_ONE

REJECTED = -1
LIKELIHOOD_ONE = 1 << 15
"""The best class's likelihood, which the others' are measured against."""
HALVING_STEPS = 32
HALVINGS = np.rint(LIKELIHOOD_ONE * 0.5 ** (np.arange(HALVING_STEPS) / HALVING_STEPS)).astype(np.int64)
_UINT32 = 2**32 - 1


@dataclass(frozen=True)
class Rejection:
    """Rejects when all classes together are more than ``limit / LIKELIHOOD_ONE`` times as likely as the best."""

    limit: int
    shift: int = 0
    factor: int = 0
    """``(min(gap >> shift, 2047) * factor) >> 12`` turns a gap between scores into 32nds of a halving.

    0 where scores are in proportion to probability.
    """
    floor: int = 0
    """Among such scores, the one that stands for no chance."""

    def rejects(self, scores: Int32s) -> Bools:
        wide = scores.astype(np.int64) - self.floor
        best = wide.max(axis=1, keepdims=True)
        if not self.factor:
            return np.asarray(np.maximum(wide, 0).sum(axis=1) * LIKELIHOOD_ONE > best[:, 0] * self.limit)
        steps = (np.minimum((best - wide) >> self.shift, 2047) * self.factor) >> 12
        odds = HALVINGS[steps % HALVING_STEPS] >> np.minimum(steps // HALVING_STEPS, 16)
        return np.asarray(odds.sum(axis=1) > self.limit)


@dataclass(frozen=True)
class Effort:
    """The window's power over rest's, and the speed that follows from it."""

    shift: int
    factor: int
    gate: int
    """A power index below this is rest."""
    slopes: tuple[int, ...]
    """For each class, speed for a step of amplitude above rest, in 256ths. Empty: no speed."""

    def power(self, squares: Int64s) -> Int64s:
        """From the window's sum of squares over all lanes."""
        return np.asarray(
            np.minimum((np.minimum(squares >> self.shift, _UINT32) * self.factor) >> 16, _UINT32)
        )

    def speed(self, power: Int64s, labels: Int16s) -> Int16s:
        if not self.slopes:
            return np.zeros(len(labels), np.int16)
        above_rest = np.maximum(np.sqrt(power).astype(np.int64) - math.isqrt(POWER_ONE), 0)
        slopes = np.array([*self.slopes, 0])[labels]
        return np.asarray(np.minimum((above_rest * slopes) >> 8, FULL_SPEED), np.int16)


@dataclass(frozen=True)
class Control:
    vote: int = 1
    rest: int = REJECTED
    """The class that the rest gate gives."""
    rejection: Rejection | None = None
    effort: Effort | None = None

    def gate(self, labels: Int16s, power: Int64s) -> Int16s:
        """Rest, or no label where there is no rest class, whenever the power is below the gate."""
        if self.effort:
            labels = np.where(power < self.effort.gate, self.rest, labels)
        return labels.astype(np.int16)


def majority(labels: Int16s, votes: int) -> Int16s:
    """The commonest of the last ``votes`` labels, or of all so far. Of those that tie, the latest wins."""
    if votes == 1 or not len(labels):
        return labels
    names = np.unique(labels)
    seen = labels[:, None] == names
    counts = np.cumsum(seen, axis=0)
    counts[votes:] -= counts[:-votes].copy()
    latest = np.maximum.accumulate(seen * np.arange(len(labels))[:, None], axis=0)
    winners: Int16s = names[(counts * len(labels) + latest).argmax(axis=1)]
    return winners
