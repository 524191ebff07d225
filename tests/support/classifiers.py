"""Models on tables of features, whose rows reach the classifier with no filter or window in the way."""

import functools

import numpy as np
import pytest

from myoedge.classifiers.base import Inputs
from myoedge.core.formats import FEATURE_ONE
from myoedge.data.arrays import from_arrays
from myoedge.hil.replay.run import replay
from myoedge.training.trainer import train

SMALL = {
    "logistic": {"name": "logistic"},
    "logistic-sgd": {"name": "logistic", "solver": "sgd"},
    "svm-linear": {"name": "svm-linear"},
    "svm-rbf": {"name": "svm-rbf", "max_vectors": 0},
    "knn": {"name": "knn", "max_prototypes": 0},
    "knn-manhattan": {"name": "knn", "max_prototypes": 0, "distance": "manhattan"},
    "forest": {"name": "forest", "trees": 5, "depth": 5},
    "bagged-trees": {"name": "bagged-trees", "trees": 5, "depth": 5},
    "boosted-trees": {"name": "boosted-trees", "rounds": 3, "depth": 2},
    "boosted-bags": {"name": "boosted-trees", "rounds": 2, "depth": 2, "bags": 2},
}
"""A quick ``[classifier]`` table of each kind, on which no budget bites."""


@functools.cache
def clouds(classes=3, features=8, rows=30, seed=0, spread=1.0):
    """A table: so many rows of each class about its own centre, in five repetitions."""
    random = np.random.default_rng(seed)
    labels = np.arange(classes * rows) % classes
    values = random.normal(0, 1, (classes, features))[labels] + random.normal(
        0, spread, (len(labels), features)
    )
    return from_arrays(values, labels, repetitions=1 + np.arange(len(labels)) * 5 // len(labels), table=True)


def table_model(classifier, dataset, seed=0, **keywords):
    return train(dataset, {"classifier": classifier, "training.folds": 0, "seed": seed}, **keywords)


def rows_of(model, dataset):
    """The counts that a device is sent, and their labels."""
    counts = np.concatenate([model.counts(each) for each in dataset.recordings])
    return counts, np.concatenate([each.labels for each in dataset.recordings])


def seen_by(model, counts):
    """The integer features of these rows, in the units that scikit-learn is fitted on."""
    return model.decide(counts).features / FEATURE_ONE


def nearby_rows(counts, count=300, seed=0):
    """Rows on the way from one to another, so that many lie near a boundary."""
    random = np.random.default_rng(seed)
    start, end = counts[random.integers(len(counts), size=(2, count))].astype(np.float64)
    return np.rint(start + random.random((count, 1)) * (end - start)).astype(np.int16)


def replayed(model, dataset, board, **options):
    """The result of a replay in which every decision matched."""
    pytest.importorskip("unicorn")
    pytest.importorskip("ziglang")
    result = replay(model, dataset, board, **options)
    assert (result.error, result.mismatches, result.self_test) == (None, 0, True)
    assert result.decisions == result.expected_decisions > 0
    return result


def as_inputs(features):
    return Inputs(features, np.zeros((0, 1)), np.arange(len(features)))
