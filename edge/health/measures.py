"""Level, flatness, clipping and hum: the measures behind all advice, for recordings and for live signal alike.

Samples are (frames, channels), and each measure has a value for each channel.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from myoedge.core.arrays import Bools, Floats, Numbers

MAINS_HZ = (50, 60)
_COARSEST_BIN_HZ = 5
"""A coarser spectrum cannot tell the two mains frequencies apart."""
_PEAK_BINS, _FLOOR_BINS = 1.6, (2.5, 8)
"""Distances from the mains frequency: a Hann window's main lobe, and the neighbours that give the noise floor."""


def level(samples: Numbers) -> Floats:
    """RMS about the mean."""
    return np.asarray(samples.std(axis=0, dtype=np.float64))


def flat(samples: Numbers) -> Bools:
    """Whether the channel never changes."""
    return np.asarray((samples == samples[0]).all(axis=0))


def clipped_share(samples: Numbers, low: ArrayLike, high: ArrayLike) -> Floats:
    """The share of samples at or beyond these limits."""
    return np.asarray(((samples <= np.asarray(low)) | (samples >= np.asarray(high))).mean(axis=0))


def apparent_rails(values: Numbers) -> tuple[float, float]:
    """The limits of one channel whose ADC is not known, or an infinity where it has reached none.

    A rail is an extreme value that is far more common than the values just inside it.
    """
    low, high = float(values.min()), float(values.max())

    def is_rail(extreme: float) -> bool:
        away = np.abs(values.astype(np.float64) - extreme)
        inside = away[away > 0]
        on = len(away) - len(inside)
        return bool(on >= 4 and len(inside) and on > (inside <= max(0.02 * (high - low), inside.min())).sum())

    return low if is_rail(low) else -math.inf, high if is_rail(high) else math.inf


def power_spectrum(samples: Numbers) -> Floats:
    """(frequencies, channels): the power in each bin, about the mean and under a Hann window."""
    length = len(samples)
    window = np.hanning(length + 1)[:-1, None] if length > 2 else np.ones((length, 1))
    power = np.abs(np.fft.rfft((samples - samples.mean(axis=0, dtype=np.float64)) * window, axis=0)) ** 2
    power[1 : (length + 1) // 2] *= 2
    return np.asarray(power / (length * (window**2).sum()))


def measurable_mains(frequencies_hz: Floats | None) -> list[int]:
    """The mains frequencies that a spectrum with these bins can show."""
    if frequencies_hz is None or len(frequencies_hz) < 2 or frequencies_hz[1] > _COARSEST_BIN_HZ:
        return []
    return [mains_hz for mains_hz in MAINS_HZ if mains_hz + 2 < frequencies_hz[-1]]


def hum(frequencies_hz: Floats | None, spectrum: Floats, segments: int = 1) -> tuple[Numbers, Floats]:
    """The mains frequency whose peak stands clear of its neighbours, or 0, and the power in that peak.

    ``spectrum`` is the mean ``power_spectrum`` of so many segments.
    """
    found_hz, found_power = np.zeros(spectrum.shape[1], np.int64), np.zeros(spectrum.shape[1])
    for mains_hz in measurable_mains(frequencies_hz):
        assert frequencies_hz is not None
        away = np.abs(frequencies_hz - mains_hz) / max(frequencies_hz[1], 1.0)
        peak = spectrum[away < _PEAK_BINS]
        floor = np.median(spectrum[(away > _FLOOR_BINS[0]) & (away < _FLOOR_BINS[1])], axis=0)
        power = peak.sum(axis=0) - floor * len(peak)
        # The fewer the segments, the higher a bin of plain noise can stand.
        stronger = (peak.mean(axis=0) > floor * max(3.0, 1 + 12 / math.sqrt(segments))) & (
            power > found_power
        )
        found_hz[stronger], found_power[stronger] = mains_hz, power[stronger]
    return found_hz, found_power
