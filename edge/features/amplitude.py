"""Features that are sums of the signal and its differences."""

import math

from myoedge.features.graph import Node, difference, flips, latest, stored
from myoedge.features.setting import Setting, X

DX = difference(X)


def value(_: Setting) -> Node:
    return latest(X)


def mav(s: Setting) -> Node:
    return s.amplitude(s.log_mean(abs(X)))


def rms(s: Setting) -> Node:
    return s.amplitude(s.log_power(X) * 0.5)


def wl(s: Setting) -> Node:
    return s.amplitude(s.log_mean(abs(DX)) + math.log2(s.frames), s.frames.bit_length())


def zc(s: Setting) -> Node:
    return stored(s.total(flips(X)), 0)


def ssc(s: Setting) -> Node:
    return stored(s.total(flips(DX)), 0)
