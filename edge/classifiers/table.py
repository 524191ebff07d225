"""The classifiers that a recipe can name, and the forms in which model files hold them."""

from dataclasses import dataclass

from myoedge.core.errors import unknown


@dataclass(frozen=True)
class Method:
    fit: str
    """A function from ``Task`` to ``Fitted``."""
    options: str
    """The frozen dataclass of its recipe keys."""
    reads_signal: bool = False
    """It takes the filtered samples, so no features are computed."""
    slow: bool = False
    """Cross-validation holds out one fold only."""
    shrink: str = "Use fewer features (--top-k, --channels)"
    """What makes it smaller, as the start of a sentence."""


_HERE = "myoedge.classifiers"
_FEWER_NODES = "Lower classifier.max_nodes"
_FEWER_FILTERS = "Use fewer filters or wider pools in classifier.layers"

METHODS = {
    "lda": Method(f"{_HERE}.lda:fit", f"{_HERE}.lda:Options"),
    "logistic": Method(f"{_HERE}.hyperplanes:fit_logistic", f"{_HERE}.options:LogisticOptions"),
    "svm-linear": Method(f"{_HERE}.hyperplanes:fit_svm", f"{_HERE}.options:LinearSvmOptions"),
    "svm-rbf": Method(
        f"{_HERE}.svm_fit:fit", f"{_HERE}.options:RbfSvmOptions", shrink="Lower classifier.max_vectors"
    ),
    "knn": Method(
        f"{_HERE}.knn_fit:fit", f"{_HERE}.options:KnnOptions", shrink="Lower classifier.max_prototypes"
    ),
    "forest": Method(f"{_HERE}.forest:fit_forest", f"{_HERE}.options:ForestOptions", shrink=_FEWER_NODES),
    "bagged-trees": Method(
        f"{_HERE}.forest:fit_bagged", f"{_HERE}.options:BaggedOptions", shrink=_FEWER_NODES
    ),
    "boosted-trees": Method(f"{_HERE}.boosting:fit", f"{_HERE}.options:BoostedOptions", shrink=_FEWER_NODES),
    "cnn": Method(
        f"{_HERE}.cnn.fit:fit_signal",
        f"{_HERE}.cnn.options:SignalOptions",
        True,
        slow=True,
        shrink=_FEWER_FILTERS,
    ),
    "cnn-features": Method(
        f"{_HERE}.cnn.fit:fit_features",
        f"{_HERE}.cnn.options:FeatureOptions",
        slow=True,
        shrink=_FEWER_FILTERS,
    ),
    "direct": Method(f"{_HERE}.direct:fit", f"{_HERE}.direct:Options"),
}

IMPORTED = "imported"
_NO_OPTIONS = f"{_HERE}.options:ClassifierOptions"
_FROM_ESTIMATOR = Method(f"{_HERE}.own:fit_given", _NO_OPTIONS)
_GIVEN = {
    IMPORTED: Method(
        f"{_HERE}.imported.graph:fit",
        f"{_HERE}.imported.graph:Options",
        True,
        shrink="Import a smaller network",
    ),
    "mlp": Method(_FROM_ESTIMATOR.fit, _NO_OPTIONS, shrink="Lower the estimator's hidden_layer_sizes"),
    **dict.fromkeys(("ridge", "qda", "naive-bayes"), _FROM_ESTIMATOR),
}
"""A model's recipe may name these, but only a user's own network or estimator gives one."""

STORED = {
    "linear": f"{_HERE}.linear:Linear",
    "float-linear": f"{_HERE}.linear:FloatLinear",
    "svm": f"{_HERE}.svm:Svm",
    "float-svm": f"{_HERE}.svm:FloatSvm",
    "knn": f"{_HERE}.knn:Knn",
    "float-knn": f"{_HERE}.knn:FloatKnn",
    "trees": f"{_HERE}.trees:Trees",
    "float-trees": f"{_HERE}.trees:FloatTrees",
    "bags": f"{_HERE}.trees:Bags",
    "float-bags": f"{_HERE}.trees:FloatBags",
    "projected": f"{_HERE}.srda:Projected",
    "float-projected": f"{_HERE}.srda:FloatProjected",
    "cnn": f"{_HERE}.cnn.network:Network",
    "float-cnn": f"{_HERE}.cnn.network:FloatNetwork",
    "imported": f"{_HERE}.imported.graph:Graph",
    "float-imported": f"{_HERE}.imported.graph:FloatGraph",
    "mlp": f"{_HERE}.perceptron:Perceptron",
    "float-mlp": f"{_HERE}.perceptron:FloatPerceptron",
    "quadratic": f"{_HERE}.quadratic:Quadratic",
    "float-quadratic": f"{_HERE}.quadratic:FloatQuadratic",
}


def method(name: str) -> Method:
    if name in _GIVEN:
        return _GIVEN[name]
    if name not in METHODS:
        raise unknown("classifier", name, METHODS)
    return METHODS[name]
