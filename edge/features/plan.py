"""The features that a model computes, in order."""

import functools
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from myoedge.core.arrays import Floats
from myoedge.core.errors import InputError
from myoedge.core.geometry import Geometry
from myoedge.features.catalogue import FEATURES, Feature, expand
from myoedge.features.defined import Definition
from myoedge.features.extractor import Extractor, Schedule
from myoedge.features.graph import Node
from myoedge.features.options import FeatureOptions
from myoedge.features.scope import Scope
from myoedge.features.sites import Site, needed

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


@dataclass(frozen=True)
class FeaturePlan:
    """The columns of the feature vector, and all that their arithmetic depends on."""

    columns: tuple[Column, ...]
    geometry: Geometry
    channels: tuple[int, ...]
    """Each lane's channel, numbered from 1, for the features' names."""
    count: float
    """Filtered units in one ADC count."""
    log: bool
    threshold: int
    """For ``wamp``, in filtered units."""
    defined: tuple[Definition, ...] = ()
    """The user's own features among the columns."""

    @property
    def lanes(self) -> int:
        return len(self.channels)

    @functools.cached_property
    def outputs(self) -> tuple[tuple[Node, Site], ...]:
        """Each column's expression, and where it is evaluated."""
        return tuple((self._nodes[column.feature][column.part], column.lanes) for column in self.columns)

    @functools.cached_property
    def names(self) -> tuple[str, ...]:
        """Such as ``mav_ch1``, ``ar4.2_ch1`` and ``corr_ch1_ch2``."""
        return tuple(
            self.kind_name(index) + "".join(f"_ch{self.channels[lane]}" for lane in column.lanes)
            for index, column in enumerate(self.columns)
        )

    def kind_name(self, index: int) -> str:
        """A column's name without its channels."""
        column = self.columns[index]
        return column.feature + (f".{column.part + 1}" if len(self._nodes[column.feature]) > 1 else "")

    def about(self, index: int) -> str:
        """A column's kind, and a few words on what it is."""
        column = self.columns[index]
        feature = self._features[column.feature]
        part = f" ({feature.parts.split(', ')[column.part]})" if feature.parts else ""
        return f"{self.kind_name(index) if column.lanes else column.feature}{part}: {feature.summary}"

    @property
    def units(self) -> Floats:
        """A raw integer feature is its float times this."""
        return np.array([2.0**node.bits for node, _ in self.outputs])

    def start(self) -> Extractor:
        """The integer reference, at the start of a stream."""
        return Extractor(self._schedule, exact=True)

    def floats(self, filtered: Floats) -> Floats:
        """(decisions, features) in floating point, from a whole recording of (frames, lanes)."""
        whole = len(filtered) - len(filtered) % self.geometry.block
        return Extractor(self._schedule, exact=False).feed(np.asarray(filtered[:whole], np.float64))

    def fitted(self, recordings: Iterable[Floats]) -> "FeaturePlan":
        """With each of the user's features in the format that suits these filtered recordings."""
        if not self.defined:
            return self
        names = [each.name for each in self.defined]
        own = replace(self, columns=tuple(each for each in self.columns if each.feature in names))
        largest = np.max([np.abs(own.floats(each)).max(axis=0, initial=0) for each in recordings], axis=0)
        owners = np.array([column.feature for column in own.columns])
        fitted = (
            each.fitted(largest[owners == each.name].max(initial=0), self.scope) for each in self.defined
        )
        return replace(self, defined=tuple(fitted))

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
        defined = tuple(
            each for each in self.defined if any(column.feature == each.name for column in columns)
        )
        return replace(self, columns=columns, channels=channels, defined=defined), tuple(kept)

    @functools.cached_property
    def _schedule(self) -> Schedule:
        return Schedule(self.outputs, self.geometry, self.lanes)

    @functools.cached_property
    def scope(self) -> Scope:
        """What the definitions are given. Once ``outputs`` is known, it holds the names that they gave."""
        window, rate_hz, block = self.geometry.window, self.geometry.rate_hz, self.geometry.block
        return Scope(window, rate_hz, self.lanes, self.count, self.log, self.threshold, block)

    @functools.cached_property
    def _features(self) -> dict[str, Feature]:
        """A user's own come first, so a later release may add a feature of the same name."""
        return FEATURES | {each.name: each.feature for each in self.defined}

    @functools.cached_property
    def _nodes(self) -> dict[str, tuple[Node, ...]]:
        names = dict.fromkeys(column.feature for column in self.columns)
        if strange := [name for name in names if name not in self._features]:
            raise InputError(f"the model uses the feature {strange[0]!r}, unknown here.", "Update myoedge.")
        return {name: self._features[name].nodes(self.scope) for name in names}


def plan_features(options: FeatureOptions, geometry: Geometry, lanes: int, count: float) -> FeaturePlan:
    """``count`` is the number of filtered units in one ADC count."""
    channels = options.channels if len(options.channels) == lanes else tuple(range(1, lanes + 1))
    threshold = max(_THRESHOLD, count) if options.threshold is None else options.threshold * count
    defined = tuple(Definition.of(*each) for each in sorted(options.define.items()))
    names = expand([*options.names, *sorted(options.define)], options.define)
    plan = FeaturePlan((), geometry, channels, float(count), options.log, min(int(threshold), 2**16), defined)
    columns: list[Column] = []
    for name in names:
        feature = plan._features[name]
        if geometry.window < feature.least_frames:
            raise InputError(
                f"the feature {name} needs a window of {feature.least_frames} samples, but it has "
                f"{geometry.window}.",
                "Lengthen --window, or choose other --features.",
            )
        parts, sites = range(len(feature.nodes(plan.scope))), feature.sites(lanes)
        if len(columns) + len(parts) * len(sites) > MAX_FEATURES:
            raise InputError(
                f"--features {','.join(options.names)} makes more than {MAX_FEATURES} values from {lanes} "
                "channels.",
                "Choose a smaller set, or fewer channels.",
            )
        columns += [Column(name, part, site) for part in parts for site in sites]
    if not columns:
        raise InputError(
            f"--features {','.join(options.names)} needs two channels, but there is one.", "Add mav, say."
        )
    return replace(plan, columns=tuple(columns))
