"""Linear discriminant analysis with a shrunk covariance."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from myoedge.classifiers.base import Fitted, Task
from myoedge.classifiers.linear import FloatLinear, for_each_class, quantise_linear
from myoedge.classifiers.options import ClassifierOptions
from myoedge.core.arrays import Floats, Int16s
from myoedge.core.formats import FEATURE_ONE
from myoedge.core.schema import between


@dataclass(frozen=True)
class Options(ClassifierOptions):
    shrinkage: float = between(0.02, 0, 1)
    """How far the covariance moves towards a multiple of the identity, as in scikit-learn."""
    priors: Literal["equal", "data"] = "equal"
    """How long each gesture was recorded for says little about how often it will be used."""


@dataclass(frozen=True, eq=False)
class Gaussians:
    """A mean for each class, and the covariance that they share."""

    means: Floats
    covariance: Floats
    priors: Floats

    def discriminants(self) -> tuple[Floats, Floats]:
        """Weights and biases whose scores are log probabilities, less a term common to all classes."""
        centre = self.priors @ self.means
        weights = np.linalg.solve(self.covariance, (self.means - centre).T).T.astype(np.float64)
        return weights, np.log(self.priors) - 0.5 * (weights * (self.means + centre)).sum(axis=1)


def fit_gaussians(features: Floats, labels: Int16s, classes: int, options: Options) -> Gaussians:
    counts = np.bincount(labels, minlength=classes)
    priors = counts / counts.sum() if options.priors == "data" else np.full(classes, 1 / classes)
    means = np.stack([features[labels == label].mean(axis=0) for label in range(classes)])
    spread = (features - means[labels]) * np.sqrt(priors / counts)[labels, None]
    covariance = spread.T @ spread
    level = np.trace(covariance) / len(covariance)
    # The floor is the variance of the integer features' rounding. It keeps a constant feature harmless.
    ridge = options.shrinkage * level + 1 / (12 * FEATURE_ONE**2)
    return Gaussians(means, (1 - options.shrinkage) * covariance + ridge * np.eye(len(covariance)), priors)


def fit(task: Task) -> Fitted:
    options = task.options_as(Options)

    def solve(features: Floats) -> tuple[Floats, Floats]:
        if task.estimator is None:
            return fit_gaussians(features, task.labels, task.classes, options).discriminants()
        from sklearn.base import clone

        fitted = clone(task.estimator).fit(features, task.labels)
        return for_each_class(fitted.coef_, fitted.intercept_)

    return Fitted(quantise_linear(*solve(task.scaled)), FloatLinear(*solve(task.floating.features)))
