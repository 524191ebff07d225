"""The figures of a study's report."""

from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from myoedge.control.ranks import direction, is_time
from myoedge.report.plots import (
    ACCENT,
    INK,
    MUTED,
    WRONG,
    class_colours,
    logarithmic,
    new_figure,
    plain,
    tidy,
)
from myoedge.study.analysis import Importance
from myoedge.study.comparison import CandidateResult, ComparisonResult, Timeline
from myoedge.study.ranking import FRACTIONS, cost_unit, heading
from myoedge.study.results import Power
from myoedge.study.statistics import Ranking

_MOST_ROWS = 40
_MOST_FEATURES = 20
_MOST_LINES = 10
_HALF_IN = 4.9


def _label(name: str) -> str:
    return ", ".join(plain(level) for level in name.split(", "))


def _rows(names: Sequence[str], x_label: str, width_in: float = 10.0) -> tuple[Figure, Axes]:
    """A row for each name, the first at the top."""
    figure = new_figure(width_in, 0.9 + 0.22 * len(names))
    axes = tidy(figure.add_subplot(), x_label)
    axes.set_yticks(range(len(names)), [_label(name) for name in names])
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.grid(axis="x", color=MUTED, alpha=0.2)
    return figure, axes


def _scale(comparison: ComparisonResult) -> int:
    return 1 if comparison.metric in FRACTIONS or is_time(comparison.metric) else 100


def _mean(comparison: ComparisonResult, candidate: CandidateResult) -> float:
    return _scale(comparison) * (candidate.metrics[comparison.metric].mean or 0)


def spread(comparison: ComparisonResult) -> Figure:
    """Each candidate's mean, with a dot for each person."""
    shown = comparison.scored[:_MOST_ROWS]
    figure, axes = _rows([each.name for each in shown], heading(comparison.metric))
    for row, each in enumerate(shown):
        values = _scale(comparison) * np.array(list(each.blocks.values()))
        axes.plot(values, np.full(len(values), row), "o", color=MUTED, markersize=4, alpha=0.6)
        axes.plot(_mean(comparison, each), row, "D", color=ACCENT, markersize=6)
        if each.published is not None:
            axes.plot(_scale(comparison) * each.published, row, "x", color=WRONG, markersize=7)
    return figure


def swept_factor(comparison: ComparisonResult) -> str | None:
    """A factor with three levels or more that are all numbers."""
    for factor, levels in comparison.factors.items():
        if (
            len(levels) > 2
            and all(level.replace(".", "", 1).isdecimal() for level in levels)
            and factor != "gestures"
        ):
            return factor
    return None


def sweep(comparison: ComparisonResult, factor: str) -> Figure:
    """A line for each combination of the other factors, the best ones first."""
    lines: dict[str, list[tuple[float, float]]] = {}
    for each in comparison.scored:
        others = ", ".join(level for key, level in each.levels.items() if key != factor)
        lines.setdefault(others, []).append((float(each.levels[factor]), _mean(comparison, each)))
    figure = new_figure(7.0, 3.0)
    axes = tidy(
        figure.add_subplot(),
        "Window (ms)" if factor == "window_ms" else plain(factor),
        heading(comparison.metric),
    )
    for (name, points), colour in zip(lines.items(), class_colours(_MOST_LINES), strict=False):
        axes.plot(*zip(*sorted(points), strict=True), "o-", color=colour, label=_label(name))
    if len(lines) > 1:
        figure.legend(loc="outside right upper", frameon=False, fontsize=8)
    return figure


def cliques(ranks: Sequence[float], critical: float) -> list[tuple[int, int]]:
    """The first and last index of each longest run of ascending ranks that the test cannot tell apart."""
    reaches = [int(np.searchsorted(ranks, rank + critical, "right")) - 1 for rank in ranks]
    return [(at, last) for at, last in enumerate(reaches) if last > at and (not at or last > reaches[at - 1])]


