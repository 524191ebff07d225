"""A filter for the recipe, the rate and the range of the training signal."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import signal

from myoedge.core.arrays import Floats, Int16s
from myoedge.core.errors import InputError
from myoedge.pipeline.envelope import SLOW_HZ
from myoedge.pipeline.filter import Filter
from myoedge.pipeline.options import FilterOptions
from myoedge.pipeline.quantise import Cascade, quantise

_BAND_HZ = (20.0, 450.0)
_DEFAULT_ORDER = 2
_HUM_RATIO = 10.0
_GOOD_ERROR, _WORST_ERROR = 0.02, 0.1


def pass_through(lanes: int) -> Filter:
    """For a feature table, whose values go on unchanged."""
    return Filter((0,) * lanes, 0, 17, (), 0, 1.0, np.zeros((0, 6)), "none")


def design_filter(
    options: FilterOptions, rate_hz: float, counts: Sequence[Int16s], envelope: bool = False, block: int = 0
) -> Filter:
    """``counts`` holds each training recording as (frames, lanes). An ``envelope`` keeps its level.

    With the ``block`` of the stream, a clamp before a high-pass follows an offset that moves.
    """
    band, notch_hz = _band(options, rate_hz, envelope), _notch(options, rate_hz, counts)
    order = options.order or _DEFAULT_ORDER
    rows, words = [], []
    if band:
        low, high = band
        rows += _butterworth(order, low, high, rate_hz)
        words.append(f"{low:g}-{high:g} Hz band-pass" if high else f"{low:g} Hz high-pass")
        words[0] += f" of order {order}"
    if notch_hz:
        rows.append(np.concatenate(signal.iirnotch(notch_hz, options.notch_q, rate_hz)))
        words.append(f"{notch_hz:g} Hz notch")
    sos, description = np.array(rows, np.float64).reshape(-1, 6), ", ".join(words) or "none"

    offsets, peak = _range(counts, envelope and not band)
    bits = min(16, 1 + max(3, math.ceil(math.log2(options.clamp or 2 * peak))))
    if not rows:
        return Filter(offsets, 16 - bits, 16, (), 0, 2.0 ** (16 - bits), sos, description)
    # Where the signal needs all of int16, a clamp would cost time and save next to nothing.
    bound = 2**15 + max(map(abs, offsets)) if bits == 16 else 2 ** (bits - 1)
    input_shift, cascade = _roomiest(sos, bound, 16 - bits, f"{description} at {rate_hz:g} Hz")
    clamp_bits = 17 if bits == 16 else bits + input_shift
    output_shift = max(0, math.ceil(math.log2(cascade.bound / 32700)))
    gain = cascade.gain * 2.0 ** (input_shift - output_shift)
    recentre = block if band and clamp_bits < 17 and not options.clamp else 0
    return Filter(
        offsets, input_shift, clamp_bits, cascade.sections, output_shift, gain, sos, description, recentre
    )


def _roomiest(sos: Floats, bound: int, most_shift: int, what: str) -> tuple[int, Cascade]:
    """Signal and coefficients share 32 bits: the signal gets as many as leave the response true."""
    found = []
    for shift in range(most_shift, max(-1, most_shift - 4), -1):
        if cascade := quantise(sos, bound << shift):
            found.append((shift, cascade))
            if cascade.error <= _GOOD_ERROR:
                break
    best = min(found, key=lambda each: each[1].error, default=None)
    if best and best[1].error <= _WORST_ERROR:
        return best
    raise InputError(
        f"the filter ({what}) is too sharp for 32-bit arithmetic.",
        "Raise the low edge, widen the band, lower --filter-order, or lower the rate with --resample.",
    )


def _band(options: FilterOptions, rate_hz: float, envelope: bool) -> tuple[float, float] | None:
    if isinstance(options.bandpass_hz, str):
        if options.bandpass_hz == "off" or envelope:
            return None
        return _BAND_HZ if rate_hz >= 2.1 * _BAND_HZ[1] else (min(_BAND_HZ[0], rate_hz / 7.5), 0.0)
    low, high = options.bandpass_hz
    if max(low, high) >= rate_hz / 2:
        raise InputError(
            f"--bandpass {low:g} {high:g} reaches past the Nyquist frequency, {rate_hz / 2:g} Hz at a rate of "
            f"{rate_hz:g} Hz.",
            "Keep both edges below it; a high edge of 0 makes a high-pass.",
        )
    return low, high


def _notch(options: FilterOptions, rate_hz: float, counts: Sequence[Int16s]) -> float | None:
    if not isinstance(options.notch_hz, str):
        if options.notch_hz >= rate_hz / 2:
            raise InputError(
                f"--notch {options.notch_hz:g} is not below the Nyquist frequency, {rate_hz / 2:g} Hz.",
                "Give the mains frequency, or --notch off.",
            )
        return options.notch_hz
    second = round(rate_hz)
    stretches = [each[: 10 * second] for each in counts if len(each) >= second]
    if options.notch_hz == "off" or rate_hz < SLOW_HZ or not stretches:
        return None
    # Hum shows in the quietest recordings. The bins are 1 Hz wide.
    quiet = sorted(stretches, key=lambda each: float(each.std(axis=0).mean()))[:4]
    spectra = [signal.welch(each.astype(np.float64), nperseg=second, axis=0)[1] for each in quiet]
    power = np.sum(spectra, axis=0) + 1e-9
    ratios = {hz: float((power[hz] / np.median(power[hz - 8 : hz + 9], axis=0)).max()) for hz in (50, 60)}
    mains = max(ratios, key=ratios.__getitem__)
    return float(mains) if ratios[mains] >= _HUM_RATIO else None


def _butterworth(order: int, low_hz: float, high_hz: float, rate_hz: float) -> list[Floats]:
    """Low-pass sections first and high-pass ones last, which remove the bias of every rounding before them."""
    edges, kind = ([low_hz, high_hz], "bandpass") if high_hz else (low_hz, "highpass")
    _, poles, gain = signal.butter(order, edges, kind, fs=rate_hz, output="zpk")
    pairs = sorted((pole for pole in poles if pole.imag > 1e-12), key=lambda pole: -np.angle(pole))
    rows = [[1.0, -2.0, 1.0, 1.0, -2 * pole.real, abs(pole) ** 2] for pole in pairs]
    if real := [pole.real for pole in poles if abs(pole.imag) <= 1e-12]:
        rows.insert(len(rows) // 2, [1.0, -1.0, 0.0, *np.poly(real), 0.0][:6])
    if high_hz:
        for row in rows[: order // 2]:
            row[1] = 2.0
        if order % 2:
            rows[order // 2][1:3] = 0.0, -1.0
        # In a narrow band each side's slope is steep where the other passes, so the two sides take turns.
        if high_hz < 4 * low_hz:
            rows = [rows[i // 2 if i % 2 == order % 2 else -1 - i // 2] for i in range(order)]
    sos = np.array(rows)
    sos[0, :3] *= gain
    return list(sos)


def _range(counts: Sequence[Int16s], envelope: bool) -> tuple[tuple[int, ...], int]:
    """Each lane's offset, and the furthest that any sample is from it."""
    lows = np.min([each.min(axis=0) for each in counts], axis=0).astype(np.int64)
    highs = np.max([each.max(axis=0) for each in counts], axis=0).astype(np.int64)
    means = sum(each.sum(axis=0, dtype=np.int64) for each in counts) / sum(map(len, counts))
    offsets = np.rint(means).astype(np.int64)
    if envelope:
        # Features take the size of a sample, so a level under the offset would count as effort.
        offsets = np.maximum(lows - (highs - lows) // 4, np.where(lows < 0, -32768, 0))
    return tuple(offsets.tolist()), max(1, int(max((highs - offsets).max(), (offsets - lows).max())))
