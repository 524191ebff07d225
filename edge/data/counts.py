"""From the values in a recording to the 16-bit counts that a device is fed."""

import math
from dataclasses import dataclass, replace

import numpy as np

from myoedge.core.arrays import Floats, Int16s, Numbers
from myoedge.core.errors import InputError
from myoedge.data.options import InputOptions
from myoedge.data.recording import Dataset

VOLTS = {"V": 1.0, "mV": 1e-3, "uV": 1e-6}

PEAK_COUNTS = 1 << 13
"""Where the largest training value lands when no ADC is named: a quarter of full scale."""
_DRIFT_HZ = 1.0
_PIECE_FRAMES = 1 << 12


@dataclass(frozen=True)
class InputScale:
    """``counts = round((value - offset) * gain)``, held between ``low`` and ``high``.

    ``gain`` and ``offset`` have one entry for all channels, or one for each.
    """

    gain: tuple[float, ...] = (1.0,)
    offset: tuple[float, ...] = (0.0,)
    low: int = -32768
    high: int = 32767
    drift: float = 0.0
    """If not 0, the offset starts at the first frame and moves this share of the way to each later one."""
    passes_counts: bool = True
    """Whether an array of int16 is counts already. Not so for a model trained on wider integers."""

    @property
    def is_identity(self) -> bool:
        return self.gain == (1.0,) and self.offset == (0.0,) and not self.drift

    def start(self) -> "Converter":
        return Converter(self)

    def to_counts(self, samples: Numbers) -> Int16s:
        """A whole recording, from a reset state."""
        if samples.dtype == np.int16 and self.passes_counts:
            return samples
        converter, counts = self.start(), np.empty(samples.shape, np.int16)
        for start in range(0, len(samples), _PIECE_FRAMES):
            counts[start : start + _PIECE_FRAMES] = converter.feed(samples[start : start + _PIECE_FRAMES])
        return counts

    def describe(self) -> str:
        if self.is_identity:
            return "ADC counts, as recorded"
        gain, offset = (
            f"{values[0]:.9g}" if len(values) == 1 else f"{{{', '.join(f'{each:.9g}' for each in values)}}}"
            for values in (self.gain, self.offset)
        )
        formula = f"counts = round((value - {'offset' if self.drift else offset}) * {gain})"
        follows = f"; offset starts at the first value, then offset += {self.drift:.9g} * (value - offset)"
        return (
            f"{formula.replace('- -', '+ ')}, from {self.low} to {self.high}{follows if self.drift else ''}"
        )


class Converter:
    """Applies a scale to a stream. Any split into calls gives the same counts."""

    def __init__(self, scale: InputScale) -> None:
        self._scale = scale
        self._first: Floats | None = None
        self._state: Floats | None = None

    def feed(self, samples: Numbers) -> Int16s:
        scale = self._scale
        if (samples.dtype == np.int16 and scale.passes_counts) or not len(samples):
            return samples.astype(np.int16, copy=False)
        values = samples.astype(np.float64)
        if scale.is_identity and scale.passes_counts and _not_counts(values):
            raise InputError(
                "the model was trained on ADC counts, but these values are not whole numbers within 16 bits.",
                "Give it counts from the same ADC, or train on data in these units.",
            )
        values = self.without_drift(values) if scale.drift else np.subtract(values, scale.offset, out=values)
        values *= scale.gain
        return np.rint(values, out=values).clip(scale.low, scale.high, out=values).astype(np.int16)

    def without_drift(self, values: Floats) -> Floats:
        from scipy.signal import lfilter

        if self._first is None:
            self._first, self._state = values[0].copy(), np.zeros((1, values.shape[1]))
        pole = 1 - self._scale.drift
        centred: Floats
        centred, self._state = lfilter([1, -1], [1, -pole], values - self._first, axis=0, zi=self._state)
        return centred


def _not_counts(values: Floats) -> bool:
    """The odd value beyond 16 bits is only held at the limit."""
    return bool((values != np.rint(values)).any() or (np.abs(values) > 32768).mean() > 0.1)


def fit_scale(dataset: Dataset, options: InputOptions) -> InputScale:
    """The scale for a training set: none for counts, the named ADC's, or one that keeps the signal."""
    signals = [each.samples for each in dataset.recordings if len(each.samples)]
    if not signals:
        return InputScale()
    axis = 0 if dataset.is_table else None
    low = np.min([each.min(axis=axis) for each in signals], axis=0).astype(np.float64)
    high = np.max([each.max(axis=axis) for each in signals], axis=0).astype(np.float64)
    if dataset.is_table:
        gain = 2 * PEAK_COUNTS / np.where(high > low, high - low, 1.0)
        return InputScale(tuple(gain.tolist()), tuple(((low + high) / 2).tolist()), passes_counts=False)
    whole = all(
        each.dtype.kind in "iu" or (each == np.rint(each)).all() for each in (*_heads(signals), *signals)
    )
    in_volts = options.unit or (options.adc_bits and dataset.volts_per_unit)
    if whole and low.min() >= -32768 and high.max() <= 32767 and not in_volts:
        return InputScale()
    if options != InputOptions():
        return _adc_scale(dataset, options, signals, whole)
    if whole and low.min() >= 0 and high.max() <= 65535:
        return InputScale(offset=(32768.0,), passes_counts=False)
    peak = float(max(-low.min(), high.max()))
    swing = max(float(np.abs(each.astype(np.float64) - each[0]).max()) for each in _heads(signals))
    grid = None if whole else _grid(signals)
    if grid and peak / grid[0] < 32767:
        return InputScale((1 / grid[0],), (grid[1],))
    if peak > 8 * swing > 0 or whole:
        return _drifting_scale(signals, dataset.rate_hz or 1000.0, whole)
    return InputScale((round_gain(PEAK_COUNTS / peak),))


