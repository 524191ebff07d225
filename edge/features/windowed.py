"""Features that need the raw window: its shape, autoregression, spectrum and wavelets."""

import math

from myoedge.features.graph import Node, constant, exp2, items, log2, maximum, node, ratio, stored, window
from myoedge.features.scope import Scope, power

SCALED_BITS = 14
"""A window is scaled by a power of two until its peak has this many bits."""
AR_BITS = 24
BANDS_HZ = (20, 80, 150, 250, 450)
_LONGEST_SEGMENT = 256
_TOP = 1 << SCALED_BITS


def _scaled(s: Scope, centred: bool) -> tuple[Node, Node]:
    """The window, less its mean or not, times ``2 ** gain``; and that gain."""
    raw = window(s.frames)
    centre = node("mean", (raw,), 8, -(2**23), 2**23) if centred else constant(0, 8)
    gain = node("headroom", (raw, centre), 0, -3, SCALED_BITS - 1)
    return node("scaled", (raw, centre, gain), 0, -_TOP, _TOP, size=s.frames), gain


def _floored(s: Scope, logarithm: Node, degree: int) -> Node:
    return maximum(logarithm, degree * math.log2(s.floor))


def _energy(values: Node) -> Node:
    return node("energy", (values,), 2 * values.bits, 0, values.bound**2 * values.size)


def _power_sum(values: Node, order: int) -> Node:
    """Of order 3 to 5. Low bits are dropped on the way, so that each term fits 32 bits."""
    most = 2**30 * values.size
    return node("power_sum", (values,), {3: -13, 4: -26, 5: -40}[order], -most, most, (order,))


def median(s: Scope) -> Node:
    return stored(node("median", (window(s.frames),), 1, -(2**16), 2**16 - 2), 0)


def first_peak(s: Scope) -> Node:
    return s.amplitude(_floored(s, log2(node("first_peak", (window(s.frames),), 0, 0, 2**15)), 1))


def standard_moment(order: int, s: Scope) -> Node:
    values, _ = _scaled(s, centred=True)
    spread = (log2(_energy(values)) - s.log_frames) * (order / 2) + s.log_frames
    return stored(ratio(_power_sum(values, order), spread), 11 if order == 3 else 8)


def temporal_moment(order: int, s: Scope) -> Node:
    values, gain = _scaled(s, centred=False)
    logarithm = log2(_power_sum(values, order)) - gain * order - s.log_frames
    return stored(_floored(s, logarithm, order), 8)


