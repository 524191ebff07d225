"""A comparison's results as rows of text, for the page and the terminal."""

from collections.abc import Mapping

from myoedge.study.candidates import title
from myoedge.study.comparison import CandidateResult, ComparisonResult, Figures
from myoedge.study.metrics import METRICS, Metric
from myoedge.study.ranking import Table, heading, interval, number, table_of
from myoedge.study.statistics import ALPHA, Estimate


def _with_interval(figure: Estimate, metric: Metric) -> str:
    return f"{number(figure.mean, metric)} ({interval(figure, metric)})".removesuffix(" ()")


def p_value(p: float) -> str:
    """To three places."""
    return "< 0.001" if p < 0.001 else f"{p:.3f}"


def or_rule(comparison: ComparisonResult) -> Table:
    """What the OR rule scores, beside the bound that no device can reach."""
    return table_of(
        (each for each in comparison.scored if each.either_right is not None),
        {
            "Candidate": lambda each: each.name,
            "Angle conditions": lambda each: str(len(each.recipe.motion.rules) if each.recipe else 0),
            "OR rule, deployable %": lambda each: number(each.metrics["accuracy"].mean),
            "Either sensor was right, an upper bound %": lambda each: number(each.either_right),
        },
    )


def tuned(comparison: ComparisonResult) -> Table:
    """Each tuned candidate beside its untuned self."""

    def chosen(candidate: CandidateResult) -> str:
        options = candidate.learnt[0].options
        return ", ".join(
            f"{key} = {value:.3g}" if isinstance(value, float) else f"{key} = {value}"
            for key, value in options.items()
        )

    def others(candidate: CandidateResult) -> str:
        return title({key: level for key, level in candidate.levels.items() if key != "tuned"})

    metric = comparison.metric
    candidates = [each for each in comparison.scored if each.learnt and each.learnt[0].options]
    untuned = {
        others(each): each.metrics[metric].mean for each in comparison.scored if each not in candidates
    }
    return table_of(
        candidates,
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


def anova(comparison: ComparisonResult) -> Table:
    """Each factor's effect, and whether it is significant."""
    rows = (
        (
            " \N{MULTIPLICATION SIGN} ".join(each.factors),
            f"{each.df}, {each.error_df}",
            "-" if each.f is None else f"{each.f:,.2f}",
            p_value(each.p),
            p_value(each.p_corrected),
            "yes" if each.p_corrected < ALPHA else "no",
        )
        for each in comparison.tests.anova
    )
    return Table(("Effect", "Degrees of freedom", "F", "p", "Corrected p", "Significant"), tuple(rows))


def pairs(comparison: ComparisonResult) -> Table:
    """The paired t-tests between a factor's levels."""
    rows = (
        (each.factor, each.first, each.second, number(each.difference, comparison.metric), p_value(each.p))
        for each in comparison.tests.pairs
    )
    return Table(("Factor", "First", "Second", "First less second", "Bonferroni p"), tuple(rows))


def every_metric(comparison: ComparisonResult) -> Table:
    """All metrics of each candidate, with their intervals."""
    return figures("Candidate", {each.name: each.metrics for each in comparison.scored})
