"""Each channel's level, hum and faults, with advice for whoever is placing the electrodes."""

import math
from collections import deque
from dataclasses import dataclass

import numpy as np

from myoedge.board.pi.sampling.acquisition import Batch
from myoedge.board.pi.sampling.advice import Inspector, Recent
from myoedge.board.rig.file import Adc
from myoedge.core.arrays import Floats

_JUDGED_MS, _EVERY_MS, _REMEMBERED_S = 500, 250, 30
_CONTRACTION_DB, _WEAK_DB = 10.0, 6.0
_LOUD_HUM = 0.01
"""As a share of the ADC's range. A model's notch deals with less."""


@dataclass(frozen=True)
class ChannelState:
    """One channel over the last half second."""

    name: str
    level: float
    """RMS about the mean, in counts."""
    hum: float | None
    """The share of the power that is at 50 or 60 Hz. ``None`` at a rate too low to tell."""
    range_db: float
    """From the quietest moment of the last half minute to the loudest."""
    state: str
    """``good``, ``weak``, ``hum``, or the fault."""
    is_fault: bool


@dataclass(frozen=True)
class Placement:
    """How the electrodes are doing."""

    channels: tuple[ChannelState, ...] = ()
    advice: tuple[str, ...] = ()
    verdict: str = "waiting"
    """Or ``good``, ``warning`` or ``fault``."""


class ElectrodeWatch:
    """Give it every batch. ``placement`` follows four times a second."""

    def __init__(self, adc: Adc) -> None:
        self._adc, self._inspector, self._recent = adc, Inspector(adc, _JUDGED_MS), Recent(adc, _JUDGED_MS)
        self._levels: deque[Floats] = deque(maxlen=_REMEMBERED_S * 1000 // _EVERY_MS)
        self._unjudged = 0
        self.placement = Placement()

    def add(self, batch: Batch) -> None:
        """The next frames."""
        self._recent.add(batch)
        self._unjudged += len(batch.counts)
        if self._recent.full and self._unjudged >= _EVERY_MS * self._adc.rate_hz / 1000:
            self._unjudged, self.placement = 0, self._judge()

    def _judge(self) -> Placement:
        counts, (low, high) = self._recent.counts, self._adc.rails
        complaints = {each.channel: each for each in self._inspector.complaints(self._recent)}
        levels, hums = counts.std(axis=0), _hum_shares(counts - counts.mean(axis=0), self._adc.rate_hz)
        if complaints:  # A fault's coming and going is no contraction.
            self._levels.clear()
        else:
            self._levels.append(levels)
        seen = np.maximum(list(self._levels)[2:] or [levels], 0.3)
        ranges = 20 * np.log10(seen.max(axis=0) / seen.min(axis=0))
        contracted = ranges.max() >= _CONTRACTION_DB
        channels = []
        for name, level, hum, range_db in zip(self._adc.names, levels, hums, ranges, strict=True):
            state = "weak" if contracted and range_db < _WEAK_DB else "good"
            if hum and hum > 0.5 and level * math.sqrt(hum) > _LOUD_HUM * (high - low):
                state = "hum"
            if name in complaints:
                state = complaints[name].finding.removeprefix("is ")
            figures = round(float(level), 1), hum, round(float(range_db), 1)
            channels.append(ChannelState(name, *figures, state, name in complaints))
        if complaints:
            return Placement(tuple(channels), tuple(map(str, complaints.values())), "fault")
        return _advised(tuple(channels), bool(contracted))


def _advised(channels: tuple[ChannelState, ...], contracted: bool) -> Placement:
    cures = {
        "hum": "Much mains hum on {}. Press the electrodes down, check the reference electrode, and run on batteries.",
        "weak": "Little rise on {} when you contract. Try each gesture; if none raises it, clean the skin and move "
        "the electrode onto the belly of the muscle.",
    }
    named = {state: [each.name for each in channels if each.state == state] for state in cures}
    if advice := tuple(cures[state].format(", ".join(names)) for state, names in named.items() if names):
        return Placement(channels, advice, "warning")
    if contracted:
        return Placement(channels, ("Every channel rises well above rest. You are ready to record.",), "good")
    return Placement(channels, ("No faults. Now relax, then make a firm fist: each level should rise.",))


def _hum_shares(centred: Floats, rate_hz: float) -> list[float | None]:
    mains = [hertz for hertz in (50, 60) if rate_hz >= 3 * hertz]
    if not mains:
        return [None] * centred.shape[1]
    tones = np.exp(2j * np.pi * np.outer(mains, np.arange(len(centred)) / rate_hz))
    power = 2 * (np.abs(tones @ centred).max(axis=0) / len(centred)) ** 2
    return [round(min(float(share), 1.0), 2) for share in power / np.maximum(centred.var(axis=0), 1e-9)]
