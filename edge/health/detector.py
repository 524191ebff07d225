"""Signal health: the integer reference that says when a sensor cannot be trusted, on which channel and why."""

import functools
from dataclasses import dataclass

import numpy as np

from myoedge.core.arrays import Bools, Int16s, Int32s, Int64s, Numbers
from myoedge.core.decision import FAULT_CAUSES
from myoedge.health.probes import Measures, Schedule, measure
from myoedge.health.tuning import HealthTuning

RAIL, STUCK, HUM, NOISE = (list(FAULT_CAUSES).index(name) for name in ("RAIL", "STUCK", "HUM", "NOISE"))
SHARE_ONE, MOST_SHARE = 16, 255
"""A channel's share is its activity over that of all other channels together, in 16ths."""
NEVER = 1 << 24
"""A limit that no count and no activity comes near."""
LIMITS = ("stuck", "low", "high", "full", "hum", "suspect", "share", "loud")
"""The columns of ``Health.limits``.

A channel is stuck when it moves by ``stuck`` counts or fewer, or stays by ``low`` or ``high``, the ADC's ends.
From ``full`` up an envelope may be clipping, which is no fault for a while. Activity above ``hum`` is a fault if
it repeats with the mains, and above ``loud`` always. Above ``suspect`` it is a fault if it is white, and its share
is over ``share``, because a harder contraction would have raised the other channels too.
"""


@dataclass(frozen=True, eq=False)
class Health:
    """The stage's constants. They belong to channels, so they stay when ``calibrate`` reorders the lanes."""

    schedule: Schedule
    channels: tuple[int, ...]
    """Those that are watched, from 0."""
    limits: Int32s
    """(channels, ``LIMITS``)."""
    hold: int
    """Periods from a fault's last sign to its end, so that no window that saw it leads to an action."""
    clipped_periods: int
    """How long an envelope may stay clipped."""
    tuning: HealthTuning
    pinned_probes: int = 0
    pinned_counts: int = 0
    """A channel is at the ADC's ends when so many of its probes are within so many counts of them. 0: never."""
    drifts: bool = False
    """A channel is also stuck when it stays within ``stuck`` of a steady drift."""
    isolated_share: int = 0
    """A larger share than any muscle gives to one channel. 0: it is not known."""

    def start(self) -> "HealthStream":
        """A stream in its reset state."""
        return HealthStream(self)

    @property
    def state_bytes(self) -> int:
        """The RAM that its probes take, which is most of what it needs."""
        return 4 * self.schedule.probes * len(self.channels)

    def limit(self, name: str) -> Int64s:
        """One column of ``limits``."""
        return self.limits[:, LIMITS.index(name)].astype(np.int64)

    @functools.cached_property
    def _suspicion_steps(self) -> Int64s:
        steps = [self.limit("suspect")]
        while steps[-1].min() < NEVER:
            steps.append(steps[-1] + (steps[-1] >> self.tuning.suspicion_shift) + 1)
        return np.stack(steps, axis=1)

    def suspicion(self, activity: Int64s) -> Int64s:
        """How far activity is above ``suspect``, in steps that each multiply it by the same factor."""
        return np.asarray((activity[..., None] > self._suspicion_steps).sum(axis=-1))


