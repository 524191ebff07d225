"""What the fits of scikit-learn's classifiers share: the estimator, and a size budget's shares and price."""

from typing import Any

import numpy as np

from myoedge.arrays import Floats, Int64s
from myoedge.classifiers.base import FEATURE_ONE, Classifier, Task, Yardstick
from myoedge.errors import InputError

_SCORED_WINDOWS = 1000


def scaled(task: Task) -> Floats:
    """The integer features, in the units of the float ones."""
    return np.asarray(task.integer.features / FEATURE_ONE)


def estimator_for(task: Task, name: str, features: Floats) -> Any:
    """The recipe's estimator or the user's own, fitted."""
    from myoedge.classifiers.estimators import fit_estimator

    return fit_estimator(name, features, task.labels, task.options, task.seed, task.estimator)


def check_budget(key: str, budget: int, least: int, reason: str) -> None:
    if budget < least:
        raise InputError(
            f"classifier.{key} is {budget}, but {reason}.\nRaise it to {least} or more, or set it to 0 for no limit."
        )


def share(budget: int, sizes: Int64s, weights: Floats) -> Int64s:
    """Deal a budget out in proportion to ``weights``: at least one each, and at most each one's size."""
    shares = np.ones(len(sizes), np.int64)
    for _ in range(min(budget, int(sizes.sum())) - len(sizes)):
        shares[np.where(shares < sizes, weights / (shares + 0.5), -1).argmax()] += 1
    return shares


def cluster(points: Floats, count: int, seed: int, weights: Floats | None = None) -> Floats:
    """At most ``count`` centres that stand for the points."""
    from sklearn.cluster import KMeans

    distinct: Floats = np.unique(points, axis=0)
    if len(distinct) <= count:
        return distinct
    means = KMeans(count, n_init=1, max_iter=30, random_state=seed).fit(points, sample_weight=weights)
    return np.asarray(means.cluster_centers_)


def price(
    task: Task, classifier: Classifier, yardstick: Yardstick, key: str, things: str, kept: int, whole: int
) -> tuple[str, ...]:
    """The note that says what a budget cost, if it cut anything."""
    if kept >= whole:
        return ()
    rows = np.arange(0, len(task.labels), -(-len(task.labels) // _SCORED_WINDOWS))
    after = np.mean(classifier.scores(task.integer.take(rows)).argmax(axis=1) == task.labels[rows])
    before = np.mean(yardstick.scores(task.floating.take(rows)).argmax(axis=1) == task.labels[rows])
    return (
        f"classifier.{key} cut {whole:,} {things} to {kept:,}, which took accuracy on the training windows "
        f"from {100 * before:.1f} % to {100 * after:.1f} %. The float model is not cut, so the gap to its "
        "accuracy is the cost on unseen windows.",
    )
