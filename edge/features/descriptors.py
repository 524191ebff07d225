"""Features that compare lanes, and the descriptors of Khushaba and of Islam."""

import math

from myoedge.features.graph import (
    Node,
    across,
    delay,
    difference,
    exceeds,
    exp2,
    log2,
    of_lane,
    ratio,
    sample,
    stored,
)
from myoedge.features.setting import Setting, X, power

_LN2 = math.log(2)
_GAP = X - sample(1)
_TSD_BITS = (12, 12, 12, 12, 14, 14, 10)
FUSION_LAG = 3
"""Decisions between the two windows that fTDD multiplies."""


def correlation(s: Setting) -> Node:
    sums = of_lane(0, s.total(X)) * of_lane(1, s.total(X))
    spread = (of_lane(0, s.log_variance(X)) + of_lane(1, s.log_variance(X))) * 0.5 + 2 * math.log2(s.frames)
    return stored(ratio(s.total(X * sample(1)) * s.frames - sums, spread), 14)


def normalised(s: Setting) -> tuple[Node, ...]:
    """SNTDF's seven. Dividing the window by the RMS of all lanes is a subtraction of logarithms."""
    level = log2(across(s.floored(X * X, 2), s.lanes)) - math.log2(s.frames * s.lanes)
    sizes = [power(s.log_mean(abs(difference(X, order))) - level * 0.5) for order in range(3)]
    powers = [power(s.log_power(difference(X, order)) - level) for order in range(4)]
    return sizes[0], *powers, *sizes[1:]


def _views(s: Setting, signal: Node) -> tuple[tuple[Node, float], ...]:
    """The signal in counts and ``ln(signal^2 + 1)^2``, each as a node and the log2 of a factor on it."""
    one = max(1, round(s.count**2))
    logarithm = (log2(signal * signal + one) - math.log2(one)).at(10)
    return (signal, -math.log2(s.count)), ((logarithm * logarithm).at(6), 2 * math.log2(_LN2))


def _log_moment(log_value: Node) -> Node:
    """Of ``value ** 0.1 / 0.1``."""
    return log_value * 0.1 + math.log2(10)


def _log_energy(s: Setting, signal: Node, factor: float) -> Node:
    return log2(s.total(signal * signal)) + 2 * factor


def _log_m0(s: Setting, signal: Node, factor: float) -> Node:
    return _log_moment(_log_energy(s, signal, factor) * 0.5)


def _log_gaps(m0: Node, m2: Node, m4: Node) -> tuple[Node, Node]:
    return log2(exp2(m0) - exp2(m2)), log2(exp2(m0) - exp2(m4))


def _log_spread(s: Setting, view: int) -> Node | float:
    """Of the standard deviation of m0 over every lane and pair."""
    columns = s.lanes * (s.lanes + 1) // 2
    if columns <= 2:
        return 0
    lane, pair = (exp2(_log_m0(s, *_views(s, signal)[view]), 12) for signal in (X, _GAP))
    first = across(lane, s.lanes) + across(pair, s.lanes, 2)
    second = across(lane * lane, s.lanes) + across(pair * pair, s.lanes, 2)
    return (log2(second * columns - first * first) - math.log2(columns * (columns - 1))) * 0.5


def _tsd_logs(s: Setting, x: Node, factor: float, spread: Node | float) -> list[Node]:
    d1, d2 = difference(x), difference(x, 2)
    m0 = _log_m0(s, x, factor)
    m2, m4 = (_log_moment(_log_energy(s, d, factor) * 0.5 - math.log2(s.frames - 1)) for d in (d1, d2))
    gap2, gap4 = _log_gaps(m0, m2, m4)
    variation = log2(s.total(x * x) * s.frames - s.total(x) * s.total(x)) * 0.5 - log2(s.total(abs(x)))
    # 2 x d2 = x^2 + d2^2 - (x - d2)^2, and squares need no long multiplication.
    twice_teager = s.total(d1 * d1) * 2 + s.total((x - d2) * (x - d2)) - s.total(x * x) - s.total(d2 * d2)
    return [
        m0 - spread,
        gap2 - spread,
        gap4 - spread,
        m0 - gap2 - gap4,
        m2 - (m0 + m4) * 0.5,
        variation + 0.5 * math.log2(s.frames / (s.frames - 1)),
        log2(twice_teager) + (2 * factor - 1),
    ]


def _tsd(s: Setting, signal: Node) -> tuple[Node, ...]:
    plain, warped = (_tsd_logs(s, *view, _log_spread(s, i)) for i, view in enumerate(_views(s, signal)))
    return tuple(
        stored(ratio(a * b, log2(abs(a) + abs(b)) - math.log2(_LN2)), bits)
        for a, b, bits in zip(plain, warped, _TSD_BITS, strict=True)
    )


def tsd_lane(s: Setting) -> tuple[Node, ...]:
    return _tsd(s, X)


def tsd_pair(s: Setting) -> tuple[Node, ...]:
    return _tsd(s, _GAP)


def _ftdd_logs(s: Setting, x: Node, factor: float) -> list[Node]:
    d2, d4 = difference(x, 2), difference(x, 4)
    m0 = _log_m0(s, x, factor)
    m2, m4 = (_log_moment((_log_energy(s, d, factor) - math.log2(s.frames - 1)) * 0.5) for d in (d2, d4))
    gap2, gap4 = _log_gaps(m0, m2, m4)
    lengths = log2(s.total(abs(d2))) - log2(s.total(abs(d4)))
    return [m0, gap2, gap4, m0 - (gap2 + gap4) * 0.5, m2 - (m0 + m4) * 0.5, lengths]


def ftdd(s: Setting) -> tuple[Node, ...]:
    plain, warped = (_ftdd_logs(s, *view) for view in _views(s, X))
    return tuple(
        _fused(ratio(a * b, log2(a * a + b * b) - 1, most=0).at(14))
        for a, b in zip(plain, warped, strict=True)
    )


def _fused(now: Node) -> Node:
    """Times its earlier value; times itself until there is one."""
    earlier = now + 2  # Never zero, so a zero means that the stream is too young.
    for _ in range(FUSION_LAG):
        earlier = delay(earlier)
    return stored(now * (now + (earlier - 2 - now) * exceeds(earlier, 0)), 14)