def _heads(signals: list[Numbers]) -> list[Numbers]:
    """The start of each recording: too short to drift far, and long enough to show the signal's size."""
    return [each[:2048] for each in signals]


def round_gain(gain: float) -> float:
    return float(f"{gain:.3g}")


def _grid(signals: list[Numbers]) -> tuple[float, float] | None:
    """The step and offset of the ADC behind values that were converted to volts, if they still show it."""
    stride = max(1, sum(each.size for each in signals) // 200_000)
    levels = np.unique(np.concatenate([each[::stride].ravel() for each in signals])).astype(np.float64)
    levels = levels[
        (levels == 0) | (np.abs(levels) > 1e-38)
    ]  # Dividing by the gaps of smaller ones overflows.
    gaps = np.diff(levels)
    if len(gaps) < 16:
        return None
    rough = float(np.percentile(gaps, 25))
    near = gaps[gaps < 1.5 * rough]
    steps = np.rint(gaps / near.mean())
    dense = steps <= 4
    step = float(gaps[dense].sum() / steps[dense].sum())
    if (np.abs(gaps[dense] / step - steps[dense]) > 0.25).mean() > 0.02 or not steps.all():
        return None
    middle = levels[len(levels) // 4 : -len(levels) // 4]
    step = float((middle[-1] - middle[0]) / np.rint(np.diff(middle) / step).sum())
    centre = float(middle[np.abs(middle).argmin()])
    offset = round(centre / step - round(centre / step), 2) * step
    error = (levels - offset) / step
    return (step, offset + 0.0) if np.median(np.abs(error - np.rint(error))) < 0.1 else None


def _drifting_scale(signals: list[Numbers], rate_hz: float, whole: bool) -> InputScale:
    """For a DC-coupled amplifier, whose offset is larger than the signal and differs between recordings."""
    drift = min(0.1, round_gain(2 * math.pi * _DRIFT_HZ / rate_hz))
    scale = InputScale(drift=drift, passes_counts=not whole)
    peak = 0.0
    for signal in signals:
        converter = scale.start()
        for start in range(0, len(signal), _PIECE_FRAMES):
            centred = converter.without_drift(signal[start : start + _PIECE_FRAMES].astype(np.float64))
            peak = max(peak, float(np.abs(centred).max()))
    gain = round_gain(PEAK_COUNTS / peak) if peak else 1.0
    return replace(scale, gain=(min(gain, 1.0) if whole else gain,))


def _adc_scale(dataset: Dataset, options: InputOptions, signals: list[Numbers], whole: bool) -> InputScale:
    if options.adc_bits is None or options.reference_v is None:
        raise InputError(
            "mapping volts to counts needs both the ADC's bits and its reference.",
            "Give --adc-bits and --adc-reference, as in --adc-bits 12 --adc-reference 3.3.",
        )
    volts = VOLTS[options.unit] if options.unit else dataset.volts_per_unit or 1.0
    half = 1 << (options.adc_bits - 1)
    gain = volts * options.gain * 2 * half / options.reference_v
    level = float(np.median([np.median(each) for each in _heads(signals)])) * gain
    signed = options.signed or options.adc_bits == 16
    # A signal taken at the ADC's pin has its bias already. One that swings about zero is given it.
    shift = (0 if 0.2 * half < level < 2 * half else half) - (half if signed else 0)
    low, high = (-half, half - 1) if signed else (0, 2 * half - 1)
    scale = InputScale((gain,), (-shift / gain + 0.0,), low, high, passes_counts=not whole)
    clipped = span = 0
    for signal in signals:
        counts = scale.to_counts(signal)
        clipped += int(((counts == low) | (counts == high)).sum())
        span = max(span, int(counts.max()) - int(counts.min()))
    share = clipped / sum(each.size for each in signals)
    if share > 0.1 or span < 4:
        fault = (
            f"{share:.0%} of the samples would be clipped"
            if share > 0.1
            else f"the signal spans {span} counts"
        )
        raise InputError(
            f"on a {options.adc_bits}-bit ADC of {options.reference_v:g} V with gain {options.gain:g}, {fault}.",
            "Check --adc-gain, and give the recordings' unit with --unit.",
        )
    return scale
