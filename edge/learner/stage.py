"""From parameters to weights and levels, in integers that no parameters can overflow.

The classes share a covariance, whose inverse is fixed in training. So a class's weights are that matrix times its
mean, and a device needs no matrix inverse of its own.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from myoedge.classifiers.linear import Linear
from myoedge.control.steady import Patterns, centred
from myoedge.core.arrays import Int8s, Int16s, Int32s, Int64s
from myoedge.core.formats import FULL_SPEED
from myoedge.health.detector import LIMITS, NEVER, Health
from myoedge.learner.parameters import LEAST_AMPLITUDE, MEAN_SHIFT, Parameters

NEVER_CHOSEN = -(2**30)
"""The score of an empty slot. Every other is higher."""
RATIO_ONE = 16
_MOST_WIDENING = 127
_FIRM = 20
"""Full speed is at this many 16ths of a class's mean amplitude."""


@dataclass(frozen=True, eq=False)
class Learner:
    """A teachable model's structure, which stays in flash, and the parameters that it has now."""

    parameters: Parameters
    identity: int
    """Equal in a model and in all that are taught from it. A device loads no parameters that have another."""
    precision: Int16s
    """(features, features): the inverse of the covariance."""
    weight_shift: int
    weight_limit: int
    """Weights saturate here, which keeps every score above ``NEVER_CHOSEN`` and below its size."""
    logit_scale: float
    apart: Int32s
    """(classes, classes): two whose ``distance`` is below this are too alike."""
    quiet: int
    """A gesture's window counts when its amplitude is this many 16ths of rest's, or more."""
    least_windows: int
    rows: int
    """Classes that are worked on after each decision."""
    trained_classes: int
    """Spare slots follow them."""
    power_shift: int
    trained_resting: int
    trained_loudest: int
    health: Health | None = None
    """As trained, at those two amplitudes."""
    patterns: Patterns | None = None
    """For every slot. The profiles follow from the parameters."""

    @property
    def block(self) -> bytes:
        """The parameters as a device holds them."""
        return self.parameters.to_block(self.identity)

    @property
    def slices(self) -> int:
        """Decisions from the end of a lesson until it takes effect: half to check it, and half to solve it."""
        return 2 * math.ceil(len(self.parameters.amplitudes) / self.rows)

    def weights(self, means: Int8s) -> Int64s:
        """A row for each mean. A sum is below 2^15 * 2^7 * 256 features."""
        sums = means.astype(np.int64) @ self.precision.T.astype(np.int64)
        rounded = (sums + (1 << self.weight_shift >> 1)) >> self.weight_shift
        return np.asarray(np.clip(rounded, -self.weight_limit, self.weight_limit))

    def classifier(self, parameters: Parameters) -> Linear:
        """A score is the weights times the features, less half of that at the class's own mean."""
        known = np.array(parameters.amplitudes) > 0
        weights = self.weights(parameters.means) * known[:, None]
        bias = -((weights * parameters.means).sum(axis=1) << (MEAN_SHIFT - 1))
        return Linear(
            weights.astype(np.int16), np.where(known, bias, NEVER_CHOSEN).astype(np.int32), self.logit_scale
        )

    def distances(self, means: Int8s) -> Int64s:
        """[a, b]: the squared Mahalanobis distance between two means, in 16ths of a unit of score."""
        products = self.weights(means) @ means.T.astype(np.int64)
        own = products.diagonal()
        return np.asarray(own[:, None] + own - 2 * products)

    def health_for(self, parameters: Parameters) -> Health | None:
        """A wearer who is louder than training, or quieter at rest, is no fault. The limits only ever widen."""
        if self.health is None:
            return None
        louder = min(
            max(RATIO_ONE * max(parameters.amplitudes) // self.trained_loudest, RATIO_ONE), _MOST_WIDENING
        )
        quieter = min(max(RATIO_ONE * parameters.resting // self.trained_resting, 1), RATIO_ONE)
        limits = self.health.limits.copy()
        for name, ratio in {"stuck": quieter, "hum": louder, "suspect": louder, "loud": louder}.items():
            limits[:, LIMITS.index(name)] = np.minimum(self.health.limit(name) * ratio // RATIO_ONE, NEVER)
        return replace(self.health, limits=limits)

    def patterns_for(self, parameters: Parameters, classifier: Linear) -> Patterns | None:
        """A profile is the odds at the class's mean. Slots after the last that is filled play no part."""
        if self.patterns is None:
            return None
        filled = (slot + 1 for slot, amplitude in enumerate(parameters.amplitudes) if amplitude)
        known = slice(max([self.trained_classes, *filled]))
        at_means = (parameters.means[known].astype(np.int64) << MEAN_SHIFT) @ classifier.weights[known].T
        odds = self.patterns.odds((at_means + classifier.bias[known]).astype(np.int32))
        return replace(
            self.patterns,
            profiles=centred(odds).astype(np.int16),
            strictness=self.patterns.strictness[known],
            handicaps=self.patterns.handicaps[known],
        )


def resting_of(parameters: Parameters) -> int:
    """Rest's amplitude as a divisor. A block from elsewhere may hold any number."""
    return max(parameters.resting, LEAST_AMPLITUDE)


def power_factor(parameters: Parameters) -> int:
    """``Effort.factor``. An amplitude is 8 times the root of the shifted sum of squares."""
    return max(2**30 // resting_of(parameters) ** 2, 1)


def slopes(parameters: Parameters, rest: int) -> tuple[int, ...]:
    """``Effort.slopes``."""
    above_rest = (_FIRM * each // resting_of(parameters) - RATIO_ONE for each in parameters.amplitudes)
    return tuple(
        0 if label == rest else 256 * FULL_SPEED // max(each, 4) for label, each in enumerate(above_rest)
    )
