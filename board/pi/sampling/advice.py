"""Advice on the electrodes, from a stretch of live signal. None of it stops control."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from myoedge.board.pi.sampling.acquisition import Batch
from myoedge.board.rig.file import Adc
from myoedge.core.arrays import Bools, Floats, Int16s
from myoedge.evaluation.signal_report import clamping_notes
from myoedge.front import FrontEnd

_RAIL_MARGIN = 0.01
_CLIPPED_SHARE, _HUM_SHARE = 0.01, 0.9
_LEAST_FRAMES = 5
_WAVEFORM_HZ = 150
_FAR = 3.0


class Recent:
    """The last ``length_ms`` of a stream."""

    def __init__(self, adc: Adc, length_ms: float) -> None:
        self._frames, self._channels = (
            max(_LEAST_FRAMES, round(length_ms * adc.rate_hz / 1000)),
            len(adc.inputs),
        )
        self._batches: deque[Int16s] = deque()
        self._held = 0
        self.off = 0

    @property
    def counts(self) -> Int16s:
        """(frames, channels)."""
        return np.concatenate([np.zeros((0, self._channels), np.int16), *self._batches])[-self._frames :]

    @property
    def full(self) -> bool:
        """Whether the stream has lasted that long."""
        return self._held >= self._frames

    def add(self, batch: Batch) -> None:
        """The next frames."""
        self._batches.append(batch.counts)
        self._held, self.off = self._held + len(batch.counts), batch.off
        while self._held - len(self._batches[0]) >= self._frames:
            self._held -= len(self._batches.popleft())

    def levels(self) -> list[float]:
        """Each channel's RMS about its mean, in counts."""
        counts = self.counts
        return [float(level) for level in counts.std(axis=0)] if len(counts) else [0.0] * counts.shape[1]


@dataclass(frozen=True)
class Complaint:
    """Something about a channel that would spoil a recording."""

    channel: str
    finding: str
    cure: str

    def __str__(self) -> str:
        return f"{self.channel} {self.finding}. {self.cure}"


class Inspector:
    """Judges stretches of one length."""

    def __init__(self, adc: Adc, length_ms: float) -> None:
        self._adc = adc
        low, high = adc.rails
        self.margin = _RAIL_MARGIN * (high - low)
        self.low, self.high = low + self.margin, high - self.margin
        seconds = np.arange(max(_LEAST_FRAMES, round(length_ms * adc.rate_hz / 1000))) / adc.rate_hz
        mains = [hertz for hertz in (50, 60) if adc.rate_hz >= 3 * hertz]
        self._mains = np.exp(2j * np.pi * np.outer(mains, seconds))

    def hums(self, counts: Int16s, least_rms: Floats | float) -> Bools:
        """Which channels are loud, and hold almost nothing but mains."""
        centred = counts - counts.mean(axis=0)
        power = np.einsum("ij,ij->j", centred, centred) / len(counts)
        mains = 2 * (np.abs(self._mains @ centred).max(axis=0, initial=0) / len(counts)) ** 2
        return np.asarray((mains > _HUM_SHARE * power) & (power > least_rms**2))

    def complaints(self, recent: Recent) -> list[Complaint]:
        """The first for each channel that has any."""
        counts = recent.counts
        # An envelope rests near zero too, but it moves smoothly.
        bends = np.abs(np.diff(counts.astype(np.int64), 2, axis=0)).mean(axis=0)
        rough = (bends > self.margin) & (bends > counts.std(axis=0) / 2) & (self._adc.rate_hz >= _WAVEFORM_HZ)
        at_rails = (((counts <= self.low) & rough) | (counts >= self.high)).mean(axis=0)
        flat, hums = counts.min(axis=0) == counts.max(axis=0), self.hums(counts, self.margin)
        findings = (
            ("is disconnected", "Check its electrodes and leads.", _bits(recent.off, counts.shape[1])),
            ("is flat", "Check its sensor's power and its wire to the ADC.", flat),
            ("is clipped", "Lower its gain, and bias it to mid-scale.", at_rails > _CLIPPED_SHARE),
            ("is mains hum", "Check its electrodes and the reference electrode.", hums),
        )
        firsts = (
            next((Complaint(name, finding, cure) for finding, cure, found in findings if found[at]), None)
            for at, name in enumerate(self._adc.names)
        )
        return [each for each in firsts if each]


class RestCheck:
    """Compares the quietest moment of the first seconds with rest in training."""

    def __init__(
        self, adc: Adc, rest_mean: Sequence[float], rest_rms: Sequence[float], used: Sequence[int]
    ) -> None:
        self._adc, self._mean, self._rms, self._used = adc, rest_mean, rest_rms, used
        self._heard: list[Int16s] | None = []
        self._frames = 0

    def warnings(self, batch: Batch) -> list[str]:
        """Empty but for one batch, three seconds in."""
        if self._heard is None:
            return []
        self._heard.append(batch.counts)
        size = round(self._adc.rate_hz / 4)
        self._frames += len(batch.counts)
        if self._frames < 12 * size:
            return []
        windows = np.concatenate(self._heard)[: 12 * size].reshape(12, size, -1)
        self._heard = None
        quietest = windows[windows.var(axis=1).sum(axis=1).argmin()]
        low, high = self._adc.rails
        found = []
        for channel in self._used:
            name, mean, rms = (
                self._adc.names[channel],
                quietest[:, channel].mean(),
                quietest[:, channel].std(),
            )
            if not 1 / _FAR < (rms + 1) / (self._rms[channel] + 1) < _FAR:
                found.append(
                    f"{name} rests at {rms:.1f} counts RMS, against {self._rms[channel]:.1f} in training."
                )
            elif abs(mean - self._mean[channel]) > 0.1 * (high - low):
                found.append(
                    f"{name} rests about {mean:.0f} counts, against {self._mean[channel]:.0f} in training."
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
        if self._frames < 2 * self._front.geometry.rate_hz:
            return ()
        notes = clamping_notes(self._front, [np.concatenate(self._heard)])
        self._heard, self._frames = None if notes else [], 0
        return notes


def _bits(mask: int, count: int) -> Bools:
    return np.array([mask >> bit & 1 for bit in range(count)], bool)
