"""Fitting k nearest neighbours, and shrinking the training windows to a budget of prototypes."""

import numpy as np

from myoedge.classifiers.base import Fitted, Task
from myoedge.classifiers.estimators import distance_of
from myoedge.classifiers.fitting import check_budget, cluster, estimator_for, price, scaled, share
from myoedge.classifiers.knn import FloatKnn, Knn
from myoedge.classifiers.options import KnnOptions
from myoedge.classifiers.points import quantise_points
from myoedge.schema import from_plain


def fit(task: Task) -> Fitted:
    budget = from_plain(KnnOptions, task.options, "classifier").max_prototypes
    if budget:
        check_budget("max_prototypes", budget, task.classes, f"each of {task.classes} classes needs one")
    features, labels = scaled(task), task.labels
    knn = estimator_for(task, "knn", features)
    neighbours = min(knn.n_neighbors, len(labels))
    distance, weights = distance_of(knn), knn.weights or "uniform"
    yardstick = FloatKnn(task.floating.features.astype(np.float32), labels, neighbours, distance, weights)
    if 0 < budget < len(labels):
        sizes = np.bincount(labels)
        shares = share(budget, sizes, np.sqrt(sizes))
        centres = [cluster(features[labels == label], count, task.seed) for label, count in enumerate(shares)]
        features = np.concatenate(centres)
        labels = np.repeat(np.arange(task.classes, dtype=np.int16), [len(each) for each in centres])
        neighbours = min(neighbours, len(labels))
    model = Knn(quantise_points(features), labels, neighbours, distance, weights)
    notes = price(task, model, yardstick, "max_prototypes", "windows", len(labels), len(task.labels))
    return Fitted(model, yardstick, notes)