def autoregression(order: int, s: Scope) -> tuple[Node, ...]:
    most = math.comb(order, order // 2) + 1 << AR_BITS
    fitted = node("autoregression", (_scaled(s, centred=True)[0],), AR_BITS, -most, most, size=order)
    return tuple(stored(each, 11) for each in items(fitted))


def segments(frames: int) -> tuple[int, int, int]:
    """Welch's segments: their length, number and spacing. They overlap by about half, and end with the window."""
    length = min(_LONGEST_SEGMENT, 1 << (2 * frames // 3).bit_length() - 1)
    count = 1 + round(2 * (frames - length) / length)
    return length, count, (frames - length) // (count - 1)


def _spectrum(s: Scope) -> Node:
    length, count, hop = segments(s.frames)
    shift = ((count + 1) // 2 - 1).bit_length()
    values = _scaled(s, centred=True)[0]
    return node("spectrum", (values,), -shift, 0, 2**30, (length, count, hop), length // 2 + 1)


def _bin_hz(s: Scope) -> float:
    return s.rate_hz / segments(s.frames)[0]


def _log_bins(s: Scope, order: int = 0, start: int = 0, stop: int | None = None) -> Node:
    """Of the sum of ``bin ** order`` times the bin's power."""
    spectrum = _spectrum(s)
    span = order, start, stop or spectrum.size
    return log2(node("bin_sum", (spectrum,), spectrum.bits, 0, 2**30 * spectrum.size**order, span))


def _log_power(s: Scope, order: int = 0, start: int = 0, stop: int | None = None) -> Node:
    """The same in hertz and in the signal's units. The Hann window's mean square is 3/8."""
    gain = _scaled(s, centred=True)[1]
    unscaled = _log_bins(s, order, start, stop) - gain * 2 - math.log2(segments(s.frames)[1] * 3 / 8)
    return _floored(s, unscaled, 2) + order * math.log2(_bin_hz(s))


def _hertz(s: Scope, bins: Node) -> Node:
    return stored(
        bins * s.number("BIN_HZ", "hertz from bin to bin", _bin_hz(s)),
        14 - math.ceil(math.log2(s.rate_hz / 2)),
    )


def mnf(s: Scope) -> Node:
    return _hertz(s, exp2(_log_bins(s, 1) - _log_bins(s), most=7))


def mdf(s: Scope) -> Node:
    return _hertz(s, node("median_bin", (_spectrum(s),), 8, -128, 256 * _spectrum(s).size))


def pkf(s: Scope) -> Node:
    return _hertz(s, node("peak_bin", (_spectrum(s),), 0, 0, _spectrum(s).size))


def entropy(s: Scope) -> Node:
    return stored(node("entropy", (_spectrum(s),), 16, -(2**16), 2**21), 11)


def spectral_moment(order: int, s: Scope) -> Node:
    return stored(_log_power(s, order), 8 if order else 9)


def mean_spectral_power(s: Scope) -> Node:
    return power(_log_power(s) - math.log2(_spectrum(s).size))


def band_edges(s: Scope) -> list[int]:
    """The first bin of each band, and the one after the last. Below 900 Hz the bands shrink with the rate."""
    shrink = 1 if s.rate_hz >= 2 * BANDS_HZ[-1] else s.rate_hz / 1000
    edges: list[int] = []
    for hz in BANDS_HZ:
        edges.append(max(math.ceil(round(hz * shrink / _bin_hz(s), 9)), edges[-1] + 1 if edges else 1))
    return edges


def band_power(s: Scope) -> Node:
    edges = band_edges(s)
    return power(_log_power(s, 0, edges[0], edges[-1]))


def bands(s: Scope) -> tuple[Node, ...]:
    edges = band_edges(s)
    return tuple(power(_log_power(s, 0, edges[i], edges[i + 1])) for i in range(len(edges) - 1))


def _decomposed(s: Scope, name: str, levels: int) -> list[Node]:
    """As ``pywt.wavedec`` orders them. Each level drops a bit, which keeps it in 16."""
    import pywt

    wavelet = pywt.Wavelet(name)

    def step(values: Node, taps: list[float]) -> Node:
        most = math.ceil(values.bound * sum(map(abs, taps)) / 2) + len(taps)
        size = (values.size + len(taps) - 1) // 2
        return node("wavelet_step", (values,), values.bits - 1, -most, most, tuple(taps[::-1]), size)

    found = [_scaled(s, centred=False)[0]]
    for _ in range(levels):
        found[:1] = step(found[0], wavelet.dec_lo), step(found[0], wavelet.dec_hi)
    return found


def mdwt(s: Scope) -> tuple[Node, ...]:
    gain = _scaled(s, centred=False)[1]
    sums = [
        node("size_sum", (each,), each.bits, 0, each.bound * each.size) for each in _decomposed(s, "db7", 3)
    ]
    return tuple(s.amplitude(_floored(s, log2(each) - gain, 1), s.frames.bit_length()) for each in sums)


def mdwt_energy(s: Scope) -> tuple[Node, ...]:
    gain = _scaled(s, centred=False)[1]
    return tuple(power(_floored(s, log2(_energy(each)) - gain * 2, 2)) for each in _decomposed(s, "db7", 3))


def wavelet_ratios(s: Scope) -> tuple[Node, ...]:
    energies = [_energy(each) for each in _decomposed(s, "sym4", 4)]
    whole = log2(sum(energies[1:], energies[0]))
    return tuple(stored(ratio(each, whole, most=0), 14) for each in energies)
