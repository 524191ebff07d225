"""A replay's decisions over its signal, and the spread of its cost."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from myoedge.arrays import Floats, Int16s
from myoedge.hil.meter import Cost
from myoedge.hil.result import Replayed, Result
from myoedge.model import Model
from myoedge.report.plots import ACCENT, INK, MUTED, WRONG, class_colours, new_figure, plain, tidy

_SHOWN_DECISIONS = 1500
_SHOWN_CHANNELS = 16
_COLUMNS = 1400
_BARS = 40
_LEGEND_CLASSES = 20


def excerpt(result: Result) -> list[tuple[Replayed, slice]]:
    """As many decisions as a page can show: from the first mismatch, else recordings of different classes."""
    wrong = [each for each in result.replayed if not each.agreed.all()][:1]
    firsts = {frozenset(each.truth.tolist()): each for each in reversed(result.replayed)}.values()
    chosen = dict.fromkeys([*wrong, *(each for each in result.replayed if each in firsts)][:_LEGEND_CLASSES])
    share = _SHOWN_DECISIONS // len(chosen)
    starts = [max(0, int(each.agreed.argmin()) - share // 2) for each in chosen]
    return [(each, slice(start, start + share)) for each, start in zip(chosen, starts, strict=True)]


def signal_figure(model: Model, pieces: Sequence[tuple[Replayed, slice]]) -> Figure:
    channels = model.front.lane_channels[:_SHOWN_CHANNELS]
    step, signals = model.geometry.step, []
    for each, rows in pieces:
        ends = each.ends[rows]
        counts = model.counts(each.recording)[np.arange(ends[0] - step, ends[-1]).clip(0)][:, channels]
        signals.append(counts - np.median(counts, axis=0))
    edges_s = np.cumsum([0, *map(len, signals)]) / model.rate_hz
    figure = new_figure(height_in=2.0 + 0.25 * len(channels))
    top, bottom = figure.subplots(2, sharex=True, height_ratios=[len(channels) + 1, 2.6])
    _draw_signal(tidy(top, y_label="Channel"), np.concatenate(signals), edges_s[-1], channels)
    truth, labels, agreed = (
        np.concatenate([getattr(each, name)[rows] for each, rows in pieces])
        for name in ("truth", "labels", "agreed")
    )
    _draw_labels(tidy(bottom, "Seconds"), truth, labels, model.classes, edges_s[-1])
    if not agreed.all():
        wrong_s = (np.flatnonzero(~agreed) + 0.5) * step / model.rate_hz
        bottom.plot(wrong_s, np.full(len(wrong_s), 2), "|", color=WRONG, markersize=10)
        bottom.set_yticks([0, 1, 2], ["True", "Device", "Mismatch"])
        bottom.set_ylim(2.5, -0.5)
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


def _draw_labels(axes: Axes, truth: Int16s, labels: Int16s, classes: Sequence[str], seconds: float) -> None:
    colours = class_colours(len(classes))
    palette = np.array([list(bytes.fromhex(colour[1:])) for colour in (*colours, "#ffffff")], np.uint8)
    axes.imshow(
        palette[np.stack([truth, labels])],
        aspect="auto",
        interpolation="nearest",
        extent=(0, seconds, 1.5, -0.5),
    )
    axes.axhline(0.5, color="white", linewidth=2)
    axes.set_yticks([0, 1], ["True", "Device"])
    shown = [n for n in np.union1d(truth, labels) if n >= 0][:_LEGEND_CLASSES]
    handles, names = [Patch(color=colours[n]) for n in shown], [f" {plain(classes[n])}" for n in shown]
    columns = max(1, 130 // (8 + max(map(len, names), default=0)))
    axes.figure.legend(
        handles,
        names,
        loc="outside lower center",
        ncols=columns,
        frameon=False,
        fontsize=8.5,
        handletextpad=0.2,
    )


def cost_figure(costs: Floats, cost: Cost) -> Figure:
    figure = new_figure(4.2, 3.4)
    axes = tidy(figure.add_subplot(), f"{cost.unit.capitalize()} for a decision", "Decisions")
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
