"""What a feature's definition may depend on, and the forms in which its result is stored."""

import math
from dataclasses import dataclass, field

from myoedge.features import graph
from myoedge.features.graph import Node, exp2, log2, stored

X = graph.sample()
"""The lane's signal."""

_LOG_BITS = 9
_LINEAR_BITS = 1


@dataclass(frozen=True)
class Scope:
    """What a definition is given: the window that it is computed over, and the usual sums and logarithms."""

    frames: int
    """In a window."""
    rate_hz: float
    lanes: int
    count: float
    """Filtered units in one ADC count."""
    log: bool
    threshold: int
    """For ``wamp``, in filtered units."""
    block: int = 1
    """Frames that share a sum. The window is a whole number of them."""
    names: dict[Node, tuple[str, tuple[Node, ...]]] = field(default_factory=dict, compare=False, repr=False)
    constants: dict[Node, tuple[str, str]] = field(default_factory=dict, compare=False, repr=False)
    numbers: dict[str, tuple[float, str]] = field(default_factory=dict, compare=False, repr=False)
    """These three are for the readers of the generated C, and change no value."""

    def named(self, name: str, value: Node, *terms: Node) -> Node:
        """The value, which the generated C will call by this name. Each ``{}`` stands for the name of a term."""
        self.names.setdefault(value, (name, terms))
        return value

    def with_constant(self, name: str, meaning: str, value: Node) -> Node:
        """The result of an operation with a constant, which the generated C will define under this name."""
        self.constants.setdefault(value, (name, meaning))
        return value

    def number(self, name: str, meaning: str, value: float) -> float:
        """A fraction, which the generated C will define under this name wherever it is used."""
        self.numbers[name] = value, meaning
        return value

    def times_frames(self, value: Node) -> Node:
        """The value times the window's length."""
        return self.with_constant("WINDOW_FRAMES", "frames in a window", value * self.frames)

    @property
    def log_frames(self) -> float:
        """What turns the logarithm of a mean into that of a sum."""
        return math.log2(self.frames)

    @property
    def floor(self) -> float:
        """An amplitude that is added under each logarithm, so that silence is no outlier."""
        return max(self.count / 4, 0.25)

    def total(self, term: Node) -> Node:
        """The sum over the window of a term that has a value at every frame."""
        return graph.total(term, self.frames)

    def floored(self, term: Node, degree: float) -> Node:
        """The sum of a term that is an amplitude to the power of ``degree``, with the floor added."""
        return self.named("floored_{}", self.with_floor(self.total(term), degree), term)

    def with_floor(self, total: Node, degree: float) -> Node:
        """The same from a sum over the window."""
        floored = total + math.ceil(self.frames * math.pow(self.floor, degree))
        kind = {0.5: "roots", 1: "sizes", 2: "squares"}.get(degree, "terms")
        meaning = f"added to a window's sum of {kind}, so that silence is no outlier"
        return self.with_constant(f"FLOOR_OF_{kind.upper()}", meaning, floored)

    def log_mean(self, term: Node, degree: float = 1) -> Node:
        """log2 of the term's mean over the window, with the floor added."""
        log_sum = self.named("log2_sum_{}", log2(self.floored(term, degree)), term)
        return self.named("log2_mean_{}", log_sum - self.log_frames, term)

    def log_power(self, signal: Node) -> Node:
        """log2 of the mean square."""
        return self.log_mean(signal * signal, 2)

    def log_variance(self, signal: Node) -> Node:
        """log2 of the mean square about the window's mean."""
        total = self.total(signal)
        scatter = self.named(
            "scatter_{}", self.times_frames(self.floored(signal * signal, 2)) - total * total, signal
        )
        return self.named("log2_variance_{}", log2(scatter) - 2 * self.log_frames, signal)

    def amplitude(self, logarithm: Node, spare_bits: int = 0) -> Node:
        """An amplitude from its logarithm. ``spare_bits`` makes room for a sum of many."""
        if self.log:
            return stored(logarithm, _LOG_BITS)
        return stored(exp2(logarithm, _LINEAR_BITS - spare_bits), _LINEAR_BITS - spare_bits)


def power(logarithm: Node) -> Node:
    """Powers span too many decades for 16 bits, so they are always stored as logarithms."""
    return stored(logarithm, _LOG_BITS)
