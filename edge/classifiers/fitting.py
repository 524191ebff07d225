"""What the fits of scikit-learn's classifiers share: the estimator, and a size budget's shares and price."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from myoedge.classifiers.base import Task, Yardstick
from myoedge.core.arrays import Bools, Floats, Int64s
from myoedge.core.errors import InputError

LOGITS_IN_A_MARGIN = 3.0
"""An SVM gives no probabilities. This slope fits held-out repetitions of EMG."""
_FOLDS, _FOLDS_TRIED = 5, 2


def estimator_for(task: Task, name: str, features: Floats) -> Any:
    """The recipe's estimator or the user's own, fitted."""
    from myoedge.classifiers.estimators import fit_estimator

    return fit_estimator(name, features, task.labels, task.options, task.seed, task.estimator)


def check_budget(key: str, budget: int, least: int, reason: str) -> None:
    if budget < least:
        raise InputError(
            f"classifier.{key} is {budget}, but {reason}.",
            f"Raise it to {least} or more, or set it to 0 for no limit.",
        )


def share(budget: int, sizes: Int64s, weights: Floats) -> Int64s:
    """Deal a budget out in proportion to ``weights``: at least one each, and at most each one's size."""
    shares = np.ones(len(sizes), np.int64)
    for _ in range(min(budget, int(sizes.sum())) - len(sizes)):
        shares[np.where(shares < sizes, weights / (shares + 0.5), -1).argmax()] += 1
    return shares


def cluster(points: Floats, count: int, seed: int, weights: Floats | None = None) -> Int64s:
    """Each point's cluster, numbered from 0 with no gaps. There are at most ``count``."""
    from sklearn.cluster import KMeans

    distinct, clusters = np.unique(points, axis=0, return_inverse=True)
    if len(distinct) > count:
        means = KMeans(count, n_init=1, max_iter=30, random_state=seed).fit(points, sample_weight=weights)
        clusters = np.unique(means.labels_, return_inverse=True)[1]
    return np.asarray(clusters.ravel(), np.int64)


def centres(points: Floats, clusters: Int64s, weights: Floats | None = None) -> Floats:
    """Each cluster's mean."""
    weights = np.ones(len(points)) if weights is None else weights
    sums = np.zeros((clusters.max() + 1, points.shape[1]))
    np.add.at(sums, clusters, points * weights[:, None])
    return np.asarray(sums / np.bincount(clusters, weights)[:, None])


def price(
    task: Task,
    key: str,
    things: str,
    whole: int,
    kept: int,
    grow: Callable[[Task], tuple[Yardstick, Yardstick]],
) -> tuple[str, ...]:
    """The note that says what a budget cut, and what that costs on repetitions that are held out.

    ``grow`` fits on the integer features, and gives the float model without the budget and with it.
    """
    if kept >= whole:
        return ()
    cut = f"classifier.{key} cut {whole:,} {things} to {kept:,}"
    if not task.explain:
        return (f"{cut}.",)
    groups = np.unique(task.groups, return_inverse=True)[1] % _FOLDS
    folds = [out for out in (groups == fold for fold in range(groups.max() + 1)) if _leaves_all(task, out)]
    hits = []
    for out in folds[-_FOLDS_TRIED:]:
        part = replace(
            task,
            integer=task.integer.take(~out),
            floating=task.floating.take(~out),
            labels=task.labels[~out],
            groups=task.groups[~out],
        )
        hits.append(_hits(grow(part), task, out))
    before, after = 100 * np.hstack(hits or [_hits(grow(task), task, groups >= 0)]).mean(axis=1)
    where = "held-out repetitions" if hits else "the training windows"
    return (f"{cut}, which takes accuracy on {where} from {before:.1f} % to {after:.1f} %.",)


def _leaves_all(task: Task, out: Bools) -> bool:
    return len(np.unique(task.labels[~out])) == task.classes


def _hits(models: tuple[Yardstick, ...], task: Task, rows: Bools) -> Bools:
    inputs = replace(task.integer, features=task.scaled).take(rows)
    return np.array([model.scores(inputs).argmax(axis=1) == task.labels[rows] for model in models])
