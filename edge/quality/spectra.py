"""The power and the spectrum of each class, from segments of about a second."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from myoedge.core.arrays import Floats, Numbers
from myoedge.data.recording import UNLABELLED, Dataset
from myoedge.data.runs import runs
from myoedge.health.measures import power_spectrum

_SEGMENT_WITHOUT_RATE = 256
_SHORTEST_SEGMENT = 8


@dataclass(frozen=True, eq=False)
class Spectrum:
    segments: int
    variance: Floats
    """For each channel, the mean square about each segment's own mean."""
    density: Floats
    """(frequencies, channels): the power in each bin."""


@dataclass(frozen=True, eq=False)
class Spectra:
    frequencies_hz: Floats | None
    """``None`` if the rate is not known."""
    by_label: dict[int, Spectrum]
    """Unlabelled signal is under ``UNLABELLED``."""
    covariance: Floats

    def pooled(self, labels: list[int]) -> Spectrum:
        """Of several classes together."""
        parts = [self.by_label[label] for label in labels]
        weights = [part.segments for part in parts]
        return Spectrum(
            sum(weights),
            np.average([part.variance for part in parts], axis=0, weights=weights),
            np.average([part.density for part in parts], axis=0, weights=weights),
        )

    def band(self, spectrum: Spectrum, low_hz: float, high_hz: float) -> Floats | None:
        """Each channel's power from ``low_hz`` to just under ``high_hz``, if the rate reaches that band."""
        if self.frequencies_hz is None:
            return None
        inside = (self.frequencies_hz >= low_hz) & (self.frequencies_hz < high_hz)
        return spectrum.density[inside].sum(axis=0) if inside.any() else None


def measure_spectra(dataset: Dataset, most_values: int) -> Spectra:
    """Welch's method with a Hann window. Of long data, evenly spread segments hold about ``most_values``."""
    stretches = [
        (recording.samples[start:stop], int(recording.labels[start]))
        for recording in dataset.recordings
        for start, stop in runs(recording.labels)
    ]
    longest: dict[int, int] = defaultdict(int)
    for samples, label in stretches:
        longest[label] = max(longest[label], len(samples))
    usual = int(
        np.median(
            [frames for label, frames in longest.items() if label != UNLABELLED] or [longest[UNLABELLED]]
        )
    )
    length = min(max(round(dataset.rate_hz or _SEGMENT_WITHOUT_RATE), _SHORTEST_SEGMENT), usual)
    segments: dict[int, list[Numbers]] = defaultdict(list)
    for samples, label in stretches:
        segments[label] += [
            samples[start : start + length] for start in range(0, len(samples) - length + 1, length)
        ]
    stride = max(1, sum(map(len, segments.values())) * length * dataset.channels // most_values)
    by_label, covariance = {}, np.zeros((dataset.channels, dataset.channels))
    for label, own in segments.items():
        chosen = own[:: max(1, min(stride, len(own) // 8))]
        variance, density = np.zeros(dataset.channels), np.zeros((length // 2 + 1, dataset.channels))
        for segment in chosen:
            centred = segment - segment.mean(axis=0, dtype=np.float64)
            products = centred.T @ centred / length
            covariance += products
            variance += products.diagonal()
            density += power_spectrum(segment)
        if chosen:
            by_label[label] = Spectrum(len(chosen), variance / len(chosen), density / len(chosen))
    frequencies = (
        np.arange(length // 2 + 1, dtype=np.float64) * dataset.rate_hz / length if dataset.rate_hz else None
    )
    return Spectra(frequencies, by_label, covariance)
