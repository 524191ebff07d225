"""The scikit-learn estimators behind the classifiers, and which of a user's own can stand in for them."""

import warnings
from collections.abc import Callable, Mapping
from typing import Any, Literal

from sklearn.base import clone
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import (
    BaggingClassifier,
    ExtraTreesClassifier,
    GradientBoostingClassifier,
    RandomForestClassifier,
)
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LogisticRegression, SGDClassifier
from sklearn.neighbors import KNeighborsClassifier
from sklearn.svm import SVC, LinearSVC, NuSVC
from sklearn.tree import DecisionTreeClassifier, ExtraTreeClassifier

from myoedge.arrays import Floats, Int16s
from myoedge.classifiers import options as keys
from myoedge.classifiers.table import method
from myoedge.errors import InputError, unknown
from myoedge.lazy import resolve
from myoedge.schema import Setting, from_plain

Estimator = Any
"""scikit-learn ships no types."""


def _sgd(loss: str, c: float, windows: int) -> Estimator:
    return SGDClassifier(loss=loss, alpha=1 / (c * windows))


def _logistic(options: keys.LogisticOptions, windows: int) -> Estimator:
    if options.solver == "sgd":
        return _sgd("log_loss", options.c, windows)
    return LogisticRegression(C=options.c, max_iter=1000)


def _linear_svm(options: keys.LinearSvmOptions, windows: int) -> Estimator:
    return (
        _sgd("hinge", options.c, windows) if options.solver == "sgd" else LinearSVC(C=options.c, dual=False)
    )


def _rbf_svm(options: keys.RbfSvmOptions, windows: int) -> Estimator:
    return SVC(C=options.c, gamma=options.gamma)


def _knn(options: keys.KnnOptions, windows: int) -> Estimator:
    neighbours = min(options.neighbours, windows)
    return KNeighborsClassifier(
        neighbours, weights=options.weights, metric=options.distance, algorithm="brute"
    )


def _tree_settings(options: keys.ForestOptions | keys.BoostedOptions) -> dict[str, object]:
    features = None if options.split_features == "all" else options.split_features
    return {"max_depth": options.depth, "min_samples_leaf": options.min_leaf, "max_features": features}


def _forest(options: keys.ForestOptions, windows: int) -> Estimator:
    return RandomForestClassifier(options.trees, criterion=options.criterion, **_tree_settings(options))


def _boosted(options: keys.BoostedOptions, windows: int) -> Estimator:
    boosted = GradientBoostingClassifier(
        n_estimators=options.rounds,
        learning_rate=options.learning_rate,
        subsample=options.subsample,
        **_tree_settings(options),
    )
    return boosted if options.bags == 1 else BaggingClassifier(boosted, options.bags)


_MAKERS: dict[str, Callable[[Any, int], Estimator]] = {
    "logistic": _logistic,
    "svm-linear": _linear_svm,
    "svm-rbf": _rbf_svm,
    "knn": _knn,
    "forest": _forest,
    "bagged-trees": _forest,
    "boosted-trees": _boosted,
}


def fit_estimator(
    name: str,
    features: Floats,
    labels: Int16s,
    options: Mapping[str, Setting] | None = None,
    seed: int = 0,
    own: Estimator | None = None,
) -> Estimator:
    """The fitted estimator behind a classifier, before any budget or rounding.

    ``features`` are scaled, so integer ones are divided by ``FEATURE_ONE``. ``own`` is cloned, not changed.
    """
    if name not in _MAKERS:
        raise unknown("scikit-learn classifier", name, _MAKERS)
    settings = from_plain(resolve(method(name).options), options or {}, "classifier")
    estimator = _MAKERS[name](settings, len(labels)) if own is None else clone(own)
    if estimator.get_params().get("random_state", seed) is None:
        estimator.set_params(random_state=seed)
    try:
        with warnings.catch_warnings():
            if own is None:  # The held-out accuracy says whether the fit is good enough.
                warnings.simplefilter("ignore", ConvergenceWarning)
            return estimator.fit(features, labels)
    except ValueError as error:
        raise InputError(
            f"scikit-learn could not fit {type(estimator).__name__} to {len(labels)} windows: {error}\n"
            "Check its settings, or add recordings."
        ) from error


_METRICS: dict[object, Literal["euclidean", "manhattan"]] = {
    **dict.fromkeys(("euclidean", "l2", 2), "euclidean"),
    **dict.fromkeys(("manhattan", "cityblock", "l1", 1), "manhattan"),
}


def _metric(knn: Estimator) -> object:
    return None if knn.metric_params else knn.p if knn.metric in ("minkowski", "p") else knn.metric


def distance_of(knn: Estimator) -> Literal["euclidean", "manhattan"]:
    """The recipe's name for the metric of a ``KNeighborsClassifier`` that ``name_of`` accepts."""
    return _METRICS[_metric(knn)]


def _only(allowed: bool, name: str, estimator: Estimator, needs: str) -> str:
    if not allowed:
        raise InputError(f"this {type(estimator).__name__} cannot run on a device.\nIt needs {needs}.")
    return name


def _name_svc(svc: Estimator) -> str:
    return _only(svc.kernel == "rbf", "svm-rbf", svc, 'kernel="rbf"; for a linear kernel use LinearSVC')


def _name_knn(knn: Estimator) -> str:
    plain = knn.weights in ("uniform", "distance", None) and knn.n_neighbors <= keys.MAX_NEIGHBOURS
    needs = (
        'the Euclidean or Manhattan metric, "uniform" or "distance" weights, '
        f"and {keys.MAX_NEIGHBOURS} neighbours at most"
    )
    return _only(plain and _metric(knn) in _METRICS, "knn", knn, needs)


def _name_boosted(boosted: Estimator) -> str:
    plain = boosted.loss == "log_loss" and boosted.init in (None, "zero")
    return _only(plain, "boosted-trees", boosted, 'loss="log_loss" and no init estimator')


def _name_bagging(bagging: Estimator) -> str:
    if type(bagging.estimator) is GradientBoostingClassifier:
        return _name_boosted(bagging.estimator)
    trees = type(bagging.estimator) in (type(None), DecisionTreeClassifier, ExtraTreeClassifier)
    return _only(trees, "bagged-trees", bagging, "decision trees or a GradientBoostingClassifier inside")


_NAMES: dict[type, str | Callable[[Estimator], str]] = {
    LinearDiscriminantAnalysis: "lda",
    LogisticRegression: "logistic",
    SGDClassifier: lambda sgd: "logistic" if sgd.loss == "log_loss" else "svm-linear",
    LinearSVC: "svm-linear",
    SVC: _name_svc,
    NuSVC: _name_svc,
    KNeighborsClassifier: _name_knn,
    DecisionTreeClassifier: "forest",
    RandomForestClassifier: "forest",
    ExtraTreesClassifier: "forest",
    BaggingClassifier: _name_bagging,
    GradientBoostingClassifier: _name_boosted,
}


def name_of(estimator: object) -> str:
    """The classifier that can hold this estimator. A subclass may predict in its own way, so is refused."""
    if (name := _NAMES.get(type(estimator))) is None:
        given = f"the class {estimator.__name__}" if isinstance(estimator, type) else type(estimator).__name__
        raise InputError(
            f"{given} is not an estimator that can run on a device.\n"
            f"Pass an instance of one of: {', '.join(kind.__name__ for kind in _NAMES)}."
        )
    return name if isinstance(name, str) else name(estimator)
