"""A comparison's candidates with their costs, as rows of text."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace

from myoedge.control.ranks import CONTROL_MEASURES, is_time
from myoedge.study.comparison import CandidateResult, ComparisonResult
from myoedge.study.metrics import Metric
from myoedge.study.statistics import Estimate

MARKS = "A tilde marks an estimate. Costs are from an emulator, whose Cortex-M cycles are modelled."
METRIC_NAMES: Mapping[Metric, str] = {
    "accuracy": "Accuracy",
    "sensitivity": "Sensitivity",
    "specificity": "Specificity",
    "precision": "Precision",
    "f1": "F1",
    "mcc": "MCC",
    "roc_auc": "ROC-AUC",
    "stray": "Stray",
    "held": "Held",
    "wrong_ends": "Wrong ends",
    "onset_ms": "Onset",
    "release_ms": "Release",
    "switch_ms": "Switch",
}
FRACTIONS = ("mcc", "roc_auc")
"""The other metrics but times are shown as percentages."""


@dataclass(frozen=True)
class Table:
    """Cells as text."""

    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]


def heading(metric: Metric) -> str:
    """A metric's name, with its unit."""
    return METRIC_NAMES[metric] + ("" if metric in FRACTIONS else " ms" if is_time(metric) else " %")


def number(value: float | None, metric: Metric = "accuracy") -> str:
    """A metric's value, in the unit of its heading."""
    if value is not None and is_time(metric):
        return f"{value:.0f}"
    return "" if value is None else f"{value:.3f}" if metric in FRACTIONS else f"{100 * value:.1f}"


def interval(figure: Estimate, metric: Metric) -> str:
    """The ends of a figure's 95 % interval."""
    return "" if figure.low is None else f"{number(figure.low, metric)} to {number(figure.high, metric)}"


def _measure(name: Metric) -> Callable[[CandidateResult], str]:
    return lambda each: number(getattr(each.metrics.get(name), "mean", None), name)


def _cost(name: str, form: str = "{:,.0f}") -> Callable[[CandidateResult], str]:
    def cell(candidate: CandidateResult) -> str:
        value = getattr(candidate.cost, name, None)
        return "" if value is None else "~" * _is_estimate(candidate, name) + form.format(value)

    return cell


def _is_estimate(candidate: CandidateResult, name: str) -> bool:
    return candidate.cost is not None and name in candidate.cost.estimated


def _delay(candidate: CandidateResult) -> str:
    return (
        ""
        if candidate.delay_ms is None
        else "~" * _is_estimate(candidate, "compute_ms") + f"{candidate.delay_ms:,.0f}"
    )


def _counted(unit: str) -> Callable[[CandidateResult], str]:
    return lambda each: _cost("per_decision")(each) if each.cost and each.cost.unit == unit else ""


def _on_each_board(candidate: CandidateResult) -> list[CandidateResult]:
    """Each copy has only its own board's cost."""
    return [replace(candidate.on(board), costs={board: cost}) for board, cost in candidate.costs.items()] or [
        candidate
    ]


def _remarks(candidate: CandidateResult) -> str:
    marks = ("optimistic" * candidate.optimistic, "not deployable" * (not candidate.deployable))
    return "; ".join(filter(None, (*marks, candidate.cost.note if candidate.cost else None)))


def table_of(
    candidates: Iterable[CandidateResult], columns: Mapping[str, Callable[[CandidateResult], str]]
) -> Table:
    """A column that is empty throughout is left out."""
    listed = list(candidates)
    cells = {name: [cell(each) or "" for each in listed] for name, cell in columns.items()}
    kept = {name: column for name, column in cells.items() if any(column)}
    return Table(tuple(kept), tuple(zip(*kept.values(), strict=True)))


def cost_unit(candidates: Iterable[CandidateResult]) -> str:
    """What the board counted: instructions or cycles."""
    return next((each.cost.unit for each in candidates if each.cost and each.cost.unit), "cost")


def ranking(comparison: ComparisonResult) -> Table:
    """Each candidate's metric, delay and cost, the best first, with a row for each board."""
    metric = comparison.metric
    return table_of(
        (row for each in comparison.scored for row in _on_each_board(each)),
        {
            "Candidate": lambda each: each.name,
            heading(metric): lambda each: number(each.metrics[metric].mean, metric),
            "95 % interval": lambda each: interval(each.metrics[metric], metric),
            "Paper": lambda each: number(each.published, metric),
            heading("accuracy"): lambda each: number(each.metrics["accuracy"].mean),
            **{heading(name): _measure(name) for name in CONTROL_MEASURES},
            "Float %": lambda each: number(each.float_accuracy),
            "Board": lambda each: next(iter(each.costs), "") if len(comparison.boards) > 1 else "",
            "Delay ms": _delay,
            "Instructions": _counted("instructions"),
            "Microseconds": _counted("microseconds"),
            "Cycles": _cost("cycles"),
            "Energy uJ": _cost("energy_uj", "{:,.1f}"),
            "Flash bytes": _cost("flash_bytes"),
            "RAM bytes": _cost("ram_bytes"),
            "Remarks": _remarks,
        },
    )
