"""Fitting k nearest neighbours, and shrinking the training windows to a budget of prototypes."""

import numpy as np

from myoedge.classifiers.base import Fitted, Task
from myoedge.classifiers.estimators import distance_of
from myoedge.classifiers.fitting import centres, check_budget, cluster, estimator_for, price, share
from myoedge.classifiers.knn import FloatKnn, Knn
from myoedge.classifiers.options import KnnOptions
from myoedge.classifiers.points import quantise_points
from myoedge.core.arrays import Floats, Int16s, Int64s


def fit(task: Task) -> Fitted:
    budget = task.options_as(KnnOptions).max_prototypes
    if budget:
        check_budget("max_prototypes", budget, task.classes, f"each of {task.classes} classes needs one")
    knn = estimator_for(task, "knn", task.scaled)

    def model(features: Floats, labels: Int16s, clusters: Int64s) -> FloatKnn:
        points = centres(features, clusters).astype(np.float32)
        classes = labels[np.unique(clusters, return_index=True)[1]]
        neighbours = min(knn.n_neighbors, len(points))
        return FloatKnn(points, classes, neighbours, distance_of(knn), knn.weights or "uniform")

    def grow(task: Task) -> tuple[FloatKnn, FloatKnn]:
        features, labels = task.scaled, task.labels
        return model(features, labels, np.arange(len(labels))), model(
            features, labels, _clusters(task, budget)
        )

    clusters = _clusters(task, budget)
    small = model(task.scaled, task.labels, clusters)
    points = quantise_points(small.points.astype(np.float64))
    return Fitted(
        Knn(points, small.labels, small.neighbours, small.distance, small.weights),
        model(task.floating.features, task.labels, clusters),
        price(task, "max_prototypes", "windows", len(task.labels), len(small.labels), grow),
    )


def _clusters(task: Task, budget: int) -> Int64s:
    """The prototype that stands for each window. A rare class gets more than its share, to keep its votes."""
    clusters = np.arange(len(task.labels))
    if 0 < budget < len(clusters):
        features, sizes, made = task.scaled, np.bincount(task.labels), 0
        for label, count in enumerate(share(budget, sizes, np.sqrt(sizes))):
            own = task.labels == label
            clusters[own] = made + cluster(features[own], count, task.seed)
            made = clusters[own].max() + 1
    return clusters
