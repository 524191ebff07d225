"""Gradient-boosted trees, alone or in bags."""

import math
from typing import Any

import numpy as np

from myoedge.classifiers.base import Fitted, Task
from myoedge.classifiers.fitting import check_budget, estimator_for, price
from myoedge.classifiers.grown import Tree, bagged, gather, integer_thresholds, on_float_features
from myoedge.classifiers.options import BoostedOptions
from myoedge.classifiers.trees import Bags, FloatBags, FloatTrees, Trees
from myoedge.core.arrays import Floats, Int64s

_NEVER = -50.0
"""The log odds of a class that a bag did not see."""


def fit(task: Task) -> Fitted:
    budget = task.options_as(BoostedOptions).max_nodes

    def grow(task: Task) -> tuple[FloatBags, FloatBags]:
        members = bagged(estimator_for(task, "boosted-trees", task.scaled))
        rounds = _rounds_within(budget, [member for member, _ in members]) if budget else None
        return (
            FloatBags(tuple(_convert(*member, task.classes) for member in members)),
            FloatBags(tuple(_convert(*member, task.classes, rounds) for member in members)),
        )

    whole, small = grow(task)
    before, after = (sum(len(each.thresholds) for each in bags.members) for bags in (whole, small))
    notes = price(task, "max_nodes", "nodes", before, after, grow)
    integer = tuple(map(_quantise, small.members))
    floating = tuple(on_float_features(each, task) for each in small.members)
    if len(integer) == 1:
        return Fitted(integer[0], floating[0], notes)
    return Fitted(Bags(integer), FloatBags(floating), notes)


def _rounds_within(budget: int, members: list[Any]) -> int:
    """Later rounds mend what earlier ones left, so the budget drops the last."""
    nodes = np.zeros(max(len(member.estimators_) for member in members), np.int64)
    for member in members:
        for index, trees in enumerate(member.estimators_):
            nodes[index] += sum(tree.tree_.node_count for tree in trees)
    check_budget("max_nodes", budget, int(nodes[0]), f"one round of boosting takes {nodes[0]}")
    return int(np.searchsorted(np.cumsum(nodes), budget, "right"))


def _convert(boosted: Any, columns: Int64s, classes: int, rounds: int | None = None) -> FloatTrees:
    # Two classes have one tree a round, for the log odds of the second.
    targets = boosted.classes_[-boosted.estimators_.shape[1] :].astype(int)
    trees = [
        Tree(tree.tree_, columns, boosted.learning_rate * tree.tree_.value[:, 0], target)
        for target, series in zip(targets, boosted.estimators_[:rounds].T, strict=True)
        for tree in series
    ]
    bias = np.full(classes, _NEVER)
    bias[boosted.classes_.astype(int)] = 0
    bias[targets] = _starting_logits(boosted)
    return gather(trees).freeze(bias)


def _starting_logits(boosted: Any) -> Floats:
    """The scores before any tree: those after the first round, less that round's."""
    probe = np.zeros((1, boosted.n_features_in_))
    first = np.array([tree.predict(probe)[0] for tree in boosted.estimators_[0]])
    return np.asarray(next(boosted.staged_decision_function(probe)).ravel() - boosted.learning_rate * first)


def _quantise(trees: FloatTrees) -> Trees:
    """Nine leaves in ten fit a byte, which makes short instructions. Scores stay within 2^29."""
    typical = max(float(np.percentile(np.abs(trees.values), 90)), 1e-9)
    bits = min(max(math.floor(math.log2(255 * math.log(2) / typical)), 4), 16)
    scale, limit = 2**bits / math.log(2), 2**28 // int(np.bincount(trees.branches.targets).max())
    return Trees(
        trees.branches,
        integer_thresholds(trees),
        np.clip(np.rint(trees.values * scale), -limit, limit).astype(np.int32),
        np.rint(trees.bias * scale).astype(np.int32),
        bits,
    )
