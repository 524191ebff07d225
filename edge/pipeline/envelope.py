"""Whether a signal is raw EMG, whose swing follows the effort, or an envelope, whose level does."""

from collections.abc import Sequence

import numpy as np

from myoedge.core.arrays import Floats, Numbers
from myoedge.data.counts import PEAK_COUNTS, InputScale, round_gain

ENVELOPE_FEATURES = ("mav",)
"""In place of the default set. An envelope's ripple belongs to its sensor, and says nothing of the gesture."""
SLOW_HZ = 150
"""Too slow for raw EMG, so a signal that leaves doubt is taken for an envelope."""
_STRETCH_S, _LEAST_FRAMES = 0.2, 6
_MOST_STRETCHES, _LEAST_STRETCHES = 2000, 6


def is_envelope(signals: Sequence[Numbers], channels: Sequence[int], rate_hz: float) -> bool:
    """From each recording's (frames, channels), in any unit. These channels vote."""
    size = max(_LEAST_FRAMES, round(_STRETCH_S * rate_hz))
    every = max(1, sum(len(each) // size for each in signals) // _MOST_STRETCHES)
    stretches = np.concatenate(
        [each[: len(each) // size * size].reshape(-1, size, each.shape[1])[::every] for each in signals],
        dtype=np.float64,
    )
    votes = 0
    if len(stretches) >= _LEAST_STRETCHES:
        votes = sum(_vote(stretches[:, :, channel], rate_hz) for channel in channels)
    return votes > 0 or (votes == 0 and rate_hz < SLOW_HZ)


def level_scale(scale: InputScale, signals: Sequence[Numbers]) -> InputScale:
    """The scale itself, unless it follows a drifting offset: that would take an envelope's level away."""
    if not scale.drift:
        return scale
    peak = max(float(np.abs(each.astype(np.float64)).max()) for each in signals)
    return InputScale((round_gain(PEAK_COUNTS / (peak or 1)),), passes_counts=scale.passes_counts)


def _swings(stretches: Floats, gap: int) -> Floats:
    """Each stretch's RMS, judged by its second difference: so neither its level, a slope nor one edge counts."""
    bends = stretches[:, 2 * gap :] - 2 * stretches[:, gap:-gap] + stretches[:, : -2 * gap]
    return np.asarray(np.percentile(np.abs(bends), 68, axis=1) / np.sqrt(6))


def _vote(stretches: Floats, rate_hz: float) -> int:
    """1 for an envelope, -1 for raw EMG, and 0 where the channel does not tell."""
    levels = stretches.mean(axis=1)
    low, high = np.percentile(levels, [3, 97])
    # An envelope is a size, and it moves.
    if high > low and (low < -0.1 * high or (rate_hz >= SLOW_HZ and high - low <= 0.1 * high)):
        return -1
    gap = max(1, round(rate_hz / 200))
    swings = _swings(stretches, gap)
    quiet, loud = np.percentile(swings, [10, 95])
    if high == low and not loud:
        return 0
    if rate_hz < SLOW_HZ:
        return -1 if high - low <= loud and loud > 3 * quiet and low > 3 * loud else 1
    if high - low <= loud:
        return -1
    # An envelope's ripple grows with its level, but an offset drifts whatever the muscle does.
    ranks = (levels.argsort().argsort() + 0.5) / len(levels)
    if ranks[swings >= np.percentile(swings, 85)].mean() > 0.7:
        return 1
    # What is left is a level that moves under steady noise, or with hardly any; or EMG on a drifting offset.
    smooth = loud <= 3 * max(quiet, np.median(swings) / 2)
    smooth |= _swings(stretches, 2 * gap).mean() > 2.5 * swings.mean()
    smooth |= loud < 1 and bool((stretches == np.rint(stretches)).all())
    return 1 if smooth and high - low > max(3 * loud, 0.25 * high) else -1
