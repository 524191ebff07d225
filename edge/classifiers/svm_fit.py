"""Fitting the Gaussian SVM, shrinking it to a budget of vectors, and rounding it."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from myoedge.classifiers.base import Fitted, Task
from myoedge.classifiers.fitting import (
    LOGITS_IN_A_MARGIN,
    centres,
    check_budget,
    cluster,
    estimator_for,
    price,
    share,
)
from myoedge.classifiers.options import RbfSvmOptions
from myoedge.classifiers.points import in_batches, quantise_points
from myoedge.classifiers.svm import HALVINGS, KERNEL_ONE, Decay, FloatSvm, Svm
from myoedge.core.arrays import Floats, Int64s

_RIDGE = 1e-4
_MOVES = 20


def fit(task: Task) -> Fitted:
    budget = task.options_as(RbfSvmOptions).max_vectors
    if budget:
        check_budget("max_vectors", budget, 2 * task.classes, f"each of {task.classes} classes needs two")

    def grow(task: Task, features: Floats | None = None) -> tuple[FloatSvm, FloatSvm]:
        whole = _fit_float(task, task.scaled if features is None else features)
        over = 0 < budget < (whole.counts + whole.counts % 2).sum()
        return whole, shrink(whole, budget, task.seed) if over else whole

    whole, small = grow(task)
    notes = price(task, "max_vectors", "support vectors", len(whole.vectors), len(small.vectors), grow)
    return Fitted(quantise_svm(small), grow(task, task.floating.features)[1], notes)


def _fit_float(task: Task, features: Floats) -> FloatSvm:
    svc = estimator_for(task, "svm-rbf", features)
    spread = features.shape[1] * float(features.var())
    gamma = {"scale": 1 / (spread or 1), "auto": 1 / features.shape[1]}.get(svc.gamma, svc.gamma)
    sign = -1 if task.classes == 2 else 1  # scikit-learn turns libsvm's signs round for two classes.
    counts = svc.n_support_.astype(np.int32)
    return FloatSvm(svc.support_vectors_, counts, sign * svc.dual_coef_, sign * svc.intercept_, float(gamma))


def _members(svm: FloatSvm) -> list[Int64s]:
    return np.split(np.arange(len(svm.vectors)), np.cumsum(svm.counts)[:-1])


def _pairs(svm: FloatSvm) -> Iterator[tuple[Int64s, Int64s]]:
    """For each pair of classes, the rows and columns of its coefficients. A column is also a vector."""
    for (i, first), (j, second) in itertools.combinations(enumerate(_members(svm)), 2):
        yield np.repeat([j - 1, i], [len(first), len(second)]), np.concatenate([first, second])


def _dense(svm: FloatSvm) -> Floats:
    """(vectors, pairs): each pair's coefficients, and 0 for the vectors of other classes."""
    dense = np.zeros((len(svm.vectors), len(svm.intercepts)))
    for pair, (rows, columns) in enumerate(_pairs(svm)):
        dense[columns, pair] = svm.coefficients[rows, columns]
    return dense


