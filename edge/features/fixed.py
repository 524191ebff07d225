"""The operations of a user's formula, each of which chooses its own number format.

``graph.py`` is exact and leaves formats to its caller. Here, low bits are dropped wherever the worst case would not
fit, and plain numbers may stand anywhere. Models store formulas, so none of these choices may ever change.
"""

import functools
import math
from collections.abc import Callable

from myoedge.core.errors import InputError
from myoedge.features import graph
from myoedge.features.arithmetic import LOG_BITS
from myoedge.features.graph import Node

Value = Node | float

_WIDE, _NARROW = 61, 30
"""Bits that a magnitude may have in an int64 and in an int32, with room for a rounding or an addition."""
_MOST_FRACTION = 32
_LEAST_FACTOR, _MOST_FACTOR = 12, 20
"""Significant bits of a constant factor."""
_QUOTIENT_BITS = 14


def _width(a: Node) -> int:
    return a.bound.bit_length()


def _within(a: Node, width: int) -> Node:
    """Rounded so that its magnitude has no more than so many bits."""
    return a.at(min(a.bits - max(0, _width(a) - width), _MOST_FRACTION))


def _at_most(a: Node, bits: int) -> int:
    """So many fractional bits, or as many as 64 bits leave room for."""
    return min(bits, a.bits + _WIDE - _width(a))


def _alike(a: Node, b: Value) -> tuple[Node, Value]:
    """With one binary point, which is fine enough for a number's fraction."""
    if isinstance(b, Node):
        bits = _at_most(a, _at_most(b, max(a.bits, b.bits)))
        return a.at(bits), b.at(bits)
    return a.at(_at_most(a, max(a.bits, 0 if b == int(b) else LOG_BITS))), b


def _commuting(
    of_nodes: Callable[[Node, Value], Node], of_numbers: Callable[[float, float], float], a: Value, b: Value
) -> Value:
    if isinstance(a, Node):
        return of_nodes(*_alike(a, b))
    return of_nodes(*_alike(b, a)) if isinstance(b, Node) else of_numbers(a, b)


add = functools.partial(_commuting, Node.__add__, float.__add__)
minimum = functools.partial(_commuting, graph.minimum, min)
maximum = functools.partial(_commuting, graph.maximum, max)


def subtract(a: Value, b: Value) -> Value:
    """``a - b``."""
    if not isinstance(a, Node):
        return add(-b, a)
    a, b = _alike(a, b)
    return a - b


def multiply(a: Value, b: Value) -> Value:
    """``a * b``. Where that could leave 64 bits, the wider factor loses low bits first."""
    if not isinstance(a, Node):
        return multiply(b, a) if isinstance(b, Node) else a * b
    if isinstance(b, Node):
        a = _within(a, max(_WIDE - _width(b), _NARROW))
        return _within(a * _within(b, _WIDE - _width(a)), _WIDE)
    if b == int(b):
        if abs(b) >= 2**31:
            raise OverflowError("a factor must be below 2^31")
        return _within(a, _WIDE - int(b).bit_length()) * b
    a = _within(a, _WIDE - _LEAST_FACTOR)
    exact = a * graph.constant(b, min(_MOST_FACTOR, _WIDE - _width(a)) - math.frexp(b)[1])
    return _within(exact.at(min(exact.bits, max(a.bits, LOG_BITS))), _WIDE)


def power(a: Value, factors: int) -> Value:
    """``a`` times itself."""
    if factors == 1:
        return a
    half = power(a, factors // 2)
    return multiply(multiply(half, half), a) if factors % 2 else multiply(half, half)


def divide(a: Value, b: Value) -> Value:
    """By a signal: in Q14, within +-65536, and 0 where the divisor is 0."""
    if not isinstance(b, Node):
        return multiply(a, 1 / b)
    if not isinstance(a, Node):
        return multiply(
            graph.signed(_quotient(-graph.log2(b) + math.log2(abs(a) or 1)), b), (a > 0) - (a < 0)
        )
    return graph.signed(graph.signed(_quotient(graph.log2(a) - graph.log2(b)), a), b)


def _quotient(logarithm: Node) -> Node:
    return graph.exp2(logarithm, _QUOTIENT_BITS)


def exceeds(a: Value, b: Value) -> Value:
    """1 where ``a > b``, else 0."""
    if isinstance(a, Node):
        a, b = graph.aligned(*_alike(a, b))
        if a is b or a.high <= b.low or a.low > b.high:
            raise InputError("a comparison comes out the same for every signal.", "Check its two sides.")
        return graph.exceeds(a, b)
    return exceeds(-b, -a) if isinstance(b, Node) else float(a > b)


def size(a: Value) -> Value:
    """The absolute value."""
    return abs(a) if isinstance(a, Node) else math.fabs(a)


def log2(a: Value) -> Value:
    """Of the magnitude, taken as at least the smallest that its format holds."""
    return graph.log2(a) if isinstance(a, Node) else math.log2(abs(a)) if a else -math.inf


def exp2(a: Value) -> Value:
    """In Q14, and at most 65536."""
    if not isinstance(a, Node):
        return float(2**a)
    return _quotient(graph.minimum(graph.maximum(*_alike(a, -32.0)), 32))


def sqrt(a: Value) -> Value:
    """Of the magnitude, with as many fractional bits as the largest root leaves, up to 16."""
    if not isinstance(a, Node):
        return math.sqrt(abs(a))
    bits = min(LOG_BITS, _NARROW - math.ceil((_width(a) - a.bits) / 2))
    return graph.signed(graph.exp2(graph.log2(a) * 0.5, bits, 64), abs(a))


def delay(a: Node, frames: int) -> Node:
    """Its value so many frames ago."""
    return delay(graph.delay(_within(a, _NARROW)), frames - 1) if frames else a


def across(a: Node, lanes: int) -> Node:
    """The sum over all lanes."""
    return graph.across(_within(a, _WIDE - lanes.bit_length()), lanes)


def _total(a: Node, frames: int) -> Node:
    return graph.total(_within(a, _WIDE - frames.bit_length()), frames)


def _mean(a: Node, frames: int) -> Node:
    mean = multiply(_total(a, frames), 1 / frames)
    assert isinstance(mean, Node)
    return mean


OVER_WINDOW: dict[str, Callable[[Node, int], Node]] = {
    "total": _total,
    "mean": _mean,
    "highest": lambda a, _: graph.peak(_within(a, _NARROW)),
    "lowest": lambda a, _: -graph.peak(-_within(a, _NARROW)),
}
"""From a value at every frame, and the window's length, to one at every decision."""
