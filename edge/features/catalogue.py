"""Every feature and every named set."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from functools import partial

from myoedge.core.errors import unknown
from myoedge.features import amplitude, compact, descriptors, pattern, windowed
from myoedge.features.graph import Node
from myoedge.features.options import plain_name
from myoedge.features.scope import Scope
from myoedge.features.sites import Site, every, neighbours

_all, _lanes, _pairs = (partial(every, arity=arity) for arity in range(3))


def _lanes_if_several(lanes: int) -> tuple[Site, ...]:
    return every(lanes, 1) if lanes > 1 else ()


@dataclass(frozen=True)
class Feature:
    """An entry of the catalogue."""

    define: Callable[[Scope], Node | tuple[Node, ...]]
    summary: str
    sites: Callable[[int], tuple[Site, ...]] = _lanes
    """Where it is computed, for so many lanes."""
    least_frames: int = 4
    parts: str = ""
    """What each of its values at a site is, if there are several, with commas between."""

    def nodes(self, scope: Scope) -> tuple[Node, ...]:
        """The expression for each of its values at a site."""
        defined = self.define(scope)
        return defined if isinstance(defined, tuple) else (defined,)


_long = partial(Feature, least_frames=24)
_MOMENTS = "m0, m0 - m2, m0 - m4, sparseness, irregularity"
_TSD, _DB7 = f"{_MOMENTS}, variation, Teager energy", "A3, D3, D2, D1"

FEATURES = {
    "value": Feature(amplitude.value, "the last sample", least_frames=1),
    "mav": Feature(partial(amplitude.mean_size, 0), "mean absolute value"),
    "aac": Feature(partial(amplitude.mean_size, 1), "average amplitude change"),
    "aac2": Feature(partial(amplitude.mean_size, 2), "mean size of the second difference"),
    "iav": Feature(partial(amplitude.summed_size, 0), "integrated absolute value"),
    "wl": Feature(partial(amplitude.summed_size, 1), "waveform length"),
    "rms": Feature(partial(amplitude.root_power, 0), "root mean square"),
    "dasdv": Feature(partial(amplitude.root_power, 1), "RMS of the first difference"),
    "std": Feature(amplitude.std, "standard deviation"),
    "msr": Feature(amplitude.msr, "mean square root"),
    "log-detector": Feature(amplitude.log_detector, "geometric mean of the size"),
    "min": Feature(amplitude.lowest, "lowest sample"),
    "max": Feature(amplitude.highest, "highest sample"),
    "var": Feature(amplitude.var, "variance"),
    "ssi": Feature(amplitude.ssi, "sum of squares"),
    "power": Feature(partial(amplitude.mean_power, 0), "mean square"),
    "power-d1": Feature(partial(amplitude.mean_power, 1), "mean square of the first difference"),
    "power-d2": Feature(partial(amplitude.mean_power, 2), "mean square of the second difference"),
    "power-d3": Feature(partial(amplitude.mean_power, 3), "mean square of the third difference"),
    "power-ratio": Feature(amplitude.power_ratio, "power-d1 over power-d2"),
    "hjorth": Feature(
        amplitude.hjorth, "Hjorth's activity, mobility and complexity", parts="activity, mobility, complexity"
    ),
    "zc": Feature(amplitude.zc, "zero crossings"),
    "zc-rising": Feature(amplitude.zc_rising, "zero crossings from below"),
    "ssc": Feature(amplitude.ssc, "slope sign changes"),
    "wamp": Feature(amplitude.wamp, "Willison amplitude: steps over a threshold"),
    "share": Feature(pattern.share, "the channel's part of the summed MAV", _lanes_if_several),
    "shape": Feature(
        pattern.shape,
        "ratios of sizes and powers, which no gain changes",
        parts="aac/mav, aac2/aac, power/mav^2, power-d2/power-d1, power-d3/power-d2",
    ),
    "levels": Feature(pattern.levels, "every channel's aac, strongest first", _all),
    "coupling": Feature(pattern.coupling, "cosine between channels up to four apart on a ring", neighbours),
    "roughness": Feature(
        compact.roughness, "the size of steps over one frame and over two", parts="aac/mav, two/one"
    ),
    "spikiness": Feature(
        compact.spikiness, "the power on each side of zero", parts="power/mav^2, above/below"
    ),
    "dip": Feature(compact.dip, "the quietest block's MAV over the window's"),
    "contrast": Feature(
        compact.contrast,
        "size of the difference of channels up to two apart on a ring",
        partial(neighbours, reach=2),
    ),
    "corr": Feature(descriptors.correlation, "Pearson's r", _pairs),
    "sntd": Feature(
        descriptors.normalised,
        "sizes and powers, over the RMS of all channels",
        parts="mav, power, power-d1, power-d2, power-d3, aac, aac2",
    ),
    "tsd-channel": Feature(descriptors.tsd_lane, "temporal-spatial descriptors", parts=_TSD),
    "tsd-pair": Feature(
        descriptors.tsd_pair,
        "temporal-spatial descriptors of the difference of two channels",
        _pairs,
        parts=_TSD,
    ),
    "ftdd": Feature(
        descriptors.ftdd,
        "time-domain descriptors, fused with an earlier window's",
        parts=f"{_MOMENTS}, length ratio",
    ),
    "median": Feature(windowed.median, "median sample"),
    "first-peak": Feature(windowed.first_peak, "amplitude of the first burst"),
    "skewness": Feature(partial(windowed.standard_moment, 3), "third standardised moment"),
    "kurtosis": Feature(partial(windowed.standard_moment, 4), "fourth standardised moment"),
    "tm3": Feature(partial(windowed.temporal_moment, 3), "size of the third moment"),
    "tm4": Feature(partial(windowed.temporal_moment, 4), "fourth moment"),
    "tm5": Feature(partial(windowed.temporal_moment, 5), "size of the fifth moment"),
    "ar4": _long(partial(windowed.autoregression, 4), "autoregressive coefficients of order 4"),
    "ar6": _long(partial(windowed.autoregression, 6), "autoregressive coefficients of order 6"),
    "mnf": _long(windowed.mnf, "mean frequency"),
    "mdf": _long(windowed.mdf, "median frequency"),
    "pkf": _long(windowed.pkf, "peak frequency"),
    "entropy": _long(windowed.entropy, "spectral entropy"),
    "mnp": _long(windowed.mean_spectral_power, "mean power of the spectrum"),
    "ttp": _long(partial(windowed.spectral_moment, 0), "total power of the spectrum"),
    "sm1": _long(partial(windowed.spectral_moment, 1), "first spectral moment"),
    "sm2": _long(partial(windowed.spectral_moment, 2), "second spectral moment"),
    "sm3": _long(partial(windowed.spectral_moment, 3), "third spectral moment"),
    "band-power": _long(windowed.band_power, "power from 20 to 450 Hz"),
    "bands": _long(
        windowed.bands,
        "power in 20-80, 80-150, 150-250 and 250-450 Hz",
        parts="lowest, second, third, highest",
    ),
    "mdwt": _long(windowed.mdwt, "sums of the sizes of db7's A3, D3, D2 and D1", parts=_DB7),
    "mdwt-energy": _long(windowed.mdwt_energy, "energies of db7's A3, D3, D2 and D1", parts=_DB7),
    "wavelet-ratios": _long(
        windowed.wavelet_ratios,
        "shares of energy in sym4's A4, D4, D3, D2 and D1",
        parts="A4, D4, D3, D2, D1",
    ),
}

_SETS = {
    "compact": "share levels roughness spikiness dip contrast",
    # Recipes and models name this one, so it keeps its name although `compact` is what no name gives.
    "default": "share shape zc ssc levels coupling",
    "hudgins": "mav wl zc ssc",
    "sntdf": "sntd corr",
    "tdd": "ssi power-d1 power-ratio iav msr",
    "tsd": "tsd-channel tsd-pair",
    "ftdd": "ftdd",
    "ar-rms": "ar6 rms",
    "myo": "rms mav ssc zc wl ar4",
    "ninapro-9": "mav rms zc ssc wl mdf mnf entropy mdwt-energy",
    "ninapro-3": "rms entropy mdwt-energy",
    "grasp-10": "std rms min max zc-rising aac first-peak mav wl wamp",
    "grasp-27": "std rms var min max median mav wl aac first-peak zc-rising ssc skewness kurtosis "
    "tm3 tm4 tm5 dasdv mnf mdf pkf mnp ttp sm1 sm2 sm3 log-detector",
    "muscle-power": "wavelet-ratios rms mav zc ssc wl hjorth band-power mnf mdf entropy bands ar4",
}
SETS = {name: tuple(members.split()) for name, members in _SETS.items()}


def expand(names: Iterable[str], defined: Collection[str] = ()) -> tuple[str, ...]:
    """The single features that the names stand for, each once. ``defined`` holds a user's own."""
    found: list[str] = []
    for given in names:
        name = plain_name(given)
        if name not in SETS and name not in FEATURES and name not in defined:
            raise unknown("feature", given, dict.fromkeys([*defined, *SETS, *FEATURES]))
        found += SETS.get(name, (name,))
    return tuple(dict.fromkeys(found))
