"""The health stage's limits, learnt so that what was usual in training is never a fault.

The numbers here shape what training learns. The results are stored, so changing one changes no stored model.
A channel's *rest* and *top* are its quiet and its strongest activity in training.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import fields, replace

import numpy as np
from numpy.typing import ArrayLike

from myoedge.core.arrays import Bools, Floats, Int16s
from myoedge.core.geometry import Geometry
from myoedge.health.detector import LIMITS, MOST_SHARE, NEVER, SHARE_ONE, Health
from myoedge.health.probes import Measures, Schedule, measure, plan_schedule
from myoedge.health.tuning import HealthTuning

_LEAST_PERIODS, _LEAST_NEIGHBOURS = 8, 3
_MARGIN = 1.5
"""From what training showed to the limit."""
_USUAL_PER_CENT = 2
"""Of the training time. Hum, or a stay at a rail, that was rarer than this is a fault when it comes again."""
_RARE = 0.001
"""An optional check is left out if it would have fired in more than this share of the training time."""
_REST, _STRONG, _ISOLATED, _TOP, _EXTREME = 10, 80, 99, 99.5, 99.9
"""Percentiles of the training periods."""
_MOST_REST = 2
"""Times the median channel's rest, which stands in for that of a channel that always hums."""
_WHITE_EMG = 0.4
"""The EMG itself counts as white when this share of its strong periods is."""
_FULL_FROM = 0.75
"""An envelope may be clipping from this share of its training range up."""
_HUM_RESTS = 3, 7
"""The ``hum`` limit is the top, but within these multiples of rest."""
_SUSPECT_TOPS, _SUSPECT_RESTS, _WHITE_EMG_SUSPECT_RESTS = 0.7, 6, 10
_WHITE_EMG_LEAST_SHARE, _WHITE_EMG_SHARE_MARGIN = 5 * SHARE_ONE, 2
_LOUD_TOPS, _WHITE_EMG_LOUD_TOPS = 6, 3
"""Where whiteness cannot tell noise from EMG, only loudness can, so its limit is lower."""
_ENVELOPE_LOUD_STEP = 1 / 16
"""An envelope is not loud while its steps between probes are under this share of its range."""
_NO_REST_PERCENTILES, _NO_REST_RATIO = (5, 95), 3
"""Training held no rest if these percentiles of its total activity are within this ratio."""
_STUCK_OF_QUIETEST, _STUCK_OF_OWN, _STUCK_WITHOUT_REST = 0.6, 0.25, 12
"""The ``stuck`` limit: shares of the quietest channel's spread and of its own; or its own, divided by the last."""
_LEAST_SPREAD = 2
"""In counts. A rest that moves less than this cannot be told from a stuck or a drifting channel."""


def plan_health(
    signals: Sequence[Int16s],
    channels: Sequence[int],
    geometry: Geometry,
    ends: tuple[int, int],
    envelope: bool,
) -> Health | None:
    """From each training recording's (frames, channels) and the ADC's ends. ``None`` if they are too short."""
    tuning = HealthTuning()
    schedule, channels = plan_schedule(geometry.rate_hz, tuning), tuple(channels)
    seen = _measure_all(schedule, tuning, signals, channels)
    if len(seen.activity) < _LEAST_PERIODS:
        return None
    if envelope or (seen.white & _strong(seen)).sum() > _WHITE_EMG * _strong(seen).sum():
        # At a low rate EMG is as white as noise. It differs only in that it shows on the neighbouring channels too.
        schedule, seen = replace(schedule, close_look=0), replace(seen, white=np.ones_like(seen.white))
    health = health_with(
        schedule, tuning, channels, _limits(seen, schedule, tuning, ends, envelope), geometry
    )
    return health if envelope else _for_raw_emg(health, seen, ends)


