"""What a study found. These fields are the keys of its JSON."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from myoedge.recipe import Recipe
from myoedge.study.metrics import Metric
from myoedge.study.probe import Cost, Importance
from myoedge.study.statistics import Effect, Estimate, Pair, Ranking
from myoedge.study.trial import Learnt

FORMAT_VERSION = 1

Figures = Mapping[Metric, Estimate]


@dataclass(frozen=True)
class Standing:
    """One candidate. One that failed has ``error``, and no figures."""

    name: str
    levels: Mapping[str, str]
    protocol: str
    optimistic: bool
    """Its windows were shuffled, so it was tested on contractions that it had learnt from."""
    deployable: bool
    recipe: Recipe | None
    """For ``train``, with the options and rules that the first fold chose."""
    error: str | None = None
    windows: int = 0
    metrics: Figures = field(default_factory=dict)
    float_accuracy: float | None = None
    either_right: float | None = None
    """The OR rule's upper bound. No device can reach it, as it takes the true class to know who was right."""
    published: float | None = None
    delay_ms: float | None = None
    cost: Cost | None = None
    blocks: Mapping[str, float] = field(default_factory=dict)
    """The comparison's metric for each person, or for each part of the one person's data."""
    people: Mapping[str, Figures] = field(default_factory=dict)
    classes: Mapping[str, Figures] = field(default_factory=dict)
    conditions: Mapping[str, Figures] = field(default_factory=dict)
    confusion: tuple[tuple[int, ...], ...] = ()
    """Over the data's classes, with a last column for rejected windows."""
    learnt: tuple[Learnt, ...] = ()
    """For each fold, where it tuned options or found rules."""
    importance: Importance | None = None
    out_of_bag: tuple[float, ...] = ()


@dataclass(frozen=True)
class Timeline:
    """The first person's test windows in order, as indices into the data's classes."""

    candidate: str
    truth: tuple[int, ...]
    labels: tuple[int, ...]


@dataclass(frozen=True)
class Tests:
    blocks: int = 0
    anova: tuple[Effect, ...] = ()
    pairs: tuple[Pair, ...] = ()
    friedman: Ranking | None = None


@dataclass(frozen=True)
class Verdict:
    """One comparison."""

    name: str
    metric: Metric
    factors: Mapping[str, tuple[str, ...]]
    candidates: tuple[Standing, ...]
    """The best first, and failed ones last."""
    tests: Tests
    timelines: tuple[Timeline, ...]

    @property
    def scored(self) -> tuple[Standing, ...]:
        return tuple(each for each in self.candidates if not each.error)


@dataclass(frozen=True)
class Power:
    """Each gesture's mean square over that of rest, for each person."""

    reference: tuple[str, ...]
    """Where rest was measured."""
    by_class: Mapping[str, tuple[float, ...]]


@dataclass(frozen=True)
class Results:
    title: str
    about: str
    quick: bool
    simulated: bool
    subjects: tuple[str, ...]
    classes: tuple[str, ...]
    channels: int
    rate: float | None
    board: str | None
    comparisons: tuple[Verdict, ...]
    power: Power | None
    notes: tuple[str, ...]
    version: int = FORMAT_VERSION

    @property
    def failures(self) -> tuple[str, ...]:
        return tuple(
            f"{verdict.name}: {each.name} failed: {each.error}"
            for verdict in self.comparisons
            for each in verdict.candidates
            if each.error
        )
