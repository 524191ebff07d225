"""The recipe keys of the classifiers that scikit-learn fits. A budget of 0 means no limit."""

from dataclasses import dataclass
from typing import Literal

from myoedge.core.schema import between, check_ranges

MAX_NEIGHBOURS = 64
MAX_DEPTH = 100
"""C99 promises 127 levels of nested blocks."""

SplitFeatures = Literal["sqrt", "log2", "all"] | float
"""The features that each split may choose among: a rule, or a fraction of them all."""


@dataclass(frozen=True)
class ClassifierOptions:
    """Checks a subclass's ranges. By itself, it is for a classifier whose settings are all its estimator's."""

    def __post_init__(self) -> None:
        check_ranges(self, "classifier.")


@dataclass(frozen=True)
class LogisticOptions(ClassifierOptions):
    c: float = between(0.1, 1e-6, 1e6)
    """Inverse strength of the L2 penalty."""
    solver: Literal["lbfgs", "sgd"] = "lbfgs"


@dataclass(frozen=True)
class LinearSvmOptions(ClassifierOptions):
    c: float = between(0.01, 1e-6, 1e6)
    solver: Literal["liblinear", "sgd"] = "liblinear"


@dataclass(frozen=True)
class RbfSvmOptions(ClassifierOptions):
    c: float = between(1.0, 1e-6, 1e6)
    gamma: Literal["scale"] | float = between("scale", 1e-6, 1e3)
    """Of ``exp(-gamma * distance^2)``. MATLAB's kernel scale ``s`` is a gamma of ``1 / s^2``."""
    max_vectors: int = between(256, 0, 10**6)


@dataclass(frozen=True)
class KnnOptions(ClassifierOptions):
    neighbours: int = between(5, 1, MAX_NEIGHBOURS)
    distance: Literal["euclidean", "manhattan"] = "euclidean"
    weights: Literal["uniform", "distance"] = "distance"
    max_prototypes: int = between(256, 0, 10**6)


@dataclass(frozen=True)
class ForestOptions(ClassifierOptions):
    trees: int = between(20, 1, 5000)
    depth: int = between(12, 1, MAX_DEPTH)
    min_leaf: int = between(1, 1, 10**6)
    """Windows in a leaf, at least."""
    split_features: SplitFeatures = between("sqrt", 1e-4, 1)
    criterion: Literal["gini", "entropy"] = "gini"
    max_nodes: int = between(4000, 0, 10**8)


@dataclass(frozen=True)
class BaggedOptions(ForestOptions):
    split_features: SplitFeatures = between("all", 1e-4, 1)


@dataclass(frozen=True)
class BoostedOptions(ClassifierOptions):
    rounds: int = between(30, 1, 5000)
    """Each adds a tree for every class, or one tree for two classes."""
    depth: int = between(3, 1, MAX_DEPTH)
    learning_rate: float = between(0.2, 1e-4, 1)
    subsample: float = between(0.5, 0.01, 1)
    """The fraction of the windows that each round sees."""
    min_leaf: int = between(5, 1, 10**6)
    split_features: SplitFeatures = between("sqrt", 1e-4, 1)
    bags: int = between(1, 1, 100)
    """Above 1, so many boosted models are fitted on bootstrap samples, and their probabilities averaged."""
    max_nodes: int = between(6000, 0, 10**8)
