"""Biquads to integer sections, with the worst case of every sum bounded.

A linear filter's worst output is its input's bound times the sum of its impulse response's magnitudes. The
bounds here are those sums, taken over the quantised cascade from the input and from every rounding.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

from myoedge.arrays import Floats
from myoedge.pipeline.filter import Section

_INT32 = 0.99 * 2**31  # The spare hundredth covers the responses' cut tails.
_MAX_RESPONSE = 400_000
_CLOSE = 0.01


@dataclass(frozen=True)
class Cascade:
    sections: tuple[Section, ...]
    gain: float
    """Over that of the biquads that were asked for."""
    bound: float
    """No output is further from zero."""
    error: float
    """The worst section's largest departure from its frequency response, over that response's peak."""


def polynomials(section: Section) -> tuple[Floats, Floats]:
    """The numerator and denominator that a section realises exactly."""
    pair, lag = _pair(section.sign), np.array([0.0, 1.0, -section.sign])
    delay = np.array([0.0, 2.0**-section.fine, 0.0])
    one = 2.0**section.shift
    return (
        (section.b0 * pair + section.b1 * lag + section.b2 * delay) / one,
        pair - (section.a1 * lag + section.a2 * delay) / one,
    )


@np.errstate(under="ignore")  # Responses are followed until they vanish.
def quantise(biquads: Floats, input_bound: float) -> Cascade | None:
    """The most exact sections that cannot overflow for such input, or ``None`` if there are none."""
    radius = max((np.abs(np.roots(row[3:])).max() for row in biquads), default=0.0)
    length = 64 + 40 / max(1 - radius, 1e-9)
    if length > _MAX_RESPONSE:
        return None
    impulse = np.zeros(int(length))
    impulse[0] = 1
    responses = input_bound * impulse[None]  # To the present point: from the input, then from each rounding.
    sections: list[Section] = []
    gain, error = 1.0, 0.0
    for row in biquads:
        a = row[3:]
        b = row[:3] / row[0]
        # A power of two that keeps the cascade's peak gain between 1 and 2, or a little over.
        peak = np.abs(np.fft.rfft(lfilter(b, a, responses[0]))).max() / input_bound
        b = b / 2 ** max(0, math.floor(math.log2(peak / 1.2)))
        fitted = _fit(b, a, responses, impulse)
        if fitted is None:
            return None
        section, responses = fitted
        sections.append(section)
        gain *= b[0] / row[0]
        error = max(error, _error(section, b, a))
    return Cascade(tuple(sections), gain, _worst(responses), error)


def _pair(sign: int) -> Floats:
    return np.array([1.0, -2.0 * sign, 1.0])


def _worst(responses: Floats) -> float:
    return float(np.abs(responses).sum())


def _fit(b: Floats, a: Floats, responses: Floats, impulse: Floats) -> tuple[Section, Floats] | None:
    """The section with the most fractional bits that fits, and the responses at its output."""
    noise = {sign: float(np.linalg.norm(lfilter(_pair(sign), a, impulse))) for sign in (1, -1)}
    sign = min(noise, key=lambda sign: noise[sign] / (2 if np.allclose(b, b[0] * _pair(sign)) else 1))
    held = lfilter(b - a if b[0] == 1 else b, a, responses)
    for shift in range(min(20, int(math.log2(_INT32 / _worst(held)))), 5, -1):
        best = None
        for fine in range(12):
            section = _rounded(b, a, sign, shift, fine)
            if not section.b0 or not _is_stable(section, len(impulse)):
                continue
            after = _checked(section, responses, impulse)
            if after is None:
                break
            if best is None or _error(section, b, a) < _error(best[0], b, a):
                best = section, after
            if _error(section, b, a) < _CLOSE:
                break
        if best:
            return best
    return None


def _rounded(b: Floats, a: Floats, sign: int, shift: int, fine: int) -> Section:
    def taps(rest: Floats) -> tuple[int, int]:
        return round(-sign * rest[2] * 2**shift), round((rest[1] + sign * rest[2]) * 2 ** (shift + fine))

    b0 = b[0] * 2**shift
    return Section(sign, shift, fine, int(b0), *taps(b - b[0] * _pair(sign)), *taps(_pair(sign) - a))


def _is_stable(section: Section, length: int) -> bool:
    """Its response has died away within ``length`` samples."""
    radius = float(np.abs(np.roots(polynomials(section)[1])).max())
    return radius < 1 and radius**length < 1e-9


def _checked(section: Section, x: Floats, impulse: Floats) -> Floats | None:
    """The responses at the section's output, or ``None`` if a sum that is shifted could leave 32 bits.

    Only those sums must fit: on the way to them, unsigned arithmetic may wrap and come back.
    """
    b, a = polynomials(section)
    one, sign = 2.0**section.shift, section.sign
    rounding = lfilter(_pair(sign), a, impulse)
    fine_rounding = lfilter([0.0, 1.0, -sign], a, impulse) / one * bool(section.fine)
    y = np.vstack([lfilter(b, a, x), fine_rounding, rounding])
    x = np.vstack([x, np.zeros((2, len(impulse)))])
    shifted = one * (_worst(y - x if section.b0 == one else y) + 1)
    if section.fine:
        s1 = one * y - section.b0 * x
        s1[-1] -= one * impulse
        s2 = s1[:, 1:] - (sign * s1 + section.b1 * x + section.a1 * y)[:, :-1]
        shifted = max(shifted, 2.0**section.fine * (_worst(s2) + 1))
    return y[np.abs(y).any(axis=1)] if shifted < _INT32 else None


def _error(section: Section, b: Floats, a: Floats) -> float:
    near_poles = np.abs(np.angle(np.roots(a)))[:, None] * np.linspace(0.9, 1.1, 41)
    w = np.exp(-1j * np.concatenate([np.geomspace(1e-4, np.pi, 200), near_poles.ravel()]))
    wanted, got = (np.polyval(n[::-1], w) / np.polyval(d[::-1], w) for n, d in ((b, a), polynomials(section)))
    return float(np.abs(got - wanted).max() / np.abs(wanted).max())
