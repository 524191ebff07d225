"""Features that are sums over one lane's signal and its differences."""

import math

from myoedge.features.graph import (
    Node,
    delay,
    difference,
    exceeds,
    exp2,
    flips,
    latest,
    log2,
    minimum,
    peak,
    stored,
)
from myoedge.features.scope import Scope, X, power

DX = difference(X)


def value(_: Scope) -> Node:
    return latest(X)


def highest(_: Scope) -> Node:
    return peak(X)


def lowest(_: Scope) -> Node:
    return stored(-peak(-X), 0)


def mean_size(order: int, s: Scope) -> Node:
    return s.amplitude(s.log_mean(abs(difference(X, order))))


def summed_size(order: int, s: Scope) -> Node:
    return s.amplitude(s.log_mean(abs(difference(X, order))) + s.log_frames, s.frames.bit_length())


def root_power(order: int, s: Scope) -> Node:
    return s.amplitude(s.log_power(difference(X, order)) * 0.5)


def mean_power(order: int, s: Scope) -> Node:
    return power(s.log_power(difference(X, order)))


def ssi(s: Scope) -> Node:
    return power(s.log_power(X) + s.log_frames)


def power_ratio(s: Scope) -> Node:
    return power(s.log_power(DX) - s.log_power(difference(X, 2)))


def var(s: Scope) -> Node:
    return power(s.log_variance(X))


def std(s: Scope) -> Node:
    return s.amplitude(s.log_variance(X) * 0.5)


def msr(s: Scope) -> Node:
    root = s.named("root_x", minimum(exp2(log2(X) * 0.5, 8), abs(X)))
    mean = s.log_mean(root, 0.5)
    return power(mean) if s.log else stored(exp2(mean), 7)


def log_detector(s: Scope) -> Node:
    size = s.with_constant("ONE_COUNT", "in filtered units", abs(X) + math.ceil(s.count))
    return s.amplitude(
        s.total(log2(size)) * s.number("PER_FRAME", "1 over the window's frames", 1 / s.frames)
    )


def hjorth(s: Scope) -> tuple[Node, ...]:
    x, dx, ddx = (s.log_variance(difference(X, order)) for order in range(3))
    return power(x), stored(exp2((dx - x) * 0.5), 13), stored(exp2((ddx + x) * 0.5 - dx), 10)


def zc(s: Scope) -> Node:
    return stored(s.total(s.named("crossings", flips(X))), 0)


def zc_rising(s: Scope) -> Node:
    return stored(s.total(s.named("rises", exceeds(exceeds(-delay(X), 0), exceeds(-X, 0)))), 0)


def ssc(s: Scope) -> Node:
    return stored(s.total(s.named("turns", flips(DX))), 0)


def wamp(s: Scope) -> Node:
    steep = s.with_constant("WAMP_THRESHOLD", "in filtered units", exceeds(abs(DX), s.threshold))
    return stored(s.total(s.named("steep_steps", steep)), 0)
