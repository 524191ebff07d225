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
from myoedge.features.scope import Scope, X, power

_LN2 = math.log(2)
_GAP = X - sample(1)
_TSD_BITS = (12, 12, 12, 12, 14, 14, 10)
FUSION_LAG = 3
"""Decisions between the two windows that fTDD multiplies."""


def correlation(s: Scope) -> Node:
    sums = of_lane(0, s.total(X)) * of_lane(1, s.total(X))
    spread = (of_lane(0, s.log_variance(X)) + of_lane(1, s.log_variance(X))) * 0.5 + 2 * s.log_frames
    return stored(ratio(s.named("covariation", s.times_frames(s.total(X * sample(1))) - sums), spread), 14)


def normalised(s: Scope) -> tuple[Node, ...]:
    """SNTDF's seven. Dividing the window by the RMS of all lanes is a subtraction of logarithms."""
    level = log2(across(s.floored(X * X, 2), s.lanes)) - math.log2(s.frames * s.lanes)
    level = s.named("log2_power_of_all", level)
    sizes = [power(s.log_mean(abs(difference(X, order))) - level * 0.5) for order in range(3)]
    powers = [power(s.log_power(difference(X, order)) - level) for order in range(4)]
    return sizes[0], *powers, *sizes[1:]


def _views(s: Scope, signal: Node) -> tuple[tuple[Node, float], ...]:
    """The signal in counts and ``ln(signal^2 + 1)^2``, each as a node and the log2 of a factor on it."""
    one = max(1, round(s.count**2))
    square = s.with_constant("ONE_COUNT_SQUARED", "in filtered units", signal * signal + one)
    logarithm = (log2(square) - s.number("LOG2_COUNT_SQUARED", f"log2({one})", math.log2(one))).at(10)
    warped = s.named("warped_{}", (logarithm * logarithm).at(6), signal)
    log_count = s.number("LOG2_COUNT", "log2 of the filtered units in a count", math.log2(s.count))
    s.number("LOG2_LN2_TO_THE_4", "turns the square of log2(v)^2 into that of ln(v)^2", 4 * math.log2(_LN2))
    return (signal, -log_count), (warped, 2 * s.number("LOG2_LN2", "log2(ln 2)", math.log2(_LN2)))


def _log_moment(s: Scope, log_value: Node) -> Node:
    """Of ``value ** 0.1 / 0.1``."""
    return log_value * s.number("TENTH", "0.1", 0.1) + s.number("LOG2_TEN", "log2(10)", math.log2(10))


def _log_steps(s: Scope) -> float:
    return s.number("LOG2_STEPS", f"log2 of the window's {s.frames - 1} steps", math.log2(s.frames - 1))


def _log_energy(s: Scope, signal: Node, factor: float) -> Node:
    return log2(s.total(signal * signal)) + 2 * factor


def _log_m0(s: Scope, signal: Node, factor: float) -> Node:
    return s.named("log2_m0_{}", _log_moment(s, _log_energy(s, signal, factor) * 0.5), signal)


def _log_gaps(s: Scope, x: Node, *logarithms: Node) -> tuple[Node, Node]:
    """Of m0 - m2 and of m0 - m4, from the logarithms of those three moments of ``x``."""
    m0, m2, m4 = (
        s.named(f"m{order}_{{}}", exp2(s.named(f"log2_m{order}_{{}}", each, x)), x)
        for order, each in zip((0, 2, 4), logarithms, strict=True)
    )
    return s.named("log2_m0_less_m2_{}", log2(m0 - m2), x), s.named("log2_m0_less_m4_{}", log2(m0 - m4), x)


def _terms(s: Scope, x: Node, **logarithms: Node) -> list[Node]:
    return [s.named(f"log2_{name}_{{}}", each, x) for name, each in logarithms.items()]


def _log_spread(s: Scope, view: int) -> Node | float:
    """Of the standard deviation of m0 over every lane and pair."""
    columns = s.lanes * (s.lanes + 1) // 2
    if columns <= 2:
        return 0
    lane, pair = (exp2(_log_m0(s, *_views(s, signal)[view]), 12) for signal in (X, _GAP))
    first = across(lane, s.lanes) + across(pair, s.lanes, 2)
    second = across(lane * lane, s.lanes) + across(pair * pair, s.lanes, 2)
    return (
        log2(s.named("m0_scatter", second * columns - first * first)) - math.log2(columns * (columns - 1))
    ) * 0.5


