"""The settings of a float model."""

from dataclasses import dataclass

from myoedge.classifiers.options import ClassifierOptions
from myoedge.core.schema import between


@dataclass(frozen=True)
class FloatModelOptions(ClassifierOptions):
    """The keys that a float model takes in ``vary.classifier``."""

    history: int = between(1, 1, 1000)
    """Windows in a sequence, the latest last. With 1, a network reads one window's features in turn."""
    units: int | None = between(None, 1, 4096)
    """Of the recurrent layer, or the states of an HMM. By default the paper's."""
    epochs: int = between(30, 1, 10_000)
    learning_rate: float = between(0.001, 1e-7, 1)
