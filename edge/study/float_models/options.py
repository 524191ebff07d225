"""The settings of a float model."""

from dataclasses import dataclass

from myoedge.core.schema import check_range


@dataclass(frozen=True)
class FloatModelOptions:
    """The keys that a float model takes in ``vary.classifier``."""

    history: int = 1
    """Windows in a sequence, the latest last. With 1, a network reads one window's features in turn."""
    units: int | None = None
    """Of the recurrent layer, or the states of an HMM. By default the paper's."""
    epochs: int = 30
    learning_rate: float = 0.001

    def __post_init__(self) -> None:
        check_range("classifier.history", self.history, 1, 1000)
        check_range("classifier.units", self.units, 1, 4096)
        check_range("classifier.epochs", self.epochs, 1, 10_000)
        check_range("classifier.learning_rate", self.learning_rate, 1e-7, 1)