def health_with(
    schedule: Schedule,
    tuning: HealthTuning,
    channels: Sequence[int],
    limits: Mapping[str, ArrayLike],
    geometry: Geometry,
) -> Health:
    """The stage with these ``LIMITS``, each one value for all channels or one for each."""
    columns = np.column_stack([np.broadcast_to(limits[name], len(channels)) for name in LIMITS])
    return Health(
        schedule,
        tuple(channels),
        np.minimum(columns, NEVER).astype(np.int32),
        math.ceil(geometry.window / schedule.period) + tuning.extra_hold,
        math.ceil(tuning.clipped_s * geometry.rate_hz / schedule.period),
        tuning,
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
    seen = _measure_all(trained.schedule, trained.tuning, signals, trained.channels)
    if len(seen.activity) >= _LEAST_PERIODS:
        # A channel that lies still in the new recordings has failed, so its limit is not lowered.
        spread = np.percentile(seen.highest - seen.lowest, trained.tuning.quietest_percentile, axis=0)
        alive = np.median(seen.highest - seen.lowest, axis=0) > limits[:, stuck]
        limits[alive, stuck] = np.minimum(limits[:, stuck], spread // 2 - 1)[alive]
    return replace(trained, limits=np.minimum(limits, NEVER).astype(np.int32))


def _measure_all(
    schedule: Schedule, tuning: HealthTuning, signals: Sequence[Int16s], channels: tuple[int, ...]
) -> Measures:
    each = [measure(schedule, tuning, signal[:, channels]) for signal in signals]
    return Measures(*(np.concatenate([getattr(one, key.name) for one in each]) for key in fields(Measures)))


def _strong(seen: Measures) -> Bools:
    return np.asarray(seen.activity > np.percentile(seen.activity, _STRONG, axis=0))


def _top(seen: Measures) -> Floats:
    return np.asarray(np.percentile(seen.activity, _TOP, axis=0))


def _shares(seen: Measures) -> Floats:
    return np.asarray(SHARE_ONE * seen.activity / (seen.others + 1))


def _limits(
    seen: Measures, schedule: Schedule, tuning: HealthTuning, ends: tuple[int, int], envelope: bool
) -> dict[str, ArrayLike]:
    activity, never = seen.activity, np.full(seen.activity.shape[1], NEVER)
    lowest, highest = seen.lowest.min(axis=0), seen.highest.max(axis=0)
    rest = np.percentile(activity, _REST, axis=0)
    rest = np.maximum(np.minimum(rest, _MOST_REST * np.median(rest)), schedule.probes)
    top = np.maximum(_top(seen), rest)

    def unless_usual(end: int) -> Floats:
        near = seen.stays_near(end, 2 * tuning.rail_counts)
        return np.where(near.mean(axis=0) > _USUAL_PER_CENT / 100, NEVER, end)

    full = lowest + _FULL_FROM * (highest - lowest) if envelope else never
    suspect, white_and_strong = never, seen.white & _strong(seen)
    if schedule.close_look:
        suspect = np.max(
            [_SUSPECT_TOPS * top, _SUSPECT_RESTS * rest, _above_white_bursts(seen, tuning)], axis=0
        )
        # Learn the share from the strongest contractions, so that a hard squeeze is not flagged.
        total = activity.sum(axis=1, keepdims=True)
        white_and_strong &= total > np.percentile(total, _STRONG)
    share = _MARGIN * np.percentile(_shares(seen) * white_and_strong, _EXTREME, axis=0)
    is_white_emg = not (schedule.close_look or envelope)
    if is_white_emg and len(top) > _LEAST_NEIGHBOURS:
        suspect = np.maximum(_SUSPECT_TOPS * np.median(top), _WHITE_EMG_SUSPECT_RESTS * rest)
        share = np.full_like(share, max(_WHITE_EMG_LEAST_SHARE, _WHITE_EMG_SHARE_MARGIN * share.max()))
    loud = (_WHITE_EMG_LOUD_TOPS if is_white_emg else _LOUD_TOPS) * top.max()
    if envelope:
        loud = np.maximum(loud, (highest - lowest) * schedule.probes * _ENVELOPE_LOUD_STEP)
    usual_hum = np.percentile(activity * seen.repeats(tuning.hum_shift), 100 - _USUAL_PER_CENT, axis=0)
    hum = np.maximum(np.clip(top, _HUM_RESTS[0] * rest, _HUM_RESTS[1] * rest), _MARGIN * usual_hum)
    return {
        "stuck": _stuck(seen, tuning, full, envelope),
        "low": unless_usual(ends[0]),
        "high": np.full_like(never, ends[1]) if envelope else unless_usual(ends[1]),
        "full": np.minimum(full, ends[1] - tuning.rail_counts) if envelope else never,
        "hum": hum if schedule.lags else never,
        "suspect": suspect,
        "share": np.minimum(share, MOST_SHARE),
        "loud": loud,
    }


def with_pinning(health: Health, top: float, ends: tuple[int, int]) -> Health:
    """Add the check for raw EMG that is mostly at the ADC's ends, unless a hard contraction could set it off.

    ``top`` is the strongest activity in training.
    """
    span, probes, tuning = ends[1] - ends[0], health.schedule.probes, health.tuning
    if tuning.hardest_effort * top / probes > span / 2:
        return health
    return replace(health, pinned_probes=probes + 1, pinned_counts=max(span // tuning.pinned_parts, 2))


def _for_raw_emg(health: Health, seen: Measures, ends: tuple[int, int]) -> Health:
    """Add the checks that need a signal which swings about its middle, each unless training would set it off."""
    stuck, checked = health.limit("stuck"), with_pinning(health, _top(seen).max(), ends)
    pinned = seen.pinned(health.limit("low"), health.limit("high"), checked.pinned_counts)
    if (_MARGIN * pinned >= checked.pinned_probes).mean(axis=0).max() < _RARE:
        health = checked
    smooth = (seen.wobble <= _MARGIN * stuck) & (seen.highest - seen.lowest > stuck)
    drifts = bool(np.median(stuck) > _LEAST_SPREAD and smooth.mean(axis=0).max() < _RARE)
    isolated = 0
    if health.schedule.close_look and len(stuck) > _LEAST_NEIGHBOURS:
        # Take the second highest share, because the channel that stands out most may itself be faulty.
        shares = np.percentile(_shares(seen) * _strong(seen), _ISOLATED, axis=0)
        isolated = math.ceil(max(SHARE_ONE, _MARGIN * np.sort(shares)[-2]))
    return replace(health, drifts=drifts, isolated_share=isolated if isolated <= MOST_SHARE else 0)


def _above_white_bursts(seen: Measures, tuning: HealthTuning) -> Floats:
    """A ``suspect`` limit that training's white bursts do not pass. A single period may be louder."""
    white = seen.activity * seen.white
    single, double = (
        np.percentile(each, _EXTREME, axis=0) for each in (white, np.minimum(white[1:], white[:-1]))
    )
    allowed = (1 + 0.5**tuning.suspicion_shift) ** tuning.white_suspicion
    return np.asarray(_MARGIN * np.maximum(single / allowed, double))


def _stuck(seen: Measures, tuning: HealthTuning, full: Floats, envelope: bool) -> Floats:
    """Well under the spread of the channel's own quietest moments, and never more than an ADC's noise."""
    spread = np.where(seen.lowest < full, seen.highest - seen.lowest, NEVER)
    quietest = np.percentile(spread, tuning.quietest_percentile, axis=0)
    quiet_total, strong_total = np.percentile(seen.activity.sum(axis=1), _NO_REST_PERCENTILES)
    if envelope:
        allowed = _STUCK_OF_OWN * quietest
    elif quiet_total < strong_total / _NO_REST_RATIO:
        # Sensors of one kind have the same noise floor, which only the quietest channel may have reached.
        floor = quietest[quietest > 0].min(initial=NEVER)
        allowed = np.maximum(_STUCK_OF_QUIETEST * floor, _STUCK_OF_OWN * quietest)
    else:  # Training held no rest, which may be far quieter than anything in it.
        allowed = quietest / _STUCK_WITHOUT_REST
    limit = np.clip(np.floor(allowed) - 1, 0, tuning.stuck_counts)
    return np.asarray(np.where(quietest >= _LEAST_SPREAD, limit, -1))
