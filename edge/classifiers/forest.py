"""Random forests and bagged trees, which average their leaves' probabilities."""

from functools import partial
from typing import Any

import numpy as np

from myoedge.classifiers.base import Fitted, Task
from myoedge.classifiers.fitting import check_budget, estimator_for, price
from myoedge.classifiers.grown import Tree, bagged, gather, integer_thresholds, on_float_features
from myoedge.classifiers.options import ForestOptions
from myoedge.classifiers.trees import FloatTrees, Trees
from myoedge.core.arrays import Floats

CERTAIN = 255
"""A pure leaf's value: the largest that a Cortex-M0 adds in one instruction."""


def _probabilities(tree: Any, classes: int) -> Floats:
    """A bootstrap sample may lack some classes."""
    seen = tree.tree_.value[:, 0]
    values = np.zeros((len(seen), classes))
    values[:, tree.classes_.astype(int)] = seen / seen.sum(axis=1, keepdims=True)
    return values


def _fit(task: Task, name: str) -> Fitted:
    budget = task.options_as(ForestOptions).max_nodes

    def grow(task: Task) -> tuple[FloatTrees, FloatTrees]:
        trees = [
            Tree(tree.tree_, columns, _probabilities(tree, task.classes))
            for member, columns in bagged(estimator_for(task, name, task.scaled))
            for tree in getattr(member, "estimators_", [member])
        ]
        if budget:
            check_budget("max_nodes", budget, 3 * len(trees), f"each of {len(trees)} trees needs three")
        grown, bias = gather(trees), np.zeros(task.classes)
        return grown.freeze(bias), grown.freeze(bias, budget)

    whole, small = grow(task)
    values = np.rint(small.values * CERTAIN).astype(np.int32)
    return Fitted(
        Trees(small.branches, integer_thresholds(small), values, small.bias.astype(np.int32)),
        on_float_features(small, task),
        price(task, "max_nodes", "nodes", len(whole.thresholds), len(small.thresholds), grow),
    )


fit_forest = partial(_fit, name="forest")
fit_bagged = partial(_fit, name="bagged-trees")
