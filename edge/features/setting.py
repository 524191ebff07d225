"""What a feature's definition may depend on, and the forms in which its result is stored."""

import math
from dataclasses import dataclass

from myoedge.features import graph
from myoedge.features.graph import Node, exp2, log2, stored

X = graph.sample()
"""The lane's signal."""

_LOG_BITS = 9
_LINEAR_BITS = 1


@dataclass(frozen=True)
class Setting:
    frames: int
    """In a window."""
    rate_hz: float
    lanes: int
    count: float
    """Filtered units in one ADC count."""
    log: bool
    threshold: int
    """For ``wamp``, in filtered units."""

    @property
    def floor(self) -> float:
        """An amplitude that is added under each logarithm, so that silence is no outlier."""
        return max(self.count / 4, 0.25)

    def total(self, term: Node) -> Node:
        return graph.total(term, self.frames)

    def floored(self, term: Node, degree: float) -> Node:
        """The sum of a term that is an amplitude to the power of ``degree``, with the floor added."""
        return self.total(term) + math.ceil(self.frames * math.pow(self.floor, degree))

    def log_mean(self, term: Node, degree: float = 1) -> Node:
        return log2(self.floored(term, degree)) - math.log2(self.frames)

    def log_power(self, signal: Node) -> Node:
        return self.log_mean(signal * signal, 2)

    def log_variance(self, signal: Node) -> Node:
        spread = self.floored(signal * signal, 2) * self.frames - self.total(signal) * self.total(signal)
        return log2(spread) - 2 * math.log2(self.frames)

    def amplitude(self, logarithm: Node, spare_bits: int = 0) -> Node:
        """An amplitude from its logarithm. ``spare_bits`` makes room for a sum of many."""
        if self.log:
            return stored(logarithm, _LOG_BITS)
        return stored(exp2(logarithm, _LINEAR_BITS - spare_bits), _LINEAR_BITS - spare_bits)


def power(logarithm: Node) -> Node:
    """Powers span too many decades for 16 bits, so they are always stored as logarithms."""
    return stored(logarithm, _LOG_BITS)
