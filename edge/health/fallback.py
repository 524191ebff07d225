"""The health stage for a model that has none, planned from the levels that every model stores.

Stored models are watched by the numbers here, so they are not retuned along with training's.
"""

from dataclasses import replace
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from myoedge.core.arrays import Bools, Floats, Int16s
from myoedge.front import FrontEnd
from myoedge.health.detector import NEVER, SHARE_ONE, STUCK, Health
from myoedge.health.plan import health_with, with_pinning
from myoedge.health.probes import plan_schedule
from myoedge.health.tuning import HealthTuning

_STEP_PER_RMS = 1.13
"""The mean size of the difference between two independent samples."""
_COLOURED_HZ = 800
"""From this rate up, EMG is plainly smoother than noise."""


class Trained(Protocol):
    """What is read of a ``Model``, which this package cannot import because the model imports it."""

    @property
    def front(self) -> FrontEnd: ...

    @property
    def health(self) -> Health | None: ...

    @property
    def health_tuning(self) -> HealthTuning: ...

    @property
    def rest_mean(self) -> tuple[float, ...]: ...

    @property
    def rest_rms(self) -> tuple[float, ...]: ...

    @property
    def strong_rms(self) -> Floats: ...


class FallbackHealth:
    """That stage in use, with one more rule: a channel that lies still, far from its resting level, is stuck.

    The stage misses that on a quiet sensor, whose stuck signal is as noisy as its rest.
    An envelope that lies still at a high level is clipping, which is a fault only after ``clipped_s``.
    """

    def __init__(self, model: Trained, rails: tuple[int, int]) -> None:
        health = health_from_levels(model, rails)
        self._stream, self._channels = health.start(), list(health.channels)
        self._frames, self._length = 0, 2 * health.schedule.period
        self._still_frames = np.zeros(len(self._channels), np.int64)
        self._clipped_frames = health.tuning.clipped_s * model.front.geometry.rate_hz
        self._recent = np.zeros((0, len(self._channels)), np.int16)
        envelope = envelope_channels(model, rails)[self._channels]
        self._mean, rms = np.array(model.rest_mean)[self._channels], np.array(model.rest_rms)[self._channels]
        self._far = far_from_rest(rms) + np.where(envelope, 0, np.minimum(0.05 * (rails[1] - rails[0]), 200))
        self._spread, self._full = np.where(envelope, 0, health.tuning.stuck_counts), health.limit("full")

    def feed(self, counts: Int16s) -> tuple[int, int]:
        """The cause, or 0, and the channel, once these frames are in."""
        self._frames += len(counts)
        cause, channel = self._stream.feed(counts, np.array([self._frames]))
        self._recent = recent = np.concatenate([self._recent, counts[:, self._channels]])[-self._length :]
        if not cause[0] and len(recent) == self._length:
            least, most = recent.min(axis=0).astype(np.int64), recent.max(axis=0)
            still = (most - least <= self._spread) & (np.abs(least - self._mean) > self._far)
            self._still_frames = (self._still_frames + len(counts)) * still
            if (stuck := still & ((least < self._full) | (self._still_frames > self._clipped_frames))).any():
                return STUCK, self._channels[stuck.argmax()]
        return int(cause[0]), int(channel[0])


def envelope_channels(model: Trained, rails: tuple[int, int]) -> Bools:
    """Those that hold a level: the model says so or has no filter, or they rest near the ADC's zero."""
    low, high = rails
    near_zero = (np.array(model.rest_mean) - low < 0.1 * (high - low)) & (low == 0)
    return np.asarray(near_zero | model.front.is_envelope | (not model.front.filter.sections))


def health_from_levels(model: Trained, rails: tuple[int, int]) -> Health:
    """Training's signals are gone, so the limits are wider than ``plan_health`` would set them."""
    geometry, tuning, channels = model.front.geometry, model.health_tuning, list(model.front.lane_channels)
    schedule, envelope = plan_schedule(geometry.rate_hz, tuning), envelope_channels(model, rails)[channels]
    mean, rms = np.array(model.rest_mean)[channels], np.array(model.rest_rms)[channels]
    loudest = np.maximum(model.strong_rms, rms)
    # The median channel's rest stands in for that of a channel that always hums.
    rest = schedule.probes * np.maximum(_STEP_PER_RMS * np.minimum(rms, 2 * np.median(rms)), 1)
    top = np.maximum(schedule.probes * _STEP_PER_RMS * loudest, rest)
    suspect, share = np.maximum(0.8 * top, 6 * rest), SHARE_ONE
    if geometry.rate_hz < _COLOURED_HZ:
        # EMG then differs from noise only in that it shows on the neighbouring channels too.
        schedule = replace(schedule, close_look=0)
        suspect = np.maximum(top, 10 * rest) if len(channels) > 3 else np.full_like(top, NEVER)
        share = 4 * SHARE_ONE
    # Sensors of one kind have the same noise floor, which only the quietest channel may have reached.
    floor = np.maximum(1.2 * rms.min(), 0.15 * rms)
    still = np.where(envelope, -1, np.clip(np.floor(floor) - 2, 0, tuning.stuck_counts))
    columns: dict[str, ArrayLike] = {
        "stuck": np.where(rms >= 0.7, still, -1),
        "low": np.where(mean - 5 * rms < rails[0] + 2 * tuning.rail_counts, NEVER, rails[0]),
        "high": rails[1],
        "full": np.where(envelope, np.minimum(mean + 0.4 * loudest, rails[1] - tuning.rail_counts), NEVER),
        "hum": np.maximum(7 * rest, 2 * schedule.probes * rms) if schedule.lags else NEVER,
        "suspect": np.where(envelope, NEVER, suspect),
        "share": share,
        "loud": np.where(
            envelope, np.maximum(6 * top.max(), schedule.probes * (rails[1] - rails[0]) / 8), 5 * top.max()
        ),
    }
    health = health_with(schedule, tuning, channels, columns, geometry)
    return health if envelope.any() else with_pinning(health, top.max(), rails)


def far_from_rest(rest_rms: Floats) -> Floats:
    """The distance from a channel's resting mean, in counts, that its resting noise does not reach."""
    return 8 + 5 * rest_rms
