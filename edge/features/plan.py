"""The features that a model computes, in order."""

import functools
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from myoedge.arrays import Floats
from myoedge.errors import InputError
from myoedge.features.catalogue import FEATURES, expand
from myoedge.features.extractor import Extractor, Layout
from myoedge.features.graph import Node
from myoedge.features.options import FeatureOptions
from myoedge.features.setting import Setting
from myoedge.features.sites import Site, needed
from myoedge.pipeline.geometry import Geometry

MAX_FEATURES = 8192
_THRESHOLD = 64
"""In filtered units: about a hundredth of the peak of a strong contraction."""


@dataclass(frozen=True)
class Column:
    """One value of the feature vector."""

    feature: str
    part: int
    """Which of the feature's values at a site, from 0."""
    lanes: tuple[int, ...]
    """One, two in ascending order, or none for a feature of all the lanes."""

    @property
    def kind(self) -> tuple[str, int]:
        """Equal for columns that differ only in their lanes."""
        return self.feature, self.part


@dataclass(frozen=True)
class FeaturePlan:
    columns: tuple[Column, ...]
    geometry: Geometry
    channels: tuple[int, ...]
    """Each lane's channel, numbered from 1, for the features' names."""
    count: float
    """Filtered units in one ADC count."""
    log: bool
    threshold: int
    """For ``wamp``, in filtered units."""

    @property
    def lanes(self) -> int:
        return len(self.channels)

    @functools.cached_property
    def outputs(self) -> tuple[tuple[Node, Site], ...]:
        """Each column's expression, and where it is evaluated."""
        return tuple((self._nodes[column.feature][column.part], column.lanes) for column in self.columns)

    @property
    def names(self) -> tuple[str, ...]:
        """Such as ``mav_ch1``, ``ar4.2_ch1`` and ``corr_ch1_ch2``."""
        return tuple(
            column.feature
            + (f".{column.part + 1}" if len(self._nodes[column.feature]) > 1 else "")
            + "".join(f"_ch{self.channels[lane]}" for lane in column.lanes)
            for column in self.columns
        )

    @property
    def units(self) -> Floats:
        """A raw integer feature is its float times this."""
        return np.array([2.0**node.bits for node, _ in self.outputs])

    def start(self) -> Extractor:
        """The integer reference, at the start of a stream."""
        return Extractor(self._layout, exact=True)

    def floats(self, filtered: Floats) -> Floats:
        """(decisions, features) in floating point, from a whole recording of (frames, lanes)."""
        whole = len(filtered) - len(filtered) % self.geometry.block
        return Extractor(self._layout, exact=False).feed(np.asarray(filtered[:whole], np.float64))

    def keep(self, indices: Iterable[int]) -> tuple["FeaturePlan", tuple[int, ...]]:
        """A plan for those features alone, and the lanes that it still needs, which it numbers from 0."""
        indices = list(indices)
        sites = needed(self.outputs[index] for index in indices)
        kept = sorted({lane for site in sites for lane in site})
        columns = tuple(
            replace(self.columns[index], lanes=tuple(map(kept.index, self.columns[index].lanes)))
            for index in indices
        )
        channels = tuple(self.channels[lane] for lane in kept)
        return replace(self, columns=columns, channels=channels), tuple(kept)

    @functools.cached_property
    def _layout(self) -> Layout:
        return Layout(self.outputs, self.geometry, self.lanes)

    @property
    def _setting(self) -> Setting:
        return Setting(
            self.geometry.window, self.geometry.rate_hz, self.lanes, self.count, self.log, self.threshold
        )

    @functools.cached_property
    def _nodes(self) -> dict[str, tuple[Node, ...]]:
        names = dict.fromkeys(column.feature for column in self.columns)
        if strange := [name for name in names if name not in FEATURES]:
            raise InputError(f"the model uses the feature {strange[0]!r}, unknown here.\nUpdate myoedge.")
        return {name: FEATURES[name].nodes(self._setting) for name in names}


def plan_features(options: FeatureOptions, geometry: Geometry, lanes: int, count: float) -> FeaturePlan:
    """``count`` is the number of filtered units in one ADC count."""
    channels = options.channels if len(options.channels) == lanes else tuple(range(1, lanes + 1))
    threshold = max(_THRESHOLD, count) if options.threshold is None else options.threshold * count
    plan = FeaturePlan((), geometry, channels, float(count), options.log, min(int(threshold), 2**16))
    columns: list[Column] = []
    for name in expand(options.names):
        feature = FEATURES[name]
        if geometry.window < feature.least_frames:
            raise InputError(
                f"the feature {name} needs a window of {feature.least_frames} samples, but it has "
                f"{geometry.window}.\nLengthen --window, or choose other --features."
            )
        parts, sites = range(len(feature.nodes(plan._setting))), feature.sites(lanes)
        if len(columns) + len(parts) * len(sites) > MAX_FEATURES:
            raise InputError(
                f"--features {','.join(options.names)} makes more than {MAX_FEATURES} values from {lanes} "
                "channels.\nChoose a smaller set, or fewer channels."
            )
        columns += [Column(name, part, site) for part in parts for site in sites]
    if not columns:
        raise InputError(
            f"--features {','.join(options.names)} needs two channels, but there is one.\nAdd mav, say."
        )
    return replace(plan, columns=tuple(columns))