class HealthStream:
    """The stage in use. However the frames are cut into pieces, its findings are the same."""

    def __init__(self, health: Health) -> None:
        self._health = health
        self._frames = np.zeros((0, len(health.channels)), np.int16)
        self._first = 0
        """The number of the first of those frames, which starts the last whole period."""
        self._was_humming = self._was_loud = np.zeros(len(health.channels), bool)
        self._suspect, self._was_noisy = -1, False
        self._fault = 0, 0
        self._hold = self._clipped = 0

    def use(self, health: Health) -> None:
        """Go on with other limits."""
        self._health = health

    def feed(self, counts: Int16s, ends: Int64s) -> tuple[Numbers, Numbers]:
        """``fault`` and ``fault_channel`` at each of ``ends``, which count frames from the stream's start."""
        schedule = self._health.schedule
        frames = np.concatenate([self._frames, counts[:, self._health.channels]])
        findings = [self._fault]
        if len(frames) >= 2 * schedule.period:
            findings += self._judge(measure(schedule, self._health.tuning, frames))
        at_ends = np.array(findings)[np.maximum((ends - self._first) // schedule.period - 1, 0)]
        done = (len(findings) - 1) * schedule.period
        self._frames, self._first = frames[done:].copy(), self._first + done
        return at_ends[:, 0].astype(np.uint8), at_ends[:, 1].astype(np.uint16)

    def _judge(self, seen: Measures) -> list[tuple[int, int]]:
        """The cause and the channel after each period."""
        health, findings = self._health, []
        causes, clipping = self._causes(seen)
        suspicion = health.suspicion(seen.activity)
        suspects = np.where(suspicion.any(axis=1), suspicion.argmax(axis=1), -1)
        activity, tuning = SHARE_ONE * seen.activity, health.tuning
        white = seen.white & (suspicion > 0) & (activity > health.limit("share") * seen.others)
        isolated = (suspicion > tuning.isolated_suspicion) & (activity > health.isolated_share * seen.others)
        noisy = white | isolated if health.isolated_share else white
        rows = np.column_stack([causes.any(axis=1), clipping.any(axis=1), suspects])
        for period, (has_cause, clipped, suspect) in enumerate(rows.tolist()):
            self._clipped = min(self._clipped + 1, health.clipped_periods) if clipped else 0
            lane, cause = self._suspect, 0
            is_noisy = lane >= 0 and noisy[period, lane]
            if is_noisy:
                suspect = lane
                is_certain = white[period, lane] and suspicion[period, lane] > tuning.white_suspicion
                cause = NOISE if self._was_noisy or is_certain else 0
            self._was_noisy = is_noisy
            if has_cause:
                lane = int(np.flatnonzero(causes[period])[0])
                cause = int(causes[period, lane])
            elif not cause and self._clipped == health.clipped_periods:
                cause, lane = RAIL, int(clipping[period].argmax())
            self._suspect = suspect
            self._hold = health.hold if cause else max(self._hold - 1, 0)
            self._fault = (cause, health.channels[lane]) if cause else self._fault if self._hold else (0, 0)
            findings.append(self._fault)
        return findings

    def _causes(self, seen: Measures) -> tuple[Int64s, Bools]:
        """What each channel shows by itself, and which ones are envelopes at their top."""
        health, tuning, limit = self._health, self._health.tuning, self._health.limit
        low, high, stuck = limit("low"), limit("high"), limit("stuck")
        at_rail = seen.stays_near(low, tuning.rail_counts) | seen.stays_near(high, tuning.rail_counts)
        still = at_rail | (seen.highest - seen.lowest <= stuck)
        clipping = still & (seen.lowest >= limit("full"))
        pinned = (health.pinned_probes > 0) & (
            seen.pinned(low, high, health.pinned_counts) >= health.pinned_probes
        )
        drifts = health.drifts & (seen.wobble <= stuck) & (seen.activity <= tuning.drift_activity * stuck)
        hums = (seen.activity > limit("hum")) & seen.repeats(tuning.hum_shift)
        loud = seen.activity > limit("loud")
        # Pure hum is a fault after one period. Other hum, and loudness, need two in a row, which a spike cannot give.
        hum = hums & (seen.repeats(tuning.pure_hum_shift) | np.vstack([self._was_humming, hums[:-1]]))
        noise = loud & np.vstack([self._was_loud, loud[:-1]])
        self._was_humming, self._was_loud = hums[-1], loud[-1]
        causes = np.select(
            [clipping, at_rail, still, hum, noise, pinned, drifts], [0, RAIL, STUCK, HUM, NOISE, RAIL, STUCK]
        )
        return causes, clipping
