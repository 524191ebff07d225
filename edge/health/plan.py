"""The health stage's limits, learnt so that what was usual in training is never a fault."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import fields, replace

import numpy as np
from numpy.typing import ArrayLike

from myoedge.core.arrays import Bools, Floats, Int16s
from myoedge.core.geometry import Geometry
from myoedge.health.detector import LIMITS, NEVER, PLAINLY, RAIL_COUNTS, Health
from myoedge.health.probes import Measures, Schedule, measure, plan_schedule

STUCK_COUNTS = 18
"""The spread of an ADC's own noise, at 3 counts RMS."""
_USUAL = 2
"""Per cent of the training time. Hum or noise that was rarer than this is a fault when it comes again."""
_MARGIN = 1.5
CLIPPED_S = 10
"""How long an envelope may stay clipped."""
_LEAST_PERIODS = 8
_LEAST_NEIGHBOURS = 3
_RARE = 0.001
"""Of the training time."""
_HARDEST_EFFORT = 4
"""Times the strongest in training."""


def plan_health(
    signals: Sequence[Int16s],
    channels: Sequence[int],
    geometry: Geometry,
    ends: tuple[int, int],
    envelope: bool,
) -> Health | None:
    """From each training recording's (frames, channels) and the ADC's ends. ``None`` if they are too short."""
    schedule, channels = plan_schedule(geometry.rate_hz), tuple(channels)
    seen = _measure_all(schedule, signals, channels)
    if len(seen.activity) < _LEAST_PERIODS:
        return None
    if envelope or (seen.white & _strong(seen)).sum() > 0.4 * _strong(seen).sum():
        # At a low rate EMG is as white as noise, and only its reach to the neighbours tells it apart.
        schedule, seen = replace(schedule, close_look=0), replace(seen, white=np.ones_like(seen.white))
    health = health_with(schedule, channels, _limits(seen, schedule, ends, envelope), geometry)
    return health if envelope else _for_raw_emg(health, seen, ends)


def health_with(
    schedule: Schedule, channels: Sequence[int], limits: Mapping[str, ArrayLike], geometry: Geometry
) -> Health:
    """The stage with these ``LIMITS``, each one value for all channels or one for each."""
    columns = np.column_stack([np.broadcast_to(limits[name], len(channels)) for name in LIMITS])
    return Health(
        schedule,
        tuple(channels),
        np.minimum(columns, NEVER).astype(np.int32),
        math.ceil(geometry.window / schedule.period) + 2,
        math.ceil(CLIPPED_S * geometry.rate_hz / schedule.period),
    )


