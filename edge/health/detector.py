"""Signal health: the integer reference that says when a sensor cannot be trusted, on which channel and why."""

import functools
from dataclasses import dataclass

import numpy as np

from myoedge.core.arrays import Bools, Int16s, Int32s, Int64s, Numbers
from myoedge.health.probes import Measures, Schedule, measure

RAIL, STUCK, HUM, NOISE = range(1, 5)
"""The causes, as ``FAULTS`` numbers them."""
RAIL_COUNTS = 20
"""A channel is at an end of the ADC's range while it stays this near to it."""
PLAINLY = 2
"""Noise with more suspicion than this is a fault from one period."""
FAR = 3
"""With more suspicion than this, a signal that no other channel shares is noise even if it is not white."""
NEVER = 1 << 24
"""A limit that no count and no activity comes near."""
LIMITS = ("stuck", "low", "high", "full", "hum", "suspect", "share", "loud")
"""The columns of ``Health.limits``.

A channel is stuck when it moves by ``stuck`` counts or fewer, or stays by ``low`` or ``high``, the ADC's ends.
From ``full`` up an envelope may be clipping, which is no fault for a while. Activity above ``hum`` is a fault if
it repeats with the mains, and above ``loud`` always. Above ``suspect`` it is a fault if it is white, and is over
``share`` 16ths of all other channels' activity: a harder effort would have raised theirs too.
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
    patience: int
    """Periods for which an envelope may stay clipped."""
    pinned: int = 0
    near: int = 0
    """A channel is at the ends when ``pinned`` of its probes are within ``near`` counts of them. 0: never."""
    drifts: bool = False
    """A channel is also stuck when it stays within ``stuck`` of a steady drift."""
    alone: int = 0
    """In 16ths of all other channels' activity: more than a muscle gives to one channel. 0: it is not known."""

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
    def _rungs(self) -> Int64s:
        rungs = [self.limit("suspect")]
        while rungs[-1].min() < NEVER:
            rungs.append(rungs[-1] + (rungs[-1] >> 1) + 1)
        return np.stack(rungs, axis=1)

    def suspicion(self, activity: Int64s) -> Int64s:
        """How far activity is above ``suspect``, in steps of a half."""
        return np.asarray((activity[..., None] > self._rungs).sum(axis=-1))


class HealthStream:
    """The stage in use. However the frames are cut into pieces, its findings are the same."""

    def __init__(self, health: Health) -> None:
        self._health = health
        self._frames = np.zeros((0, len(health.channels)), np.int16)
        self._first = 0
        """The number of the first of those frames, which starts the last whole period."""
        self._hummed = self._roared = np.zeros(len(health.channels), bool)
        self._suspect, self._hissed = -1, False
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
            findings += self._judge(measure(schedule, frames))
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
        white = seen.white & (suspicion > 0) & (16 * seen.activity > health.limit("share") * seen.others)
        alone = (health.alone > 0) & (suspicion > FAR) & (16 * seen.activity > health.alone * seen.others)
        rows = np.column_stack([causes.any(axis=1), clipping.any(axis=1), suspects])
        for period, (troubled, clipped, suspect) in enumerate(rows.tolist()):
            self._clipped = min(self._clipped + 1, health.patience) if clipped else 0
            lane, cause = self._suspect, 0
            hisses = lane >= 0 and (white[period, lane] or alone[period, lane])
            if hisses:
                suspect = lane
                plain = white[period, lane] and suspicion[period, lane] > PLAINLY
                cause = NOISE if self._hissed or plain else 0
            self._hissed = hisses
            if troubled:
                lane = int(np.flatnonzero(causes[period])[0])
                cause = int(causes[period, lane])
            elif not cause and self._clipped == health.patience:
                cause, lane = RAIL, int(clipping[period].argmax())
            self._suspect = suspect
            self._hold = health.hold if cause else max(self._hold - 1, 0)
            self._fault = (cause, health.channels[lane]) if cause else self._fault if self._hold else (0, 0)
            findings.append(self._fault)
        return findings

    def _causes(self, seen: Measures) -> tuple[Int64s, Bools]:
        """What each channel shows by itself, and which ones are envelopes at their top."""
        health, limit = self._health, self._health.limit
        low, high = (
            (seen.lowest >= end - RAIL_COUNTS) & (seen.highest <= end + RAIL_COUNTS)
            for end in (limit("low"), limit("high"))
        )
        still = low | high | (seen.highest - seen.lowest <= limit("stuck"))
        clipping = still & (seen.lowest >= limit("full"))
        pinned = (health.pinned > 0) & (
            seen.pinned(limit("low"), limit("high"), health.near) >= health.pinned
        )
        drifts = health.drifts & (seen.wobble <= limit("stuck")) & (seen.activity <= 2 * limit("stuck"))
        hums = (seen.activity > limit("hum")) & (2 * seen.residual < seen.activity)
        roars = seen.activity > limit("loud")
        # Pure hum is plain from one period. The rest needs two running, which a spike cannot give.
        hum = hums & ((4 * seen.residual < seen.activity) | np.vstack([self._hummed, hums[:-1]]))
        noise = roars & np.vstack([self._roared, roars[:-1]])
        self._hummed, self._roared = hums[-1], roars[-1]
        causes = np.select(
            [clipping, low | high, still, hum, noise, pinned, drifts],
            [0, RAIL, STUCK, HUM, NOISE, RAIL, STUCK],
        )
        return causes, clipping
