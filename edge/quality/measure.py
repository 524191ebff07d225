"""Figures of merit for each channel and each class.

SNR and SMR follow Rumman et al. 2024 (FORS-EMG), and the power index Aydin and Aydemir.
"""

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from myoedge.core.arrays import Bools, Floats, Numbers
from myoedge.data.recording import UNLABELLED, Dataset
from myoedge.data.repetitions import contractions
from myoedge.health import measures
from myoedge.quality.noise import Noise, measure_noise
from myoedge.quality.spectra import Spectra, Spectrum, measure_spectra

EMG_BAND_HZ = (20.0, 500.0)

_THOROUGH_VALUES = 1 << 25
_DUPLICATE_CORRELATION = 0.9995
_DEAD_SHARE = 0.01
"""Of the median channel's RMS."""


@dataclass(frozen=True)
class ChannelQuality:
    """A figure is ``None`` where the data cannot give it."""

    name: str
    rms: float
    noise_rms: float
    snr_db: float | None
    smr_db: float | None
    hum_hz: int | None
    hum_share: float
    """Of the channel's power."""
    clipped: float
    """The share of samples that sit on a rail."""
    dead: bool
    flat_recordings: int
    duplicate_of: str | None


@dataclass(frozen=True)
class ClassSummary:
    name: str
    repetitions: int
    """Separate contractions."""
    samples: int
    seconds: float | None
    snr_db: float | None = None
    power_index: float | None = None
    """Each channel's mean square over its own at rest, averaged over the channels."""
    channel_power_indices: tuple[float | None, ...] = ()


@dataclass(frozen=True, eq=False)
class Quality:
    channels: tuple[ChannelQuality, ...]
    classes: tuple[ClassSummary, ...]
    noise: Noise | None = None
    spectra: Spectra | None = None


def measure_quality(dataset: Dataset, most_values: int = _THOROUGH_VALUES) -> Quality:
    """A feature table has classes, but no signal to judge."""
    turns, frames = defaultdict[int, int](int), defaultdict[int, int](int)
    for each in contractions(dataset):
        turns[each.label], frames[each.label] = each.turn + 1, frames[each.label] + each.stop - each.start
    rate_hz = dataset.rate_hz
    counts = [
        (name, turns[at], frames[at], frames[at] / rate_hz if rate_hz else None)
        for at, name in enumerate(dataset.classes)
    ]
    if dataset.is_table:
        return Quality((), tuple(ClassSummary(*each) for each in counts))
    spectra = measure_spectra(dataset, most_values)
    noise = measure_noise(dataset, spectra)
    classes = tuple(ClassSummary(*each, *_effort(spectra, noise, label)) for label, each in enumerate(counts))
    return Quality(_channels(dataset, spectra, noise, most_values), classes, noise, spectra)


def _ratio(power: float, reference: float) -> float | None:
    return float(power / reference) if reference > 0 else None


def _decibels(power: float, reference: float) -> float | None:
    return 10 * math.log10(power / reference) if power > 0 and reference > 0 else None


def _effort(
    spectra: Spectra, noise: Noise, label: int
) -> tuple[float | None, float | None, tuple[float | None, ...]]:
    """A class's SNR, and its power index over all channels and for each."""
    if label not in spectra.by_label:
        return None, None, ()
    own = spectra.by_label[label]
    power, resting = own.variance, noise.variance
    if noise.label is not None:
        bands = [spectra.band(each, *EMG_BAND_HZ) for each in (own, spectra.by_label[noise.label])]
        power, resting = (power, resting) if bands[0] is None or bands[1] is None else (bands[0], bands[1])
    ratios = [
        each for each in map(_decibels, own.variance - noise.variance, noise.variance) if each is not None
    ]
    snr_db = float(np.mean(ratios)) if ratios else None
    indices = tuple(map(_ratio, power, resting))
    known = [each for each in indices if each is not None]
    return snr_db, float(np.mean(known)) if known else None, indices


def active_spectrum(spectra: Spectra, noise: Noise) -> Spectrum:
    """Of every class but rest. With no such class, of the whole signal."""
    gestures = [label for label in spectra.by_label if label not in (UNLABELLED, noise.label)]
    return spectra.pooled(gestures or list(spectra.by_label))


def _channels(
    dataset: Dataset, spectra: Spectra, noise: Noise, most_values: int
) -> tuple[ChannelQuality, ...]:
    whole, active = spectra.pooled(list(spectra.by_label)), active_spectrum(spectra, noise)
    # Faint hum shows only at rest, where no EMG covers it.
    quiet = whole if noise.label is None else spectra.by_label[noise.label]
    emg, motion = (
        spectra.band(active, EMG_BAND_HZ[0], EMG_BAND_HZ[1] + 1e-6),
        spectra.band(active, 0, EMG_BAND_HZ[0]),
    )
    stride = max(1, sum(each.samples.size for each in dataset.recordings) // most_values)
    flat_in = [(each.samples[::stride], _flat(each.samples)) for each in dataset.recordings]
    flat = np.sum([is_flat for _, is_flat in flat_in], axis=0)
    rms = np.sqrt(whole.variance)
    dead = (rms <= _DEAD_SHARE * np.median(rms)) | (flat == len(dataset.recordings))
    hum_hz, hum = measures.hum(spectra.frequencies_hz, whole.density, whole.segments)
    faint_hz, faint = measures.hum(spectra.frequencies_hz, quiet.density, quiet.segments)
    hum_hz, hum = np.where(hum_hz, hum_hz, faint_hz), np.where(hum_hz, hum, faint)
    found = []
    for at, name in enumerate(dataset.channel_names):
        # A flat line is a fault of its own, and not clipping as well.
        moving = [sample[:, at] for sample, is_flat in flat_in if not is_flat[at]]
        twin = next(
            (
                other
                for other in range(at)
                if not (dead[at] or dead[other]) and _same(spectra.covariance, at, other)
            ),
            None,
        )
        found.append(
            ChannelQuality(
                name,
                float(np.sqrt(active.variance[at])),
                float(np.sqrt(noise.variance[at])),
                None if dead[at] else _decibels(active.variance[at] - noise.variance[at], noise.variance[at]),
                None if dead[at] or emg is None or motion is None else _decibels(emg[at], motion[at]),
                None if dead[at] else int(hum_hz[at]) or None,
                0.0 if dead[at] else min(1.0, _ratio(hum[at], whole.variance[at]) or 0.0),
                0.0 if dead[at] else _clipped(np.concatenate(moving)),
                bool(dead[at]),
                int(flat[at]),
                None if twin is None else dataset.channel_names[twin],
            )
        )
    return tuple(found)


def _flat(samples: Numbers) -> Bools:
    """Which channels never move, in a recording that is long enough to tell."""
    return measures.flat(samples[:: max(1, len(samples) // 512)]) & (len(samples) >= 32)


def _clipped(values: Numbers) -> float:
    return float(measures.clipped_share(values, *measures.apparent_rails(values)))


def _same(covariance: Floats, one: int, other: int) -> bool:
    return bool(
        covariance[one, other] ** 2
        > _DUPLICATE_CORRELATION**2 * covariance[one, one] * covariance[other, other]
    )
