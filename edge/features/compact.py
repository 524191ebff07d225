"""The features that only the ``compact`` set has. With ``share`` and ``levels`` they need seven sums a lane.

None changes with a gain that all channels share, so effort shows in ``levels`` alone. Sums of sizes stand in for
sums of squares wherever they do as well, since they fit 32 bits and need no product.
"""

from myoedge.features.graph import (
    Node,
    capped_total,
    delay,
    difference,
    least_block,
    log2,
    maximum,
    minimum,
    of_lane,
    sample,
    stored,
)
from myoedge.features.scope import Scope, X

STRIDE = abs(X - delay(delay(X)))
ABOVE, BELOW = (half * half for half in (maximum(X, 0), minimum(X, 0)))
DISTANCE = abs(X - sample(1))
_BITS = 11
_CAPPED_BLOCK = 128
"""A block of up to so many frames keeps its squares in 32 bits. They fill up at an RMS of 8,192 filtered units."""


def _log_sum(s: Scope, term: Node) -> Node:
    return s.named("log2_sum_{}", log2(s.floored(term, 1)), term)


def roughness(s: Scope) -> tuple[Node, Node]:
    """How far the signal moves in one frame for its size, and in two frames for that. Both follow the spectrum."""
    size, step, stride = (
        _log_sum(s, each) for each in (abs(X), abs(difference(X)), s.named("strides", STRIDE))
    )
    return stored(step - size, _BITS), stored(stride - step, _BITS)


def spikiness(s: Scope) -> tuple[Node, Node]:
    """The power for the size, which few motor units near the electrode raise; and which way their spikes point."""
    logarithms = []
    for name, term in (("squares_above", ABOVE), ("squares_below", BELOW)):
        s.named(name, term)
        total = capped_total(term, s.frames, s.block) if s.block <= _CAPPED_BLOCK else s.total(term)
        logarithms.append(s.named("log2_sum_{}", log2(s.with_floor(total, 2)), term))
    above, below = logarithms
    power = (above + below) * 0.5 + 1
    return stored(power - _log_sum(s, abs(X)) * 2 + s.log_frames, _BITS), stored(above - below, 10)


def dip(s: Scope) -> Node:
    """The quietest block's size for the window's. It is 0 if the window is one block."""
    blocks = s.frames // s.block
    least = s.with_constant("WINDOW_BLOCKS", "blocks in a window", least_block(abs(X), s.block) * blocks)
    return stored(log2(s.with_floor(least, 1)) - _log_sum(s, abs(X)), _BITS)


def contrast(s: Scope) -> Node:
    """The size of two channels' difference for their own sizes. It falls as they see the same motor units."""
    size = s.floored(abs(X), 1)
    sizes = s.named("both_sizes", of_lane(0, size) + of_lane(1, size))
    return stored(_log_sum(s, s.named("distance", DISTANCE)) - log2(sizes), _BITS)
