"""The time from the start of a gesture to its first stable right decision."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from myoedge.core.arrays import Int16s, Int64s

STABLE_DECISIONS = 3


@dataclass(frozen=True)
class Onsets:
    """How soon gestures were decided, with the compute time."""

    gestures: int
    missed: int
    """Gestures that ended before any stable right decision."""
    p50_ms: float | None
    p90_ms: float | None
    max_ms: float | None


def from_cues(truth: Int16s, trimmed_frames: int) -> Int16s:
    """Each frame's class, with what ``--trim`` took from the start of each contraction given back."""
    whole = truth.copy()
    for start in np.flatnonzero((truth[:-1] < 0) & (truth[1:] >= 0)) + 1:
        whole[max(0, start - trimmed_frames) : start] = truth[start]
    return whole


def onset_frames(truth: Int16s, ends: Int64s, labels: Int16s, rest: int) -> list[int | None]:
    """For each gesture that starts after the first decision, the frames until it was decided, or ``None``.

    ``truth`` has each frame's cue. The decision that counts is the first of three right ones in a row.
    """
    starts = (np.flatnonzero(np.diff(truth)) + 1).tolist()
    delays: list[int | None] = []
    for start, stop in zip(starts, [*starts[1:], len(truth)], strict=False):
        first, last = np.searchsorted(ends, [start, stop], side="right")
        if truth[start] < 0 or truth[start] == rest or not first or last - first < STABLE_DECISIONS:
            continue
        right = labels[first:last] == truth[start]
        stable = np.flatnonzero(np.lib.stride_tricks.sliding_window_view(right, STABLE_DECISIONS).all(axis=1))
        delays.append(int(ends[first + stable[0]] - start) if len(stable) else None)
    return delays


def summarise_onsets(delays: Sequence[int | None], rate_hz: float, compute_ms: float) -> Onsets | None:
    """Delays in frames as times. ``None`` if no gesture started."""
    if not delays:
        return None
    times_ms = [1000 * frames / rate_hz + compute_ms for frames in delays if frames is not None]
    figures = (
        np.percentile(times_ms, [50, 90, 100], method="inverted_cdf").tolist() if times_ms else [None] * 3
    )
    return Onsets(len(delays), len(delays) - len(times_ms), *figures)
