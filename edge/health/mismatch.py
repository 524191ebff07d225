"""Warnings that a sound signal is not the one that a model was trained on: another rest, gain or offset."""

from collections.abc import Iterable, Sequence

import numpy as np

from myoedge.core.arrays import Int16s
from myoedge.front import FrontEnd
from myoedge.health.advice import CLIPPED_SERIOUS
from myoedge.health.live import Recent, Source
from myoedge.health.measures import level

_REST_WINDOWS, _REST_WINDOW_S = 12, 0.25
_OTHER_LEVEL = 3.0
"""Rest is unlike training's when its RMS is this many times higher or lower."""
_OTHER_OFFSET = 0.1
"""Or when its mean has moved by this share of the ADC's range."""
_CLAMP_CHECK_S = 2


class RestCheck:
    """Compares the quietest moment of the first seconds with rest in training."""

    def __init__(
        self, adc: Source, rest_mean: Sequence[float], rest_rms: Sequence[float], used: Sequence[int]
    ) -> None:
        self._adc, self._mean, self._rms, self._used = adc, rest_mean, rest_rms, used
        self._first_seconds: Recent | None = Recent(adc, 1000 * _REST_WINDOWS * _REST_WINDOW_S)

    def warnings(self, raw: Int16s) -> list[str]:
        """Empty but for one batch of frames, three seconds in."""
        if heard := self._first_seconds:
            heard.add(raw)
        if not (heard and heard.full):
            return []
        self._first_seconds = None
        quietest = min(np.array_split(heard.counts, _REST_WINDOWS), key=lambda each: each.var(axis=0).sum())
        means, levels, (low, high) = quietest.mean(axis=0), level(quietest), self._adc.rails
        found = []
        for at in self._used:
            name, mean, rms = self._adc.names[at], means[at], levels[at]
            if not 1 / _OTHER_LEVEL < (rms + 1) / (self._rms[at] + 1) < _OTHER_LEVEL:
                found.append(
                    f"{name} rests at {rms:.1f} counts RMS, against {self._rms[at]:.1f} in training."
                )
            elif abs(mean - self._mean[at]) > _OTHER_OFFSET * (high - low):
                found.append(
                    f"{name} rests about {mean:.0f} counts, against {self._mean[at]:.0f} in training."
                )
        return [f"{text} Relax the arm and check the electrodes, or record again." for text in found]


class ClampCheck:
    """Says once that much of the signal is beyond what the model takes."""

    def __init__(self, front: FrontEnd) -> None:
        self._front = front
        self._heard: list[Int16s] | None = []
        self._frames = 0

    def warnings(self, counts: Int16s) -> tuple[str, ...]:
        """It looks at two seconds at a time."""
        if self._heard is None:
            return ()
        self._heard.append(counts)
        self._frames += len(counts)
        if self._frames < _CLAMP_CHECK_S * self._front.geometry.rate_hz:
            return ()
        notes = clamping_notes(self._front, [np.concatenate(self._heard)])
        self._heard, self._frames = None if notes else [], 0
        return notes


def clamping_notes(front: FrontEnd, signals: Iterable[Int16s]) -> tuple[str, ...]:
    """A warning if much of any channel, in these (frames, channels) of counts, is beyond what the model takes."""
    if front.is_table:
        return ()
    clamped, frames, moved = np.zeros(front.lanes), 0, np.zeros(front.lanes)
    for signal in signals:
        counts = signal[:, front.lane_channels]
        held = front.filter.clamps(counts)
        if not front.scale.is_identity:
            held |= (counts == front.scale.high) | (counts == front.scale.low) & (not front.is_envelope)
        clamped, frames = clamped + held.sum(axis=0), frames + len(counts)
        moved += counts.sum(axis=0, dtype=np.int64)
    lane = int(clamped.argmax())
    if clamped[lane] <= CLIPPED_SERIOUS * frames:
        return ()
    shift = moved[lane] / frames - front.filter.offsets[lane]
    cause, cure = "is far stronger than in training", "Check the gain and the unit, or train on this signal."
    if abs(shift) > front.filter.reach / 4 and not front.filter.recentre and not front.is_envelope:
        cause, cure = (
            f"lies {shift:+.0f} counts from its level in training",
            "Train again: new models follow an offset.",
        )
    others = int((clamped > CLIPPED_SERIOUS * frames).sum()) - 1
    more = f" (and of {others} more)" if others else ""
    return (
        f"{clamped[lane] / frames:.0%} of the samples of channel {front.lane_channels[lane] + 1}{more} are "
        f"clamped, as it {cause}. {cure}",
    )
