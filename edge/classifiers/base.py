"""What every classifier is given, and what it gives back."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import ClassVar, Protocol, TypeVar

from myoedge.core.arrays import Floats, Int16s, Int32s, Int64s, Numbers
from myoedge.core.formats import FEATURE_ONE
from myoedge.core.geometry import Geometry
from myoedge.core.progress import Progress, silent
from myoedge.core.schema import Setting, from_plain

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Inputs:
    """Windows as a classifier sees them: int16 on the integer path, floats on the yardstick's."""

    features: Numbers
    """(windows, features), scaled. An integer feature is ``FEATURE_ONE`` times the float one."""
    signal: Numbers
    """(frames, channels), filtered, on one scale in both paths. Empty unless the classifier reads it."""
    ends: Int64s
    """Window ``i`` is ``signal[ends[i] - window : ends[i]]``."""

    def take(self, rows: Numbers) -> "Inputs":
        return replace(self, features=self.features[rows], ends=self.ends[rows])


@dataclass(frozen=True, eq=False)
class Task:
    """The training windows. Every class from 0 to ``classes - 1`` is among the labels."""

    integer: Inputs
    floating: Inputs
    labels: Int16s
    groups: Int32s
    """Windows of one repetition share a group, and must stay on one side of any split."""
    classes: int
    geometry: Geometry
    options: Mapping[str, Setting]
    """The recipe's ``[classifier]`` table, less the keys that all classifiers share."""
    seed: int = 0
    estimator: object | None = None
    """The user's own scikit-learn estimator, to be cloned and fitted in place of the default one."""
    progress: Progress = silent
    explain: bool = False
    """Notes are wanted, and may cost further fits."""

    @property
    def scaled(self) -> Floats:
        """The integer features, in the units of the float ones."""
        return self.integer.features / FEATURE_ONE

    def options_as(self, kind: type[T]) -> T:
        """``options``, checked and with the defaults filled in."""
        return from_plain(kind, self.options, "classifier")


class Classifier(Protocol):
    """A frozen dataclass of numbers and arrays: the integer reference that the C equals."""

    stored_as: ClassVar[str]

    @property
    def logit_scale(self) -> float | None:
        """Natural-log odds for one unit of score, or ``None`` if scores are in proportion to probability."""

    def scores(self, inputs: Inputs) -> Int32s:
        """(windows, classes), each within +-2^30. The first highest score wins."""


class Yardstick(Protocol):
    """A frozen dataclass: the same kind of model in floating point, fitted on the float pipeline."""

    stored_as: ClassVar[str]

    def scores(self, inputs: Inputs) -> Floats:
        """(windows, classes). The first highest score wins."""


@dataclass(frozen=True, eq=False)
class Fitted:
    classifier: Classifier
    yardstick: Yardstick
    notes: tuple[str, ...] = ()
    """For the user: what a size budget cost, say."""