def realigned(trained: Health, signals: Sequence[Int16s], turn: float, gains: Floats) -> Health:
    """For a ring that has turned by so many electrodes, with these gains against training on its channels.

    A muscle's level moves round with the turn, while a sensor's own noise stays. So each limit is only widened:
    for the levels that the channel may now see, and for what the new recordings show to be usual.
    """
    limits = trained.limits.astype(np.float64)
    stuck, upper = LIMITS.index("stuck"), [LIMITS.index(name) for name in ("hum", "suspect", "loud")]
    share, wholes = LIMITS.index("share"), (0, math.floor(turn), math.ceil(turn))
    turned = [np.roll(limits[:, upper], whole, axis=0) for whole in wholes]
    limits[:, upper] = np.max(turned, axis=0) * np.maximum(gains, 1)[:, None]
    limits[:, share] = np.max([np.roll(limits[:, share], whole) for whole in wholes], axis=0)
    limits[:, stuck] = np.floor(limits[:, stuck] * np.minimum(gains, 1))
    seen = _measure_all(trained.schedule, signals, trained.channels)
    if len(seen.activity) >= _LEAST_PERIODS:
        # A channel that lies still in the new recordings has failed, and must not become the rule.
        spread = np.percentile(seen.highest - seen.lowest, 1, axis=0)
        alive = np.median(seen.highest - seen.lowest, axis=0) > limits[:, stuck]
        limits[alive, stuck] = np.minimum(limits[:, stuck], spread // 2 - 1)[alive]
    return replace(trained, limits=np.minimum(limits, NEVER).astype(np.int32))


def _measure_all(schedule: Schedule, signals: Sequence[Int16s], channels: tuple[int, ...]) -> Measures:
    each = [measure(schedule, signal[:, channels]) for signal in signals]
    return Measures(*(np.concatenate([getattr(one, key.name) for one in each]) for key in fields(Measures)))


def _strong(seen: Measures) -> Bools:
    return np.asarray(seen.activity > np.percentile(seen.activity, 80, axis=0))


def _limits(
    seen: Measures, schedule: Schedule, ends: tuple[int, int], envelope: bool
) -> dict[str, ArrayLike]:
    activity, never = seen.activity, np.full(seen.activity.shape[1], NEVER)
    lowest, highest = seen.lowest.min(axis=0), seen.highest.max(axis=0)
    # A channel that always hums has no rest of its own to go by.
    rest = np.percentile(activity, 10, axis=0)
    rest = np.maximum(np.minimum(rest, 2 * np.median(rest)), schedule.probes)
    top = np.maximum(_top(seen), rest)

    def above_usual(shown: Bools) -> Floats:
        return np.asarray(_MARGIN * np.percentile(activity * shown, 100 - _USUAL, axis=0))

    def unless_usual(end: int) -> Floats:
        near = (seen.lowest >= end - 2 * RAIL_COUNTS) & (seen.highest <= end + 2 * RAIL_COUNTS)
        return np.where(near.mean(axis=0) > _USUAL / 100, NEVER, end)

    full = lowest + 0.75 * (highest - lowest) if envelope else never
    suspect, telling = never, seen.white & _strong(seen)
    if schedule.close_look:
        suspect = np.max([0.7 * top, 6 * rest, _above_white_bursts(seen)], axis=0)
        # The share has to excuse a harder effort, so it is learnt from the hardest ones.
        total = activity.sum(axis=1, keepdims=True)
        telling &= total > np.percentile(total, 80)
    share = _MARGIN * np.percentile(16 * activity / (seen.others + 1) * telling, 99.9, axis=0)
    if not (schedule.close_look or envelope) and len(top) > _LEAST_NEIGHBOURS:
        suspect = np.maximum(0.7 * np.median(top), 10 * rest)
        share = np.full_like(share, max(80, 2 * share.max()))
    # Where nothing else can tell noise, a level that no harder effort reaches must.
    loud = (6 if schedule.close_look or envelope else 3) * top.max()
    # A channel that carries little EMG has its whole range within a few times its rest.
    hum = np.maximum(np.clip(top, 3 * rest, 7 * rest), above_usual(2 * seen.residual < activity))
    return {
        "stuck": _stuck(seen, full, envelope),
        "low": unless_usual(ends[0]),
        "high": np.full_like(never, ends[1]) if envelope else unless_usual(ends[1]),
        "full": np.minimum(full, ends[1] - RAIL_COUNTS) if envelope else never,
        "hum": hum if schedule.lags else never,
        "suspect": suspect,
        "share": np.minimum(share, 255),
        "loud": np.maximum(loud, (highest - lowest) * schedule.probes / 16 * envelope),
    }


def with_pinning(health: Health, top: float, ends: tuple[int, int]) -> Health:
    """Look for raw EMG that is mostly at the ADC's ends, unless an effort can do that.

    ``top`` is the strongest activity in training.
    """
    span, probes = ends[1] - ends[0], health.schedule.probes
    if _HARDEST_EFFORT * top / probes > span / 2:
        return health
    return replace(health, pinned=probes + 1, near=max(span // 200, 2))


def _for_raw_emg(health: Health, seen: Measures, ends: tuple[int, int]) -> Health:
    """The checks that need a signal which swings about its middle, each unless training would set it off."""
    stuck, checked = health.limit("stuck"), with_pinning(health, _top(seen).max(), ends)
    pinned = seen.pinned(health.limit("low"), health.limit("high"), checked.near)
    if (_MARGIN * pinned >= checked.pinned).mean(axis=0).max() < _RARE:
        health = checked
    smooth = (seen.wobble <= _MARGIN * stuck) & (seen.highest - seen.lowest > stuck)
    # Where rest is only a count or two, a slow change of it looks the same.
    drifts = bool(np.median(stuck) > 2 and smooth.mean(axis=0).max() < _RARE)
    alone = 0
    if health.schedule.close_look and len(stuck) > _LEAST_NEIGHBOURS:
        # The channel that stands out most may itself be a bad one.
        shares = np.percentile(16 * seen.activity / (seen.others + 1) * _strong(seen), 99, axis=0)
        alone = math.ceil(max(16, _MARGIN * np.sort(shares)[-2]))
    return replace(health, drifts=drifts, alone=alone * (alone <= 255))


def _top(seen: Measures) -> Floats:
    return np.asarray(np.percentile(seen.activity, 99.5, axis=0))


def _above_white_bursts(seen: Measures) -> Floats:
    """One white period is a fault only ``PLAINLY`` steps above the limit, so only two running must stay below it."""
    white = seen.activity * seen.white
    alone, running = (
        np.percentile(each, 99.9, axis=0) for each in (white, np.minimum(white[1:], white[:-1]))
    )
    return np.asarray(_MARGIN * np.maximum(alone / 1.5**PLAINLY, running))


def _stuck(seen: Measures, full: Floats, envelope: bool) -> Floats:
    """Well under the spread of the channel's own quietest moments, and never more than an ADC's noise."""
    spread = np.where(seen.lowest < full, seen.highest - seen.lowest, NEVER)
    quietest = np.percentile(spread, 1, axis=0)
    total = seen.activity.sum(axis=1)
    if envelope:
        allowed = quietest / 4
    elif np.percentile(total, 5) < np.percentile(total, 95) / 3:
        # Sensors of one kind share a floor, which only the quietest of them may have shown.
        allowed = np.maximum(0.6 * quietest[quietest > 0].min(initial=NEVER), 0.25 * quietest)
    else:  # Training held no rest, which may be far quieter.
        allowed = quietest / 12
    return np.asarray(np.where(quietest >= 2, np.clip(np.floor(allowed) - 1, 0, STUCK_COUNTS), -1))
