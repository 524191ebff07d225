"""What one comparison of a study found. These fields are the keys of its JSON."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from myoedge.recipe import Recipe
from myoedge.study.analysis import BoardCost, Importance
from myoedge.study.metrics import Metric
from myoedge.study.statistics import Effect, Estimate, Pair, Ranking
from myoedge.study.trial import Learnt

Figures = Mapping[Metric, Estimate]


@dataclass(frozen=True)
class CandidateResult:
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
    """With the compute time on the first board."""
    cost: BoardCost | None = None
    """On the first board."""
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
    costs: Mapping[str, BoardCost] = field(default_factory=dict)
    """On each board."""

    def on(self, board: str | None) -> "CandidateResult":
        """With the cost and the delay that it has on this board."""
        cost = self.costs.get(board or "")
        before_ms, compute_ms = ((each and each.compute_ms) or 0 for each in (self.cost, cost))
        return replace(self, cost=cost, delay_ms=self.delay_ms and self.delay_ms + (compute_ms - before_ms))


@dataclass(frozen=True)
class Timeline:
    """The first person's test windows in order, as indices into the data's classes."""

    candidate: str
    truth: tuple[int, ...]
    labels: tuple[int, ...]


@dataclass(frozen=True)
class Tests:
    """The significance tests of one comparison. A block is one observation: a person or a held-out part."""

    blocks: int = 0
    anova: tuple[Effect, ...] = ()
    pairs: tuple[Pair, ...] = ()
    friedman: Ranking | None = None


@dataclass(frozen=True)
class ComparisonResult:
    """One comparison."""

    name: str
    metric: Metric
    factors: Mapping[str, tuple[str, ...]]
    candidates: tuple[CandidateResult, ...]
    """The best first, and failed ones last."""
    tests: Tests
    timelines: tuple[Timeline, ...]

    @property
    def scored(self) -> tuple[CandidateResult, ...]:
        """The candidates that did not fail."""
        return tuple(each for each in self.candidates if not each.error)

    @property
    def boards(self) -> tuple[str, ...]:
        """Those that its candidates have a cost on."""
        return tuple(dict.fromkeys(board for each in self.candidates for board in each.costs))

    def on(self, board: str) -> "ComparisonResult":
        """With the costs and the delays that its candidates have on this board."""
        return replace(self, candidates=tuple(each.on(board) for each in self.candidates))
