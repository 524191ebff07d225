"""Whole streams with their cues, and the curve of steadiness against delay."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from myoedge.control.measures import ControlScore, CuedStream
from myoedge.core.arrays import Floats, Int16s
from myoedge.report.plots import ACCENT, INK, MUTED, WRONG, new_figure, plain, tidy
from myoedge.report.timeline import draw_classes

_ROW_S = 60
_ROWS_IN_A_FIGURE = 4
_LEAST_POINTS = 2
_NEAR = 0.05
"""Of an axis: points that are nearer share one label."""
_NAME_S = 9
"""A recording that is shown for less time has no room for its name."""


@dataclass(frozen=True, eq=False)
class Timeline:
    """One recording, with a value for each decision."""

    stream: CuedStream
    labels: Int16s
    amplitudes: Floats


def timeline_figures(
    timelines: Sequence[Timeline], classes: Sequence[str], rest: int, step_s: float, most_s: float
) -> list[Figure]:
    """The recordings end to end, a minute to a row."""
    parts = [[each.stream.cues[each.stream.ends - 1], each.stream.actions, each.labels] for each in timelines]
    tracks = np.concatenate(parts, axis=1).clip(-1)[:, : max(1, round(most_s / step_s))]
    amplitudes = np.concatenate([each.amplitudes for each in timelines])
    heights = np.sqrt(amplitudes / max(np.percentile(amplitudes, 99.5), 1e-9)).clip(0, 1)
    edges = np.cumsum([0, *(len(each.labels) for each in timelines)])
    width = min(max(1, round(_ROW_S / step_s)), tracks.shape[1])
    starts, figures = range(0, tracks.shape[1], width), []
    for first in range(0, len(starts), _ROWS_IN_A_FIGURE):
        own = starts[first : first + _ROWS_IN_A_FIGURE]
        figure = new_figure(height_in=0.6 + 1.35 * len(own))
        for axes, start in zip(figure.subplots(len(own), squeeze=False)[:, 0], own, strict=True):
            stop = min(start + width, tracks.shape[1])
            tidy(axes, "Seconds" if start == own[-1] else "")
            axes.fill_between(
                (np.arange(start, stop) + 0.5) * step_s, -0.6, -0.6 - 2 * heights[start:stop], color=INK, lw=0
            )
            named = tracks[:, own[0] : own[-1] + width] if start == own[-1] else None
            draw_classes(axes, tracks[:, start:stop], (start * step_s, stop * step_s), classes, rest, named)
            axes.set_yticks([-1.6, 0, 1, 2], ["Signal", "Cue", "Action", "Label"])
            axes.set(xlim=(start * step_s, (start + width) * step_s), ylim=(2.5, -3.5))
            for each, begins, ends in zip(
                timelines, edges.clip(start, stop), edges[1:].clip(start, stop), strict=False
            ):
                if ends > begins:
                    _mark(axes, each.stream.name, begins * step_s, (ends - begins) / width * _ROW_S > _NAME_S)
        figures.append(figure)
    return figures


def _mark(axes: Axes, name: str, at_s: float, has_room: bool) -> None:
    axes.axvline(at_s, color=MUTED, linewidth=0.6)
    if has_room:
        axes.text(at_s, -3.5, f" {plain(name[-22:])}", color=INK, fontsize=7, va="top")


def curve_figure(curve: Mapping[float, ControlScore], own: float) -> Figure | None:
    """Stray, wrong ends and held against the time to a gesture, with a point for each steadiness."""
    by_onset = all(each.onset_ms is not None for each in curve.values())
    delays = [each.onset_ms if by_onset else each.switch_ms for each in curve.values()]
    if None in delays:
        return None
    figure = new_figure(height_in=3.0)
    measures = {"stray": "Stray", "wrong_ends": "Wrong ends", "held": "Held"}
    for axes, (name, title) in zip(figure.subplots(1, 3), measures.items(), strict=True):
        shares = 100 * np.array([getattr(each, name) for each in curve.values()], np.float64)
        tidy(axes, f"{'Onset' if by_onset else 'Switch'} (ms)", f"{title} (%)")
        axes.plot(np.array(delays, np.float64), shares, "o-", color=ACCENT, markersize=4, linewidth=1)
        axes.margins(0.12)
        _as_percentages(axes)
        near_ms, near_share = (_NEAR * np.ptp(limits) for limits in (axes.get_xlim(), axes.get_ylim()))
        points: dict[tuple[float, float], list[float]] = {}
        for steadiness, delay, share in zip(curve, delays, shares, strict=True):
            at = delay or 0, share
            axes.plot(*at, "o", color=WRONG, markersize=7 * (steadiness == own))
            near = (p for p in points if abs(p[0] - at[0]) <= near_ms and abs(p[1] - at[1]) <= near_share)
            points.setdefault(next(near, at), []).append(steadiness)
        for point, settings in points.items():
            text = "\n".join(f"{each:g}" if each else "off" for each in settings)
            axes.annotate(text, point, (4, 4), textcoords="offset points", fontsize=8, color=INK)
    return figure


def _as_percentages(axes: Axes) -> None:
    """At least a few points high, so that no trifle looks large, and with no tick outside 0 to 100."""
    low, high = axes.get_ylim()
    short = max(_LEAST_POINTS - (high - low), 0)
    low, high = (low - short, high) if low > 50 else (low, high + short)
    axes.set_ylim(low, high)
    axes.set_yticks([tick for tick in axes.get_yticks() if max(low, 0) <= tick <= min(high, 100)])
