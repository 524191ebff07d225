"""The scikit-learn estimators behind the classifiers, and which of a user's own can stand in for them."""

import warnings
from collections.abc import Callable, Mapping
from typing import Any, Literal

from sklearn.base import clone
from sklearn.decomposition import PCA, FastICA, IncrementalPCA, TruncatedSVD
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis, QuadraticDiscriminantAnalysis
from sklearn.ensemble import (
    BaggingClassifier,
    ExtraTreesClassifier,
    GradientBoostingClassifier,
    RandomForestClassifier,
)
from sklearn.exceptions import ConvergenceWarning
from sklearn.feature_selection import SelectorMixin
from sklearn.linear_model import (
    LogisticRegression,
    LogisticRegressionCV,
    RidgeClassifier,
    RidgeClassifierCV,
    SGDClassifier,
)
from sklearn.naive_bayes import GaussianNB, MultinomialNB
from sklearn.neighbors import KNeighborsClassifier
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import MaxAbsScaler, MinMaxScaler, RobustScaler, StandardScaler
from sklearn.svm import SVC, LinearSVC, NuSVC
from sklearn.tree import DecisionTreeClassifier, ExtraTreeClassifier

from myoedge.classifiers import options as keys
from myoedge.core.arrays import Floats, Int16s
from myoedge.core.errors import InputError, unknown
from myoedge.core.schema import Setting, from_plain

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


_MAKERS: dict[str, tuple[Callable[[Any, int], Estimator], type]] = {
    "logistic": (_logistic, keys.LogisticOptions),
    "svm-linear": (_linear_svm, keys.LinearSvmOptions),
    "svm-rbf": (_rbf_svm, keys.RbfSvmOptions),
    "knn": (_knn, keys.KnnOptions),
    "forest": (_forest, keys.ForestOptions),
    "bagged-trees": (_forest, keys.BaggedOptions),
    "boosted-trees": (_boosted, keys.BoostedOptions),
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
    make, kind = _MAKERS[name]
    settings: object = from_plain(kind, options or {}, "classifier")
    estimator = make(settings, len(labels)) if own is None else clone(own)
    with warnings.catch_warnings():
        if own is None:  # The held-out accuracy says whether the fit is good enough.
            warnings.simplefilter("ignore", ConvergenceWarning)
        return fit_seeded(estimator, features, labels, seed)


def fit_seeded(
    estimator: Estimator, features: Floats, labels: Int16s, seed: int, **more: object
) -> Estimator:
    """Fit it, with the recipe's seed unless it has its own. A search's candidates get that seed too."""
    for key, value in estimator.get_params(deep=is_search(estimator)).items():
        if key.endswith("random_state") and value is None:
            estimator.set_params(**{key: seed})
    try:
        return estimator.fit(features, labels, **more)
    except ValueError as error:
        raise InputError(
            f"scikit-learn could not fit {type(estimator).__name__} to {len(labels)} windows: {error}",
            "Check its settings, or add recordings.",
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
        raise InputError(f"this {type(estimator).__name__} cannot run on a device.", f"It needs {needs}.")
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
    LogisticRegressionCV: "logistic",
    RidgeClassifier: "ridge",
    RidgeClassifierCV: "ridge",
    MLPClassifier: "mlp",
    QuadraticDiscriminantAnalysis: "qda",
    GaussianNB: "naive-bayes",
    MultinomialNB: "naive-bayes",
}
_AFFINE = (
    StandardScaler, MinMaxScaler, MaxAbsScaler, RobustScaler, PCA, IncrementalPCA, TruncatedSVD, FastICA,
    LinearDiscriminantAnalysis,
)  # fmt: skip


def is_search(estimator: object) -> bool:
    """Whether it is one of scikit-learn's searches for the best settings."""
    kind = type(estimator)
    return kind.__module__.startswith("sklearn.model_selection") and kind.__name__.endswith("SearchCV")


def steps_of(estimator: Estimator) -> list[Estimator]:
    """A pipeline's steps, or the estimator alone. A search stands for its best estimator, once it has one."""
    if is_search(estimator):
        best = getattr(estimator, "best_params_", {})
        return steps_of(
            estimator.best_estimator_
            if hasattr(estimator, "best_estimator_")
            else clone(estimator.estimator).set_params(**best)
        )
    if type(estimator) is not Pipeline:
        return [estimator]
    inner = [step for _, step in estimator.steps if step not in (None, "passthrough")]
    if any(is_search(step) and not hasattr(step, "best_params_") for step in inner):
        raise InputError(
            "a search inside a pipeline cannot be run here.", "Put the pipeline inside the search."
        )
    return [each for step in inner for each in steps_of(step)] or [estimator]


def _check_step(step: Estimator) -> None:
    if not (type(step) in _AFFINE or isinstance(step, SelectorMixin)):
        raise InputError(
            f"{type(step).__name__} is not a step of a pipeline that can run on a device.",
            f"These are: {', '.join(kind.__name__ for kind in _AFFINE)}, and the feature selectors.",
        )
    _only(not getattr(step, "clip", False), "", step, "clip=False")


def name_of(estimator: object) -> str:
    """The classifier that can hold this estimator. A subclass may predict in its own way, so is refused."""
    *steps, estimator = steps_of(estimator)
    for step in steps:
        _check_step(step)
    if (name := _NAMES.get(type(estimator))) is None:
        given = f"the class {estimator.__name__}" if isinstance(estimator, type) else type(estimator).__name__
        raise InputError(
            f"{given} is not an estimator that can run on a device.",
            f"Pass an instance of one of: {', '.join(kind.__name__ for kind in _NAMES)}; or a Pipeline "
            "that ends in one, or a search over one.",
        )
    return name if isinstance(name, str) else name(estimator)
