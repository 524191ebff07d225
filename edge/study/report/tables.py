"""A comparison's results as rows of text, for the page and the terminal."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

from myoedge.study.candidates import title
from myoedge.study.metrics import METRICS, Metric
from myoedge.study.results import Figures, Standing, Verdict
from myoedge.study.statistics import ALPHA, Estimate

METRIC_NAMES: Mapping[Metric, str] = {
    "accuracy": "Accuracy",
    "sensitivity": "Sensitivity",
    "specificity": "Specificity",
    "precision": "Precision",
    "f1": "F1",
    "mcc": "MCC",
    "roc_auc": "ROC-AUC",
}
FRACTIONS = ("mcc", "roc_auc")
"""The other metrics are shown as percentages."""


@dataclass(frozen=True)
class Table:
    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]


def heading(metric: Metric) -> str:
    return METRIC_NAMES[metric] + ("" if metric in FRACTIONS else " %")


def number(value: float | None, metric: Metric = "accuracy") -> str:
    return "" if value is None else f"{value:.3f}" if metric in FRACTIONS else f"{100 * value:.1f}"


def _interval(figure: Estimate, metric: Metric) -> str:
    return "" if figure.low is None else f"{number(figure.low, metric)} to {number(figure.high, metric)}"


def _with_interval(figure: Estimate, metric: Metric) -> str:
    return f"{number(figure.mean, metric)} ({_interval(figure, metric)})".removesuffix(" ()")


def p_value(p: float) -> str:
    return "< 0.001" if p < 0.001 else f"{p:.3f}"


def _whole(value: float | None) -> str:
    return "" if value is None else f"{value:,.0f}"


def _remarks(standing: Standing) -> str:
    marks = ("optimistic" * standing.optimistic, "not deployable" * (not standing.deployable))
    return "; ".join(filter(None, (*marks, standing.cost.note if standing.cost else None)))


def _table(standings: Iterable[Standing], columns: Mapping[str, Callable[[Standing], str]]) -> Table:
    """A column that is empty throughout is left out."""
    listed = list(standings)
    cells = {name: [cell(each) or "" for each in listed] for name, cell in columns.items()}
    kept = {name: column for name, column in cells.items() if any(column)}
    return Table(tuple(kept), tuple(zip(*kept.values(), strict=True)))


def cost_unit(standings: Iterable[Standing]) -> str:
    return next((each.cost.unit for each in standings if each.cost and each.cost.unit), "cost")


def ranking(verdict: Verdict) -> Table:
    metric = verdict.metric
    return _table(
        verdict.scored,
        {
            "Candidate": lambda each: each.name,
            heading(metric): lambda each: number(each.metrics[metric].mean, metric),
            "95 % interval": lambda each: _interval(each.metrics[metric], metric),
            "Paper": lambda each: number(each.published, metric),
            heading("accuracy"): lambda each: number(each.metrics["accuracy"].mean),
            "Float %": lambda each: number(each.float_accuracy),
            "Delay ms": lambda each: _whole(each.delay_ms),
            cost_unit(verdict.scored).capitalize(): lambda each: _whole(
                each.cost.per_decision if each.cost else None
            ),
            "Flash bytes": lambda each: _whole(each.cost.flash_bytes if each.cost else None),
            "RAM bytes": lambda each: _whole(each.cost.ram_bytes if each.cost else None),
            "Remarks": _remarks,
        },
    )


def or_rule(verdict: Verdict) -> Table:
    return _table(
        (each for each in verdict.scored if each.either_right is not None),
        {
            "Candidate": lambda each: each.name,
            "Angle conditions": lambda each: str(len(each.recipe.motion.rules) if each.recipe else 0),
            "OR rule, deployable %": lambda each: number(each.metrics["accuracy"].mean),
            "Either sensor was right, an upper bound %": lambda each: number(each.either_right),
        },
    )


def tuned(verdict: Verdict) -> Table:
    def chosen(standing: Standing) -> str:
        options = standing.learnt[0].options
        return ", ".join(
            f"{key} = {value:.3g}" if isinstance(value, float) else f"{key} = {value}"
            for key, value in options.items()
        )

    def others(standing: Standing) -> str:
        return title({key: level for key, level in standing.levels.items() if key != "tuned"})

    metric = verdict.metric
    standings = [each for each in verdict.scored if each.learnt and each.learnt[0].options]
    untuned = {others(each): each.metrics[metric].mean for each in verdict.scored if each not in standings}
    return _table(
        standings,
        {
            "Candidate": others,
            f"{heading(metric)}, untuned": lambda each: number(untuned.get(others(each)), metric),
            f"{heading(metric)}, tuned": lambda each: number(each.metrics[metric].mean, metric),
            "Chosen in the first fold": chosen,
        },
    )


def figures(subject: str, by_name: Mapping[str, Figures]) -> Table:
    """Every metric with its interval, for each candidate, class, person or condition."""
    rows = (
        (name, *(_with_interval(own[metric], metric) for metric in METRICS)) for name, own in by_name.items()
    )
    return Table((subject, *map(heading, METRICS)), tuple(rows))


def anova(verdict: Verdict) -> Table:
    rows = (
        (
            " \N{MULTIPLICATION SIGN} ".join(each.factors),
            f"{each.df}, {each.error_df}",
            "-" if each.f is None else f"{each.f:,.2f}",
            p_value(each.p),
            p_value(each.p_corrected),
            "yes" if each.p_corrected < ALPHA else "no",
        )
        for each in verdict.tests.anova
    )
    return Table(("Effect", "Degrees of freedom", "F", "p", "Corrected p", "Significant"), tuple(rows))


def pairs(verdict: Verdict) -> Table:
    rows = (
        (each.factor, each.first, each.second, number(each.difference, verdict.metric), p_value(each.p))
        for each in verdict.tests.pairs
    )
    return Table(("Factor", "First", "Second", "First less second", "Bonferroni p"), tuple(rows))


def every_metric(verdict: Verdict) -> Table:
    return figures("Candidate", {each.name: each.metrics for each in verdict.scored})
