"""The recipe's ``[features]`` table."""

from dataclasses import dataclass
from typing import Literal

from myoedge.errors import InputError
from myoedge.schema import check_range


@dataclass(frozen=True)
class FeatureOptions:
    names: tuple[str, ...] = ("default",)
    """Sets and single features, as ``myoedge features`` lists them."""
    log: bool = True
    """Amplitudes and powers are given as logarithms."""
    scaling: Literal["z-score", "min-max"] = "z-score"
    top_k: int | None = None
    """Keep only this many features, chosen by mRMR."""
    channels: tuple[int, ...] = ()
    """The channels to use, numbered from 1. Empty means all."""
    threshold: float | None = None
    """``wamp`` counts steps of more than this many counts. By default it follows the signal's range."""

    def __post_init__(self) -> None:
        if not self.names:
            raise InputError("--features (features.names) is empty.\nName a set, such as hudgins.")
        check_range("--top-k (features.top_k)", self.top_k, 1, 100_000)
        check_range("features.threshold", self.threshold, 0, 65535)
        if min(self.channels, default=1) < 1 or len(set(self.channels)) < len(self.channels):
            raise InputError(
                f"features.channels is {list(self.channels)}.\nNumber channels from 1, and give each once."
            )
