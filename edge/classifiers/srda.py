"""Spectral regression discriminant analysis (Cai, He and Han, 2008) before another classifier."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from myoedge.classifiers.base import Classifier, Fitted, Inputs, Task, Yardstick
from myoedge.classifiers.linear import FloatLinear, Linear, quantise_linear
from myoedge.core.arrays import Floats, Int16s, Int32s
from myoedge.core.errors import InputError
from myoedge.core.formats import FEATURE_LIMIT, FEATURE_ONE

RIDGE = 0.01
"""The regression's penalty, over the features' mean variance."""
_LARGEST_MEAN = 4.0


@dataclass(frozen=True, eq=False)
class Projection:
    """``clamp((weights . features + bias) >> shift)``, on the scale of the features."""

    weights: Int16s
    """(outputs, features)"""
    bias: Int32s
    shift: int

    def apply(self, inputs: Inputs) -> Inputs:
        sums = Linear(self.weights, self.bias, 0.5**self.shift / FEATURE_ONE).scores(inputs)
        outputs = np.clip(sums >> self.shift, -FEATURE_LIMIT, FEATURE_LIMIT)
        return replace(inputs, features=outputs.astype(np.int16))


@dataclass(frozen=True, eq=False)
class Projected:
    stored_as: ClassVar[str] = "projected"

    projection: Projection
    classifier: Classifier

    @property
    def logit_scale(self) -> float | None:
        return self.classifier.logit_scale

    def scores(self, inputs: Inputs) -> Int32s:
        return self.classifier.scores(self.projection.apply(inputs))


@dataclass(frozen=True, eq=False)
class FloatProjected:
    stored_as: ClassVar[str] = "float-projected"

    projection: FloatLinear
    yardstick: Yardstick

    def scores(self, inputs: Inputs) -> Floats:
        return self.yardstick.scores(replace(inputs, features=self.projection.scores(inputs)))


def fit_srda(features: Floats, labels: Int16s, classes: int) -> FloatLinear:
    """Ridge regression onto ``classes - 1`` orthogonal responses, each constant within a class."""
    shares = np.bincount(labels, minlength=classes) / len(labels)
    # Gram-Schmidt on the constant and the classes' indicators, done on one row for each class.
    basis = np.sqrt(shares)[:, None] * np.column_stack([np.ones(classes), np.eye(classes)[:, :-1]])
    responses = np.linalg.qr(basis)[0][:, 1:] / np.sqrt(shares)[:, None]
    # A rare class lies far out, and must stay clear of the features' limit.
    responses *= min(1.0, _LARGEST_MEAN / np.abs(responses).max())
    centre = features.mean(axis=0)
    centred = features - centre
    covariance = centred.T @ centred / len(labels)
    ridge = RIDGE * np.trace(covariance) / len(covariance) + 1 / (12 * FEATURE_ONE**2)
    moments = centred.T @ responses[labels] / len(labels)
    weights = np.linalg.solve(covariance + ridge * np.eye(len(covariance)), moments).T
    return FloatLinear(weights, -weights @ centre)


def quantise_projection(projection: FloatLinear) -> Projection:
    """On the finest scale that is a power of two and cannot overflow."""
    finest = quantise_linear(projection.weights, projection.bias).logit_scale * FEATURE_ONE
    shift = min(int(np.floor(-np.log2(finest))), 24)
    if shift < 0:
        raise InputError("the estimator's weights are too large for 16 bits.", "Keep fewer components.")
    bias = (projection.bias * FEATURE_ONE + 0.5) * 2**shift
    return Projection(
        np.rint(projection.weights * 2**shift).astype(np.int16), np.rint(bias).astype(np.int32), shift
    )


def projected_task(task: Task, projection: Projection, floating: FloatLinear) -> Task:
    """With the features of each path put through its projection."""
    floats = replace(task.floating, features=floating.scores(task.floating))
    return replace(task, integer=projection.apply(task.integer), floating=floats)


def fit_projected(task: Task, fit: Callable[[Task], Fitted]) -> Fitted:
    """Fit a classifier on the projection. A linear one takes the projection into its own weights."""
    learnt, floating = (fit_srda(x, task.labels, task.classes) for x in (task.scaled, task.floating.features))
    projection = quantise_projection(learnt)
    fitted = fit(projected_task(task, projection, floating))
    classifier, yardstick = fitted.classifier, fitted.yardstick
    if isinstance(classifier, Projected):
        raise InputError("SRDA and this pipeline would both project the features.", "Leave srda off.")
    if isinstance(classifier, Linear) and isinstance(yardstick, FloatLinear):
        return Fitted(
            quantise_linear(*learnt.then(classifier.floats.weights, classifier.floats.bias)),
            FloatLinear(*floating.then(yardstick.weights, yardstick.bias)),
            fitted.notes,
        )
    return Fitted(Projected(projection, classifier), FloatProjected(floating, yardstick), fitted.notes)
