"""What a stretch of live signal says about the electrodes and the ADC."""

from collections.abc import Sequence

import numpy as np

from myoedge.arrays import Bools, Floats, Int16s
from myoedge.board.pi.acquisition import Batch
from myoedge.board.pi.rig import Adc

FAULT_MS = 100
"""A fault is judged on this much signal: whole cycles of both 50 and 60 Hz."""
_RAIL_MARGIN = 0.01
_RAILED_SHARE, _CLIPPED_SHARE, _HUM_SHARE = 0.8, 0.01, 0.9
_FAR = 3.0


class Recent:
    """The last ``length_ms`` of a stream."""

    def __init__(self, adc: Adc, length_ms: float) -> None:
        self._frames = round(length_ms * adc.rate_hz / 1000)
        self.counts: Int16s = np.zeros((0, len(adc.inputs)), np.int16)
        self.off = 0

    @property
    def full(self) -> bool:
        return len(self.counts) == self._frames

    def add(self, batch: Batch) -> None:
        self.counts, self.off = np.concatenate([self.counts, batch.counts])[-self._frames :], batch.off

    def levels(self) -> list[float]:
        """Each channel's RMS about its mean, in counts."""
        counts = self.counts
        return [float(level) for level in counts.std(axis=0)] if len(counts) else [0.0] * counts.shape[1]


class Inspector:
    """Judges stretches of one length."""

    def __init__(self, adc: Adc, length_ms: float) -> None:
        self._adc = adc
        low, high = adc.rails
        self.margin = _RAIL_MARGIN * (high - low)
        self.low, self.high = low + self.margin, high - self.margin
        seconds = np.arange(round(length_ms * adc.rate_hz / 1000)) / adc.rate_hz
        mains = [hertz for hertz in (50, 60) if adc.rate_hz >= 3 * hertz]
        self._mains = np.exp(2j * np.pi * np.outer(mains, seconds))

    def hums(self, counts: Int16s, least_rms: Floats | float) -> Bools:
        """Which channels are loud, and hold almost nothing but mains."""
        centred = counts - counts.mean(axis=0)
        power = np.einsum("ij,ij->j", centred, centred) / len(counts)
        mains = 2 * (np.abs(self._mains @ centred).max(axis=0, initial=0) / len(counts)) ** 2
        return np.asarray((mains > _HUM_SHARE * power) & (power > least_rms**2))

    def complaints(self, recent: Recent) -> list[str]:
        """What would spoil a recording, each with its cure."""
        counts = recent.counts
        at_rails = ((counts <= self.low) | (counts >= self.high)).mean(axis=0)
        findings = {
            "is disconnected. Check its electrodes and leads.": _bits(recent.off, counts.shape[1]),
            "is flat. Check its sensor's power and its wire to the ADC.": counts.min(axis=0)
            == counts.max(axis=0),
            "is clipped. Lower its gain, and bias it to mid-scale.": at_rails > _CLIPPED_SHARE,
            "is mains hum. Check its electrodes and the reference electrode.": self.hums(counts, self.margin),
        }
        firsts = (
            next((text for text, found in findings.items() if found[at]), "") for at in range(len(at_rails))
        )
        return [f"{name} {text}" for name, text in zip(self._adc.names, firsts, strict=True) if text]


class FaultFinder:
    """Finds a stuck ADC or a lost electrode. What was normal at rest in training is never a fault."""

    def __init__(
        self, adc: Adc, rest_mean: Sequence[float], rest_rms: Sequence[float], watched: Sequence[int]
    ) -> None:
        self._adc, self._watched = adc, watched
        self._inspector = Inspector(adc, FAULT_MS)
        self._mean, self._rms = np.array(rest_mean), np.array(rest_rms)
        self._noisy = self._rms * np.sqrt(FAULT_MS * adc.rate_hz / 1000) >= 7
        self._hum_rms = 10 * np.maximum(self._rms, 1)
        # An envelope sensor rests near zero.
        near_zero = np.abs(self._mean - adc.rails[0]) < 10 * self._inspector.margin
        self._low = np.where(near_zero, -np.inf, self._inspector.low)

    def fault(self, recent: Recent) -> str | None:
        if not recent.full:
            return None
        counts, high = recent.counts, self._inspector.high
        least, most = counts.min(axis=0), counts.max(axis=0)
        findings = {"is disconnected": _bits(recent.off, len(least))} if recent.off else {}
        if (flat := least == most).any():
            frozen = flat & (self._noisy | (np.abs(least - self._mean) > 8 + 5 * self._rms))
            if flat.all() and frozen.any() and not recent.off:
                return self._stuck(least)
            findings["is flat"] = frozen
        if ((least <= self._low) | (most >= high)).any():
            railed = ((counts <= self._low) | (counts >= high)).mean(axis=0) > _RAILED_SHARE
            latest = counts[-int(_RAILED_SHARE * len(counts)) :]
            if railed.any() and (latest == latest[0]).all() and not recent.off:
                return self._stuck(latest[0])
            findings["sits at the end of its range"] = railed
        if (most / 2 - least / 2 > self._hum_rms).any():
            findings["holds only mains hum"] = self._inspector.hums(counts, self._hum_rms)
        for text, found in findings.items():
            for channel in self._watched:
                if found[channel]:
                    return f"{self._adc.names[channel]} {text}: an electrode is off."
        return None

    def _stuck(self, frame: Int16s) -> str:
        for rail, word in zip(self._adc.rails, ("zeros", "ones"), strict=True):
            if self._adc.kind.bits and (frame == rail).all():
                return f"the ADC reads all {word}. Check its wiring."
        return "the ADC is stuck: no channel changes."


class RestCheck:
    """Compares the quietest moment of the first seconds with rest in training."""

    def __init__(
        self, adc: Adc, rest_mean: Sequence[float], rest_rms: Sequence[float], used: Sequence[int]
    ) -> None:
        self._adc, self._mean, self._rms, self._used = adc, rest_mean, rest_rms, used
        self._heard: list[Int16s] | None = []

    def warnings(self, batch: Batch) -> list[str]:
        """Empty but for one batch, three seconds in."""
        if self._heard is None:
            return []
        self._heard.append(batch.counts)
        size = round(self._adc.rate_hz / 4)
        if sum(map(len, self._heard)) < 12 * size:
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


def _bits(mask: int, count: int) -> Bools:
    return np.array([mask >> bit & 1 for bit in range(count)], bool)