def critical_difference(ranking: Ranking) -> Figure:
    """Demšar's diagram."""
    order = np.argsort(ranking.mean_ranks, kind="stable")[:_MOST_ROWS]
    ranks, count = [ranking.mean_ranks[at] for at in order], len(ranking.names)
    bars, half = cliques(ranks, ranking.critical_difference), (len(order) + 1) // 2
    top = 0.5 * len(bars) + 1
    figure = new_figure(height_in=0.9 + 0.2 * (top + half))
    axes = figure.add_subplot(xlim=(1, count), ylim=(top + half - 0.5, 0), yticks=[])
    axes.spines[["left", "right", "bottom"]].set_visible(False)
    axes.xaxis.tick_top()
    axes.set_xticks(range(1, count + 1, -(-count // 20)))
    axes.tick_params(labelsize=8.5)
    axes.set_title(f"Mean rank; critical difference {ranking.critical_difference:.2f}", fontsize=9, color=INK)
    for place, (at, rank) in enumerate(zip(order, ranks, strict=True)):
        edge, row, side = (1, place, -1) if place < half else (count, len(order) - 1 - place, 1)
        axes.plot([rank, rank, edge], [0, top + row, top + row], color=MUTED, linewidth=0.8, clip_on=False)
        axes.annotate(
            _label(ranking.names[at]), (edge, top + row), (5 * side, 0), textcoords="offset points",
            ha="left" if side > 0 else "right", va="center", fontsize=8.5, color=INK,
        )  # fmt: skip
    for row, (first, last) in enumerate(bars, 1):
        axes.plot([ranks[first], ranks[last]], [0.5 * row] * 2, color=ACCENT, linewidth=3, clip_on=False)
    return figure


def mistakes(timelines: Sequence[Timeline], classes: Sequence[str]) -> Figure:
    """Each test window in its class's colour where it was decided rightly, and black where not."""
    figure, axes = _rows(
        [each.candidate for each in timelines], "The first person's test windows in order, fold by fold"
    )
    figure.set_figheight(1.5 + 0.3 * len(timelines))
    colours = class_colours(len(classes))
    shades = ListedColormap(["black", *colours])
    for row, each in enumerate(timelines):
        strip = np.where(np.equal(each.truth, each.labels), each.truth, -1)[None]
        extent = (0, 1, row + 0.42, row - 0.42)
        axes.imshow(strip, shades, vmin=-1.5, vmax=len(classes) - 0.5, aspect="auto", extent=extent,
                    interpolation="antialiased", interpolation_stage="rgba")  # fmt: skip
    axes.set_xticks([])
    tested = sorted({label for each in timelines for label in each.truth})[:20]
    keys = [Patch(color=colours[label], label=plain(classes[label])) for label in tested]
    keys.append(Patch(color="black", label="wrong"))
    figure.legend(handles=keys, loc="outside upper center", ncols=7, frameon=False, fontsize=8)
    return figure


def importance(found: Importance) -> Figure:
    """A bar for each of the features that count most."""
    best = np.argsort(found.values)[::-1][:_MOST_FEATURES]
    figure, axes = _rows([found.names[at] for at in best], found.method.capitalize(), _HALF_IN)
    axes.barh(range(len(best)), np.array(found.values)[best], color=ACCENT)
    return figure


def out_of_bag(errors: Sequence[float]) -> Figure:
    """A forest's error as its trees are added."""
    figure = new_figure(_HALF_IN, 3.0)
    axes = tidy(figure.add_subplot(), "Trees", "Out-of-bag error %")
    axes.plot(np.arange(len(errors)) + 1, 100 * np.array(errors), color=ACCENT)
    axes.set_ylim(bottom=0)
    axes.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    return figure


def costs(comparison: ComparisonResult) -> Figure:
    """The metric against compute and against flash. Those that no cheaper candidate beats are named."""
    guessed = any(each.cost and "flash_bytes" in each.cost.estimated for each in comparison.scored)
    measures: dict[str, Callable[[CandidateResult], float | None]] = {
        f"{cost_unit(comparison.scored).capitalize()} a decision": lambda each: (
            each.cost.per_decision if each.cost else None
        ),
        f"Flash (bytes{', estimated' * guessed})": lambda each: each.cost.flash_bytes if each.cost else None,
    }
    measures = {name: cost for name, cost in measures.items() if any(map(cost, comparison.scored))}
    figure, named = new_figure(_HALF_IN * len(measures), 3.6), dict[str, Line2D]()
    palette, better = class_colours(2 * _MOST_LINES), direction(comparison.metric)
    for place, (name, cost) in enumerate(measures.items(), 1):
        first = figure.axes[0] if figure.axes else None
        axes = tidy(
            figure.add_subplot(1, len(measures), place, sharey=first), name, heading(comparison.metric)
        )
        points = [
            (float(cost(each) or 0), _mean(comparison, each), each.name)
            for each in comparison.scored
            if cost(each)
        ]
        points.sort(key=lambda each: (each[0], -better * each[1]))
        axes.plot([x for x, _, _ in points], [y for _, y, _ in points], "o", color=MUTED, markersize=4)
        front = [
            each
            for at, each in enumerate(points)
            if all(better * (each[1] - other[1]) > 0 for other in points[:at])
        ]
        for x, y, label in front[::-1][:_MOST_LINES]:
            colour = named[label].get_color() if label in named else palette[len(named)]
            (named[label],) = axes.plot(x, y, "o", color=colour, markersize=7)
        logarithmic(axes)
    figure.legend(
        list(named.values()),
        list(map(_label, named)),
        loc="outside upper center",
        ncols=3,
        frameon=False,
        fontsize=8,
    )
    return figure


def power(found: Power) -> Figure:
    """Each gesture's power over rest's, with a dot for each person."""
    names = sorted(found.by_class, key=lambda name: -float(np.mean(found.by_class[name])))[:_MOST_ROWS]
    figure, axes = _rows(names, "Mean square over that of rest", 7.0)
    for row, name in enumerate(names):
        values = found.by_class[name]
        axes.plot(values, [row] * len(values), "o", color=MUTED, markersize=4, alpha=0.6)
        axes.plot(np.mean(values), row, "D", color=ACCENT, markersize=6)
    logarithmic(axes)
    return figure
