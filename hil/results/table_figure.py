"""Several models on several boards, as one figure."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from myoedge.hil.results.flat import model_name, result_row
from myoedge.hil.results.result import Result
from myoedge.report.plots import INK, MUTED, class_colours, logarithmic, new_figure, plain, tidy

_PANELS = {
    "cycles": "Cycles a decision",
    "instructions": "Instructions a decision",
    "compute_ms": "Compute time (ms)",
    "energy_uj": "Energy a decision (\N{MICRO SIGN}J)",
}
_MARKERS = "os^Dv<>P"


def table_figure(results: Sequence[Result]) -> Figure:
    """A row for each model: its accuracy, and a mark for each board. A hollow mark is an estimate."""
    rows = [result_row(result) for result in results]
    models = list(dict.fromkeys(map(model_name, results)))
    boards = list(dict.fromkeys(result.board for result in results))
    names = [name for name in _PANELS if any(row.get(name) for row in rows)]
    if all(row.get("cycles") for row in rows if row.get("instructions")):
        names = [name for name in names if name != "instructions"]
    figure = new_figure(1.2 + 2.3 * (1 + len(names)), 1.1 + len(models) * max(0.4, 0.14 * len(boards)))
    first, *others = figure.subplots(1, 1 + len(names), sharey=True, squeeze=False)[0]
    _draw_accuracy(first, results, models)
    styles = {
        board: Line2D([], [], linestyle="", marker=_MARKERS[at % len(_MARKERS)], color=colour)
        for at, (board, colour) in enumerate(zip(boards, class_colours(len(boards)), strict=True))
    }
    shifts = dict(zip(boards, 0.6 * (np.arange(len(boards)) + 0.5) / len(boards) - 0.3, strict=True))
    for axes, name in zip(others, names, strict=True):
        modelled = name == "cycles" and any(row.get("cycles_source") == "modelled" for row in rows)
        tidy(axes, _PANELS[name] + "\n(Cortex-M's are modelled)" * modelled).grid(
            axis="x", color=MUTED, alpha=0.2
        )
        axes.tick_params(left=False)
        for result, row in zip(results, rows, strict=True):
            if isinstance(value := row.get(name), int | float) and value:
                style, is_estimate = styles[result.board], name in str(row["estimated"]).split()
                axes.plot(
                    value, models.index(model_name(result)) + shifts[result.board], marker=style.get_marker(),
                    color=style.get_color(), fillstyle="none" if is_estimate else "full", markersize=5.5,
                )  # fmt: skip
        logarithmic(axes)
    hollow = Line2D([], [], linestyle="", marker="o", color=MUTED, fillstyle="none")
    keys = [*styles.values(), hollow], [*(f" {plain(board)}" for board in boards), "hollow: an estimate"]
    figure.legend(*keys, loc="outside upper center", ncols=6, frameon=False, fontsize=8.5, handletextpad=0.1)
    return figure


def _draw_accuracy(axes: Axes, results: Sequence[Result], models: Sequence[str]) -> None:
    """Boards that are exact all have the same accuracy, so a model has one bar."""
    tidy(axes, "Accuracy (%)" + "\n(SIMULATED data)" * any(each.simulated for each in results))
    known = {model_name(each): 100 * each.accuracy for each in results if each.accuracy is not None}
    bars = axes.barh(
        [models.index(name) for name in known], list(known.values()), 0.5, color=MUTED, alpha=0.5
    )
    axes.bar_label(bars, fmt="%.1f", label_type="center", fontsize=8.5, color=INK)
    axes.set_yticks(range(len(models)), [plain(name) for name in models])
    axes.set(xlim=(0, 100), ylim=(len(models) - 0.5, -0.5))