def shrink(svm: FloatSvm, budget: int, seed: int) -> FloatSvm:
    """A reduced set (Burges, 1996): fewer vectors, placed so that each pair's hyperplane moves the least.

    They start as centres of each class's support vectors. The coefficients are the hyperplanes' projections.
    """
    from scipy.optimize import minimize
    from scipy.sparse import csr_array

    weights = np.abs(svm.coefficients).sum(axis=0)
    shares = 2 * share(budget // 2, (svm.counts.astype(np.int64) + 1) // 2, svm.counts.astype(np.float64))
    means = [
        centres(svm.vectors[own], cluster(svm.vectors[own], count, seed, weights[own]), weights[own])
        for own, count in zip(_members(svm), shares, strict=True)
    ]
    start, counts = np.concatenate(means), np.array([len(each) for each in means], np.int32)
    small = replace(svm, vectors=start, counts=counts, coefficients=np.zeros((len(counts) - 1, len(start))))
    pairs, wanted = list(_pairs(small)), csr_array(_dense(svm))

    def project(flat: Floats) -> tuple[float, Floats]:
        """Sets the coefficients. Gives the squared error, less a constant, and its gradient."""
        vectors = flat.reshape(start.shape)
        across, among = svm.kernels(svm.vectors, vectors), svm.kernels(vectors, vectors)
        targets = wanted.T @ across
        for target, (rows, own) in zip(targets, pairs, strict=True):
            gram = among[np.ix_(own, own)] + _RIDGE * np.eye(len(own))
            small.coefficients[rows, own] = np.linalg.solve(gram, target[own])
        found = _dense(small)
        pull, push = (across * (wanted @ found.T)).T, among * (found @ found.T)
        gradient = (
            push @ vectors - pull @ svm.vectors + (pull.sum(axis=1) - push.sum(axis=1))[:, None] * vectors
        )
        return -float((found.T * targets).sum()), 4 * svm.gamma * gradient.ravel()

    moved = minimize(project, start.ravel(), jac=True, method="L-BFGS-B", options={"maxiter": _MOVES}).x
    vectors = quantise_points(moved.reshape(start.shape)).floats
    project(vectors.ravel())
    return replace(small, vectors=vectors)


def plan_decay(halvings_in_a_unit: float) -> Decay:
    """18 bits of distance span the kernel's range, which leaves 14 for the factor."""
    span = HALVINGS / halvings_in_a_unit
    shift = min(max(0, math.ceil(math.log2(span)) - 18), 30)
    factor = min(max(round(halvings_in_a_unit * 2 ** (28 + shift)), 1), 2**32 - 1)
    return Decay(shift, (2**32 - 1) // factor, factor)


def _length(svm: FloatSvm, vectors: Floats, weights: Floats) -> float:
    """The length of a weighted sum of vectors, in the kernel's space."""
    products = in_batches(lambda some: svm.kernels(some, vectors) @ weights, vectors, len(vectors) + 1)
    return math.sqrt(abs(weights @ products))


def quantise_svm(svm: FloatSvm) -> Svm:
    """On the finest scale at which no margin passes 2^30."""
    odd_ends = np.cumsum(svm.counts)[svm.counts % 2 == 1]
    points = quantise_points(np.insert(svm.vectors, odd_ends, svm.vectors[odd_ends - 1], axis=0))
    svm = replace(
        svm,
        vectors=points.floats,
        counts=svm.counts + svm.counts % 2,
        coefficients=np.insert(svm.coefficients, odd_ends, 0, axis=1),
    )
    decay = plan_decay(svm.gamma * points.unit / math.log(2))
    svm = replace(svm, gamma=decay.rate / points.unit)
    # A margin is at most the length of its hyperplane's normal, as every window has length 1 in the kernel's
    # space. The integer kernel adds its own error, and rounding may raise every coefficient.
    error, worst = 8 / KERNEL_ONE + min(3 * decay.rate * 2**decay.shift, 1), 1e-9
    for (rows, columns), intercept in zip(_pairs(svm), svm.intercepts, strict=True):
        weights = svm.coefficients[rows, columns]
        length = _length(svm, svm.vectors[columns[weights != 0]], weights[weights != 0])
        worst = max(worst, length + error * np.abs(weights).sum() + abs(intercept))
    room = 2**30 / KERNEL_ONE - 1 - min(np.sort(svm.counts)[-2:].sum() / 2, 2**14)
    scale = min(room / worst, 32767 / max(np.abs(svm.coefficients).max(), 1e-9))
    return Svm(
        points,
        svm.counts,
        np.rint(svm.coefficients * scale).astype(np.int16),
        np.rint(svm.intercepts * scale * KERNEL_ONE).astype(np.int32),
        decay,
        float(LOGITS_IN_A_MARGIN / (scale * KERNEL_ONE)),
    )