def _tsd_logs(s: Scope, x: Node, factor: float, spread: Node | float) -> list[Node]:
    d1, d2 = difference(x), difference(x, 2)
    m0 = _log_m0(s, x, factor)
    m2, m4 = (_log_moment(s, _log_energy(s, d, factor) * 0.5 - _log_steps(s)) for d in (d1, d2))
    gap2, gap4 = _log_gaps(s, x, m0, m2, m4)
    variation = log2(s.times_frames(s.total(x * x)) - s.total(x) * s.total(x)) * 0.5 - log2(s.total(abs(x)))
    # 2 x d2 = x^2 + d2^2 - (x - d2)^2, and squares need no long multiplication.
    twice_teager = s.total(d1 * d1) * 2 + s.total((x - d2) * (x - d2)) - s.total(x * x) - s.total(d2 * d2)
    return _terms(
        s,
        x,
        relative_m0=m0 - spread,
        relative_m0_less_m2=gap2 - spread,
        relative_m0_less_m4=gap4 - spread,
        sparseness=m0 - gap2 - gap4,
        irregularity=m2 - (m0 + m4) * 0.5,
        variation=variation + 0.5 * math.log2(s.frames / (s.frames - 1)),
        teager=log2(s.named("twice_teager_{}", twice_teager, x)) + (2 * factor - 1),
    )


def _tsd(s: Scope, signal: Node) -> tuple[Node, ...]:
    plain, warped = (_tsd_logs(s, *view, _log_spread(s, i)) for i, view in enumerate(_views(s, signal)))
    values = []
    for part, (a, b, bits) in enumerate(zip(plain, warped, _TSD_BITS, strict=True), 1):
        below = s.named(f"tsd_{part}_divisor", abs(a) + abs(b))
        values.append(
            stored(ratio(s.named(f"tsd_{part}_product", a * b), log2(below) - math.log2(_LN2)), bits)
        )
    return tuple(values)


def tsd_lane(s: Scope) -> tuple[Node, ...]:
    return _tsd(s, X)


def tsd_pair(s: Scope) -> tuple[Node, ...]:
    return _tsd(s, _GAP)


def _ftdd_logs(s: Scope, x: Node, factor: float) -> list[Node]:
    d2, d4 = difference(x, 2), difference(x, 4)
    m0 = _log_m0(s, x, factor)
    m2, m4 = (_log_moment(s, (_log_energy(s, d, factor) - _log_steps(s)) * 0.5) for d in (d2, d4))
    gap2, gap4 = _log_gaps(s, x, m0, m2, m4)
    lengths = log2(s.total(abs(d2))) - log2(s.total(abs(d4)))
    sparseness, irregularity = m0 - (gap2 + gap4) * 0.5, m2 - (m0 + m4) * 0.5
    return [
        m0,
        gap2,
        gap4,
        *_terms(s, x, sparseness=sparseness, irregularity=irregularity, length_ratio=lengths),
    ]


def ftdd(s: Scope) -> tuple[Node, ...]:
    plain, warped = (_ftdd_logs(s, *view) for view in _views(s, X))
    return tuple(
        _fused(s, f"ftdd_{part}", a, b) for part, (a, b) in enumerate(zip(plain, warped, strict=True), 1)
    )


def _fused(s: Scope, name: str, a: Node, b: Node) -> Node:
    """``2ab / (a^2 + b^2)`` times its earlier value; times itself until there is one."""
    product, divisor = s.named(f"{name}_product", a * b), s.named(f"{name}_divisor", a * a + b * b)
    now = ratio(product, log2(divisor) - 1, most=0).at(14)
    earlier = s.named(f"{name}_now", now) + 2  # Never zero, so a zero means that the stream is too young.
    for lag in range(1, FUSION_LAG + 1):
        earlier = s.named(f"{name}_{lag}_ago", delay(earlier))
    return stored(now * (now + (earlier - 2 - now) * exceeds(earlier, 0)), 14)
