"""Every feature and every named set."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from myoedge.errors import unknown
from myoedge.features import amplitude
from myoedge.features.graph import Node
from myoedge.features.setting import Setting
from myoedge.features.sites import Site, every


def _lanes(lanes: int) -> tuple[Site, ...]:
    return every(lanes, 1)


@dataclass(frozen=True)
class Feature:
    define: Callable[[Setting], Node | tuple[Node, ...]]
    summary: str
    sites: Callable[[int], tuple[Site, ...]] = _lanes
    """Where it is computed, for so many lanes."""
    least_frames: int = 4

    def nodes(self, setting: Setting) -> tuple[Node, ...]:
        defined = self.define(setting)
        return defined if isinstance(defined, tuple) else (defined,)


FEATURES = {
    "value": Feature(amplitude.value, "the last sample", least_frames=1),
    "mav": Feature(amplitude.mav, "mean absolute value"),
    "rms": Feature(amplitude.rms, "root mean square"),
    "wl": Feature(amplitude.wl, "waveform length"),
    "zc": Feature(amplitude.zc, "zero crossings"),
    "ssc": Feature(amplitude.ssc, "slope sign changes"),
}

SETS = {
    "default": ("mav", "wl", "zc", "ssc"),
    "hudgins": ("mav", "wl", "zc", "ssc"),
}


def expand(names: Iterable[str]) -> tuple[str, ...]:
    """The single features that the names stand for, each once."""
    found: list[str] = []
    for given in names:
        name = given.strip().lower().replace("_", "-")
        if name not in SETS and name not in FEATURES:
            raise unknown("feature", given, dict.fromkeys([*SETS, *FEATURES]))
        found += SETS.get(name, (name,))
    return tuple(dict.fromkeys(found))
