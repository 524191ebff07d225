"""A replay's decisions over its signal, and the spread of its cost."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from myoedge.core.arrays import Floats
from myoedge.hil.results.findings import Replayed
from myoedge.hil.results.meter import Cost
from myoedge.hil.results.result import Result
from myoedge.model import Model
from myoedge.report.plots import ACCENT, INK, MUTED, WRONG, new_figure, tidy
from myoedge.report.timeline import LEGEND_CLASSES, draw_classes

_SHOWN_DECISIONS = 1500
_SHOWN_CHANNELS = 16
_COLUMNS = 1400
_BARS = 40


def excerpt(result: Result) -> list[tuple[Replayed, slice]]:
    """As many decisions as a page can show: from the first mismatch, else recordings of different classes."""
    wrong = [each for each in result.replayed if not each.agreed.all()][:1]
    firsts = {frozenset(each.truth.tolist()): each for each in reversed(result.replayed)}.values()
    chosen = dict.fromkeys([*wrong, *(each for each in result.replayed if each in firsts)][:LEGEND_CLASSES])
    share = _SHOWN_DECISIONS // len(chosen)
    starts = [max(0, int(each.agreed.argmin()) - share // 2) for each in chosen]
    return [(each, slice(start, start + share)) for each, start in zip(chosen, starts, strict=True)]


def signal_figure(model: Model, pieces: Sequence[tuple[Replayed, slice]]) -> Figure:
    """The channels, with the true and the decided classes beneath them."""
    channels = model.front.lane_channels[:_SHOWN_CHANNELS]
    step, signals = model.geometry.step, []
    for each, rows in pieces:
        ends = each.ends[rows]
        counts = model.counts(each.recording)[np.arange(ends[0] - step, ends[-1]).clip(0)][:, channels]
        signals.append(counts - np.median(counts, axis=0))
    edges_s = np.cumsum([0, *map(len, signals)]) / model.rate_hz
    figure = new_figure(height_in=2.0 + 0.25 * len(channels))
    top, bottom = figure.subplots(2, sharex=True, height_ratios=[len(channels) + 1, 3.4])
    _draw_signal(tidy(top, y_label="Channel"), np.concatenate(signals), edges_s[-1], channels)
    tracks = {"True": "truth", "Label": "labels"}
    tracks |= {"Action": "actions"} if all(each.actions is not None for each, _ in pieces) else {}
    *bars, agreed = (
        np.concatenate([getattr(each, name)[rows] for each, rows in pieces])
        for name in (*tracks.values(), "agreed")
    )
    shown = np.stack(bars)
    draw_classes(tidy(bottom, "Seconds"), shown, (0, edges_s[-1]), model.classes, model.control.rest, shown)
    names = [*tracks, *["Mismatch"] * (not agreed.all())]
    wrong_s = (np.flatnonzero(~agreed) + 0.5) * step / model.rate_hz
    bottom.plot(wrong_s, np.full(len(wrong_s), len(tracks)), "|", color=WRONG, markersize=10)
    bottom.set_yticks(range(len(names)), names)
    bottom.set_ylim(len(names) - 0.5, -0.5)
    for edge_s in edges_s[1:-1]:
        top.axvline(edge_s, color=MUTED, linewidth=0.6)
    return figure


def _draw_signal(axes: Axes, signal: Floats, seconds: float, channels: Sequence[int]) -> None:
    starts = np.unique(np.linspace(0, len(signal), _COLUMNS, endpoint=False).astype(int))
    scaled = (signal / np.maximum(np.percentile(np.abs(signal), 99.9, axis=0), 1) / 2.4).clip(-0.5, 0.5)
    low, high = np.minimum.reduceat(scaled, starts), np.maximum.reduceat(scaled, starts)
    for row in range(len(channels)):
        times_s = starts * seconds / len(signal)
        axes.fill_between(times_s, row - low[:, row], row - high[:, row], color=INK, linewidth=0.4)
    axes.set_yticks(range(len(channels)), [str(channel + 1) for channel in channels])
    axes.set_ylim(len(channels) - 0.3, -0.7)


def cost_figure(costs: Floats, cost: Cost, what: str = "for a decision") -> Figure:
    """A histogram of the decisions' costs."""
    figure = new_figure(4.2, 3.4)
    axes = tidy(figure.add_subplot(), f"{cost.unit.capitalize()} {what}", "Decisions")
    # One interrupted decision would squeeze all the others into a single bar.
    top = min(cost.max, 2 * cost.p99)
    grain = 0.01 if cost.unit == "microseconds" else 1  # Bars of whole grains hold equally many values.
    width = grain * np.ceil((top - costs.min() + grain) / grain / _BARS)
    edges = costs.min() - grain / 2 + width * (np.arange(_BARS + 3) - 1)
    axes.hist(np.minimum(costs, top), bins=edges.tolist(), color=ACCENT)
    for name, value, style in ("p50", cost.p50, "-"), ("p99", cost.p99, "--"):
        axes.axvline(value, color=INK, linestyle=style, linewidth=1, label=f"{name} {value:,}")
    axes.plot(top, 0, "v" if top == cost.max else ">", color=INK, clip_on=False, label=f"max {cost.max:,}")
    figure.legend(
        loc="outside upper center",
        ncols=3,
        frameon=False,
        fontsize=8.5,
        columnspacing=1,
        handlelength=1.4,
        handletextpad=0.4,
    )
    axes.xaxis.set_major_locator(MaxNLocator(4, integer=grain == 1))
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.8g}"))
    return figure
