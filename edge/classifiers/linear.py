"""A score for each class that is a weighted sum of the features."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from myoedge.classifiers.base import Inputs
from myoedge.core.arrays import Floats, Int16s, Int32s
from myoedge.core.formats import FEATURE_LIMIT, FEATURE_ONE


@dataclass(frozen=True, eq=False)
class Linear:
    stored_as: ClassVar[str] = "linear"

    weights: Int16s
    """(classes, features)"""
    bias: Int32s
    logit_scale: float

    @property
    def floats(self) -> "FloatLinear":
        """The same hyperplanes over float features, with scores in natural-log odds."""
        weights = np.asarray(self.weights * (self.logit_scale * FEATURE_ONE))
        return FloatLinear(weights, np.asarray(self.bias * self.logit_scale))

    def scores(self, inputs: Inputs) -> Int32s:
        # Sums below 2^30 are exact in float64, where the product is far faster.
        sums: Floats = inputs.features.astype(np.float64) @ self.weights.T.astype(np.float64)
        return (sums + self.bias).astype(np.int32)


@dataclass(frozen=True, eq=False)
class FloatLinear:
    stored_as: ClassVar[str] = "float-linear"

    weights: Floats
    bias: Floats

    def scores(self, inputs: Inputs) -> Floats:
        return np.asarray(inputs.features @ self.weights.T + self.bias)

    def then(self, weights: Floats, bias: Floats) -> tuple[Floats, Floats]:
        """The weights and bias of this map followed by another."""
        return weights @ self.weights, weights @ self.bias + bias


def for_each_class(weights: Floats, bias: Floats) -> tuple[Floats, Floats]:
    """A row for each class. In scikit-learn two share one hyperplane, whose positive side is the second."""
    weights = np.atleast_2d(weights)
    halves = np.array([-0.5, 0.5]) if len(weights) == 1 else np.ones(len(weights))
    return halves[:, None] * weights, halves * bias


def quantise_linear(weights: Floats, bias: Floats) -> Linear:
    """From weights over features in units of ``FEATURE_ONE``, on the finest scale that cannot overflow."""
    weights, bias = weights / FEATURE_ONE, np.asarray(bias, np.float64)
    worst = float((FEATURE_LIMIT * np.abs(weights).sum(axis=1) + np.abs(bias)).max())
    room = 2**30 - FEATURE_LIMIT * weights.shape[1] - 1  # Rounding may raise every weight.
    scale = min(room / max(worst, 1e-9), 32767 / max(float(np.abs(weights).max()), 1e-12))
    return Linear(
        np.rint(weights * scale).astype(np.int16), np.rint(bias * scale).astype(np.int32), 1 / scale
    )
