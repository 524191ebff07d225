"""The recipe's ``[classifier]`` keys for ``cnn`` and ``cnn-features``."""

from dataclasses import dataclass
from typing import Literal

from myoedge.core.errors import InputError
from myoedge.core.schema import between, check_range, check_ranges

MAX_LAYERS = 16
MAX_CHANNELS = 1024
MAX_TAPS = 16384
"""Products in one sum. Each is below 2^15, so a sum stays below 2^29."""

_KEYS = {
    "conv": ("filters", "width", "stride", "relu"),
    "depthwise": ("filters", "width", "stride", "relu"),
    "dense": ("filters", "relu"),
    "average": ("width", "stride"),
    "max": ("width", "stride"),
}


@dataclass(frozen=True)
class LayerOptions:
    kind: Literal["conv", "depthwise", "dense", "average", "max"]
    filters: int | None = between(None, 1, MAX_CHANNELS)
    """Outputs for each column; for ``depthwise``, for each channel of it."""
    width: int | None = between(None, 1, MAX_TAPS)
    """In columns of the layer before. By default a convolution takes one, and a pool all."""
    stride: int | None = between(None, 1, MAX_TAPS)
    """By default a convolution moves one column, and a pool its width."""
    relu: bool | None = None
    """On by default."""

    def __post_init__(self) -> None:
        keys = _KEYS[self.kind]
        for key in _KEYS["conv"]:
            if getattr(self, key) is not None and key not in keys:
                raise InputError(
                    f"classifier.layers: {key} means nothing to a layer of kind {self.kind!r}.",
                    f"Its keys are {', '.join(keys)}.",
                )
        if "filters" in keys and self.filters is None:
            raise InputError(
                f"classifier.layers: a layer of kind {self.kind!r} has no filters.", "Add filters = 8, say."
            )
        check_ranges(self, "classifier.layers.")


@dataclass(frozen=True)
class Options:
    layers: tuple[LayerOptions, ...] | None = None
    """A dense layer with a score for each class always follows them."""
    epochs: int = between(60, 1, 10_000)
    """At most, in the search for the best one."""
    patience: int = between(10, 1, 10_000)
    """The search stops after this many epochs with no gain on the held-out repetitions."""
    learning_rate: float = between(0.01, 1e-6, 1)
    weight_decay: float = between(0.05, 0, 1)
    dropout: float = between(0.0, 0, 0.9)
    """Before each layer that has one column of output and weights to learn."""
    clip_percentile: float = between(99.0, 50, 100)
    """This share of the training input fits int8, and the rest saturates."""
    fine_tune: bool | Literal["auto"] = "auto"
    """Quantisation-aware training. ``auto``: when rounding to int8 costs over half a point."""

    def __post_init__(self) -> None:
        if self.layers is not None:
            check_range("the number of classifier.layers", len(self.layers), 0, MAX_LAYERS)
        check_ranges(self, "classifier.")


@dataclass(frozen=True)
class SignalOptions(Options):
    gain_db: float = between(2.5, 0, 20)
    """Augmentation: the standard deviation of a random gain on each window."""
    channel_gain_db: float = between(1.2, 0, 20)
    """The same, for each channel of it."""


@dataclass(frozen=True)
class FeatureOptions(Options):
    learning_rate: float = between(0.003, 1e-6, 1)
    dropout: float = between(0.3, 0, 0.9)
    clip_percentile: float = between(99.9, 50, 100)
    noise: float = between(0.5, 0, 10)
    """Augmentation: Gaussian noise, as a share of each feature's standard deviation."""
