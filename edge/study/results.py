"""What a study found. These fields are the keys of its JSON."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from myoedge.control.ranks import CONTROL_MEASURES
from myoedge.core.tables import data_frame, html_table
from myoedge.study.comparison import CandidateResult, ComparisonResult, Figures, Tests, Timeline
from myoedge.study.metrics import METRICS
from myoedge.study.ranking import MARKS, ranking

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Power:
    """Each gesture's mean square over that of rest, for each person."""

    reference: tuple[str, ...]
    """Where rest was measured."""
    by_class: Mapping[str, tuple[float, ...]]


@dataclass(frozen=True, repr=False)
class Results:
    """What ``run_study`` returns."""

    title: str
    about: str
    quick: bool
    simulated: bool
    subjects: tuple[str, ...]
    classes: tuple[str, ...]
    channels: int
    rate: float | None
    board: str | None
    """The first of ``boards``."""
    comparisons: tuple[ComparisonResult, ...]
    power: Power | None
    notes: tuple[str, ...]
    version: int = FORMAT_VERSION
    boards: tuple[str, ...] = ()

    def rows(self) -> list[dict[str, object]]:
        """A row for each candidate on each board, as ``results.csv`` has them."""
        return [
            {"comparison": comparison.name, **_row(each.on(board), board)}
            for comparison in self.comparisons
            for each in comparison.candidates
            for board in each.costs or (None,)
        ]

    def to_frame(self) -> Any:
        """``rows`` as a ``pandas.DataFrame``."""
        return data_frame(self.rows())

    def __repr__(self) -> str:
        names = ", ".join(each.name for each in self.comparisons)
        return f"<Results of {self.title!r}: {names}; on {', '.join(self.boards) or 'no board'}>"

    def _repr_html_(self) -> str:
        marks = ", SIMULATED" * self.simulated + ", quick form" * self.quick
        tables = ((each.name + marks, ranking(each)) for each in self.comparisons)
        return "".join(
            html_table(each.rows, each.header, name, [MARKS] * bool(self.boards)) for name, each in tables
        )

    @property
    def failures(self) -> tuple[str, ...]:
        """A line for each candidate that failed."""
        return tuple(
            f"{comparison.name}: {each.name} failed: {each.error}"
            for comparison in self.comparisons
            for each in comparison.candidates
            if each.error
        )


def metric_cells(figures: Figures) -> dict[str, float | None]:
    """Each metric with the ends of its interval, as ``f1``, ``f1_low`` and ``f1_high``."""
    ends = {"": "mean", "_low": "low", "_high": "high"}
    return {
        name + end: getattr(figures.get(name), part, None) for name in METRICS for end, part in ends.items()
    }


def _row(candidate: CandidateResult, board: str | None) -> dict[str, object]:
    facts = "protocol optimistic deployable windows float_accuracy either_right published delay_ms"
    cost = candidate.cost

    def costs(names: str) -> dict[str, object]:
        return {name: getattr(cost, name, None) for name in names.split()}

    return {
        "candidate": candidate.name,
        **metric_cells(candidate.metrics),
        **{name: getattr(candidate, name) for name in facts.split()},
        **costs("per_decision unit compute_ms flash_bytes ram_bytes"),
        "error": candidate.error,
        "board": board,
        **costs("cycles energy_uj"),
        "estimated": " ".join(cost.estimated) if cost else None,
        **{name: getattr(candidate.metrics.get(name), "mean", None) for name in CONTROL_MEASURES},
    }


# Released names.
Standing, Verdict = CandidateResult, ComparisonResult
__all__ = ["CandidateResult", "ComparisonResult", "Power", "Results", "Tests", "Timeline"]
