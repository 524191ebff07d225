"""Each channel's level, hum and faults, with advice for whoever is placing the electrodes."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from myoedge.board.pi.sampling.acquisition import Batch
from myoedge.board.rig.file import Adc
from myoedge.health.advice import CONTRACTION_DB, HUM, HUM_SERIOUS, WEAK, WEAK_DB
from myoedge.health.live import Recent

_JUDGED_MS, _EVERY_MS, _REMEMBERED_S = 500, 250, 30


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
        self._adc, self._recent = adc, Recent(adc, _JUDGED_MS)
        self._levels: deque[list[float]] = deque(maxlen=_REMEMBERED_S * 1000 // _EVERY_MS)
        self._unjudged = 0
        self.placement = Placement()

    def add(self, batch: Batch) -> None:
        """The next frames."""
        self._recent.add(batch.counts, batch.off)
        self._unjudged += len(batch.counts)
        if self._recent.full and self._unjudged >= _EVERY_MS * self._adc.rate_hz / 1000:
            self._unjudged, self.placement = 0, self._judge()

    def _judge(self) -> Placement:
        complaints = {each.channel: each for each in self._recent.complaints()}
        levels, hum_shares = self._recent.levels(), self._recent.hum_shares
        if complaints:  # A fault's coming and going is no contraction.
            self._levels.clear()
        else:
            self._levels.append(levels)
        seen = np.maximum(list(self._levels)[2:] or [levels], 0.3)
        ranges = 20 * np.log10(seen.max(axis=0) / seen.min(axis=0))
        contracted, hums = ranges.max() >= CONTRACTION_DB, self._recent.hums(HUM_SERIOUS)
        channels = []
        for at, name in enumerate(self._adc.names):
            state = "hum" if hums[at] else "weak" if contracted and ranges[at] < WEAK_DB else "good"
            if name in complaints:
                state = complaints[name].problem.name
            hum = None if hum_shares is None else round(float(hum_shares[at]), 2)
            figures = round(levels[at], 1), hum, round(float(ranges[at]), 1)
            channels.append(ChannelState(name, *figures, state, name in complaints))
        if complaints:
            return Placement(tuple(channels), tuple(map(str, complaints.values())), "fault")
        return _advised(tuple(channels), bool(contracted))


def _advised(channels: tuple[ChannelState, ...], contracted: bool) -> Placement:
    cures = {
        "hum": "Much mains hum on {}. " + HUM.cure,
        "weak": "Little rise on {} when you contract. Try each gesture first. " + WEAK.cure,
    }
    named = {state: [each.name for each in channels if each.state == state] for state in cures}
    if advice := tuple(cures[state].format(", ".join(names)) for state, names in named.items() if names):
        return Placement(channels, advice, "warning")
    if contracted:
        return Placement(channels, ("Every channel rises well above rest. You are ready to record.",), "good")
    return Placement(channels, ("No faults. Now relax, then make a firm fist: each level should rise.",))
