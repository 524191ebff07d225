"""The classifiers that a recipe can name, and the forms in which model files hold them."""

from dataclasses import dataclass

from myoedge.errors import unknown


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


_HERE = "myoedge.classifiers"

METHODS = {
    "lda": Method(f"{_HERE}.lda:fit", f"{_HERE}.lda:Options"),
    "cnn": Method(f"{_HERE}.cnn.fit:fit_signal", f"{_HERE}.cnn.options:SignalOptions", True, slow=True),
    "cnn-features": Method(f"{_HERE}.cnn.fit:fit_features", f"{_HERE}.cnn.options:FeatureOptions", slow=True),
}

STORED = {
    "linear": f"{_HERE}.linear:Linear",
    "float-linear": f"{_HERE}.linear:FloatLinear",
    "cnn": f"{_HERE}.cnn.network:Network",
    "float-cnn": f"{_HERE}.cnn.network:FloatNetwork",
}


def method(name: str) -> Method:
    if name not in METHODS:
        raise unknown("classifier", name, METHODS)
    return METHODS[name]
