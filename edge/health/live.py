"""Advice on the electrodes, from the last moment of a live signal. None of it stops control."""

import functools
from collections import deque
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from myoedge.core.arrays import Bools, Floats, Int16s
from myoedge.health import advice, measures

_MARGIN = 0.01
"""Of the ADC's range. This near to a rail is clipped, and hum of less than this is left to a model's notch."""
_LEAST_FRAMES = 5
_WAVEFORM_HZ = 150
"""Below this rate, an envelope looks as rough as raw EMG."""


class Source(Protocol):
    """The ADC that a live signal comes from."""

    @property
    def rate_hz(self) -> float: ...

    @property
    def names(self) -> tuple[str, ...]: ...

    @property
    def rails(self) -> tuple[int, int]: ...


@dataclass(frozen=True)
class Complaint:
    """Something about a channel that would spoil a recording."""

    channel: str
    problem: advice.Problem

    def __str__(self) -> str:
        return f"{self.channel} is {self.problem.name}. {self.problem.cure}"


class Recent:
    """The last ``length_ms`` of a stream, and what it shows of each channel."""

    def __init__(self, adc: Source, length_ms: float) -> None:
        self._adc, self._margin = adc, _MARGIN * (adc.rails[1] - adc.rails[0])
        self._frames = max(_LEAST_FRAMES, round(length_ms * adc.rate_hz / 1000))
        self._pieces: deque[Int16s] = deque([np.zeros((0, len(adc.names)), np.int16)])
        self._held = self._off = 0

    @property
    def counts(self) -> Int16s:
        """(frames, channels)."""
        return np.concatenate(self._pieces)[-self._frames :]

    @property
    def full(self) -> bool:
        """Whether the stream has lasted that long."""
        return self._held >= self._frames

    def add(self, counts: Int16s, off: int = 0) -> None:
        """The next frames. ``off`` has a bit for each channel whose electrode the ADC finds to be off."""
        vars(self).pop("hum_shares", None)  # It is worked out again when it is next wanted.
        self._pieces.append(counts)
        self._held, self._off = self._held + len(counts), off
        while self._held - len(self._pieces[0]) >= self._frames:
            self._held -= len(self._pieces.popleft())

    def levels(self) -> list[float]:
        """Each channel's RMS about its mean, in counts."""
        return list(map(float, measures.level(self.counts))) if self._held else [0.0] * len(self._adc.names)

    @functools.cached_property
    def hum_shares(self) -> Floats | None:
        """The share of each channel's power that is mains hum. ``None`` at a rate too low to tell."""
        counts = self.counts
        frequencies_hz = np.arange(len(counts) // 2 + 1, dtype=np.float64) * self._adc.rate_hz / len(counts)
        if not measures.measurable_mains(frequencies_hz):
            return None
        spectrum = measures.power_spectrum(counts)
        return np.asarray(measures.hum(frequencies_hz, spectrum)[1] / np.maximum(spectrum.sum(axis=0), 1e-9))

    def hums(self, share: float) -> Bools:
        """Which channels hold loud hum that is more than this share of their power."""
        shares = self.hum_shares
        if shares is None:
            return np.zeros(len(self._adc.names), bool)
        return np.asarray((shares > share) & (measures.level(self.counts) * np.sqrt(shares) > self._margin))

    def complaints(self) -> list[Complaint]:
        """The first for each channel that has any. There are none until the stream has lasted long enough."""
        if not self.full:
            return []
        counts, (low, high), margin = self.counts, self._adc.rails, self._margin
        # An envelope rests at the low rail without being clipped. It moves smoothly, as raw EMG does not.
        bends = np.abs(np.diff(counts.astype(np.int64), 2, axis=0)).mean(axis=0)
        is_raw = (bends > margin) & (bends > measures.level(counts) / 2) & (self._adc.rate_hz >= _WAVEFORM_HZ)
        clipped = measures.clipped_share(counts, np.where(is_raw, low + margin, -np.inf), high - margin)
        found = {
            advice.DISCONNECTED: np.array([self._off >> at & 1 for at in range(counts.shape[1])], bool),
            advice.FLAT: measures.flat(counts),
            advice.CLIPPED: clipped > advice.CLIPPED_LIVE,
            advice.HUM: self.hums(advice.HUM_ONLY),
        }
        firsts = (
            next((Complaint(name, problem) for problem, shown in found.items() if shown[at]), None)
            for at, name in enumerate(self._adc.names)
        )
        return [each for each in firsts if each]
