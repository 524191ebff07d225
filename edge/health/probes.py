"""Which frames the health stage looks at, and what it measures in them.

It keeps about 200 frames a second, the *probes*, and judges each channel once in each *period* of about 50 ms.
"""

import math
from dataclasses import dataclass

import numpy as np

from myoedge.core.arrays import Bools, Int16s, Int64s
from myoedge.health.measures import MAINS_HZ
from myoedge.health.tuning import HealthTuning

_LEAST_PROBES = 4


@dataclass(frozen=True)
class Schedule:
    """Where the probes fall. The last frame of a period is always one."""

    pair: int
    """Frames for each two probes."""
    probes: int
    """In a period: 4 to 18."""
    lags: tuple[int, ...]
    """For each mains frequency, the probes after which its hum repeats. Empty where the rate is too low."""
    close_look: int
    """The first so many frames of a period are all read, on one suspect channel. 0: none are."""

    @property
    def period(self) -> int:
        """In frames."""
        return self.pair * self.probes // 2


def plan_schedule(rate_hz: float, tuning: HealthTuning) -> Schedule:
    """Of the spacings that make both mains frequencies repeat best, the one with the fewest probes."""
    least_hz, most_hz = tuning.least_probes_hz, tuning.most_probes_hz
    if rate_hz < least_hz:
        return Schedule(2, max(_LEAST_PROBES, 2 * int(tuning.period_s * rate_hz / 2)), (), 0)
    found = []
    for pair in range(math.ceil(2 * rate_hz / most_hz), int(2 * rate_hz / least_hz) + 1):
        probes = int(2 * tuning.period_s * rate_hz / pair)
        probes -= probes * pair % 2
        # Unevenly spaced probes repeat only in pairs.
        # Long lags are preferred, because hum keeps its phase and a tremor does not.
        lags = np.arange(probes, 1, -1 - pair % 2)
        cycles = np.outer(MAINS_HZ, lags) * pair / 2 / rate_hz
        errors = np.abs(cycles - np.maximum(np.rint(cycles), 1)).round(6)
        best = tuple(lags[errors.argmin(axis=1)].tolist())
        schedule = Schedule(pair, probes, best, min(tuning.close_look, pair * probes // 2))
        found.append((max(tuning.good_phase, errors.min(axis=1).max()), -pair, schedule))
    return min(found, key=lambda each: each[:2])[2]


@dataclass(frozen=True, eq=False)
class Measures:
    """Each is in counts, and (periods, channels) unless it says otherwise."""

    history: Int16s
    """(periods, probes, channels): the probes of the period before, and then of this one."""
    activity: Int64s
    """The path from probe to probe, less the net change: so a step, a ramp or a drift adds nothing."""
    residual: Int64s
    """What is left of the path once that of whole mains cycles earlier is taken away."""
    lowest: Int64s
    highest: Int64s
    """Of the history."""
    wobble: Int64s
    """The spread of the steps from probe to probe in the history, to which a steady drift adds nothing."""
    white: Bools
    """Whether the close look finds white noise rather than EMG. With no close look, everything counts as white."""

    @property
    def others(self) -> Int64s:
        """The summed activity of every other channel, up to 2^23."""
        return np.asarray(np.minimum(self.activity.sum(axis=1, keepdims=True) - self.activity, 1 << 23))

    def repeats(self, shift: int) -> Bools:
        """Whether all but ``1 / 2 ** shift`` of the activity repeats with the mains."""
        return np.asarray(self.residual << shift < self.activity)

    def stays_near(self, level: Int64s | int, counts: int) -> Bools:
        """Whether the whole history is within so many counts of this level."""
        return np.asarray((self.lowest >= level - counts) & (self.highest <= level + counts))

    def pinned(self, low: Int64s, high: Int64s, near: int) -> Int64s:
        """How many probes of the history are this near to a channel's ends, if one of the last two is."""
        at_ends = (np.abs(self.history - low) <= near) | (np.abs(self.history - high) <= near)
        return np.asarray(at_ends.sum(axis=1) * at_ends[:, -2:].any(axis=1))


def measure(schedule: Schedule, tuning: HealthTuning, counts: Int16s) -> Measures:
    """Every whole period of (frames, channels) but the first, which only gives the next one its past."""
    size, probes = schedule.period, schedule.probes
    periods = counts[: len(counts) // size * size].reshape(len(counts) // size, size, counts.shape[1])
    taken = periods[:, np.arange(1, probes + 1) * schedule.pair // 2 - 1].astype(np.int64)
    history = np.concatenate([taken[:-1], taken[1:]], axis=1)
    steps = np.diff(history, axis=1)
    latest = steps[:, probes:]
    activity = np.abs(latest).sum(axis=1) - np.abs(latest.sum(axis=1))
    residuals = [np.abs(latest - steps[:, probes - lag : -lag]).sum(axis=1) for lag in schedule.lags]
    close = periods[1:, : schedule.close_look]
    before = taken[:-1, -1:]
    slopes = np.diff(np.concatenate([before, before, close], axis=1), axis=1)
    bends, spans = np.abs(slopes[:, 1:] - slopes[:, :-1]), np.abs(slopes[:, 1:] + slopes[:, :-1])
    return Measures(
        history.astype(np.int16),
        activity,
        np.min(residuals, axis=0) if residuals else activity,
        history.min(axis=1),
        history.max(axis=1),
        np.ptp(steps, axis=1),
        tuning.bend_weight * bends.sum(axis=1) >= tuning.span_weight * spans.sum(axis=1),
    )
