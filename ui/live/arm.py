"""An arm that does what it is told: the built-in simulator, or recordings."""

import contextlib
import zlib

import numpy as np

from myoedge.board.pi.sampling.acquisition import Log
from myoedge.board.pi.schedule import Schedule
from myoedge.board.pi.simulated.wearer import Wearer, simulated_arm
from myoedge.board.rig.file import Adc
from myoedge.control.rest import find_rest
from myoedge.core.arrays import Floats, Int16s
from myoedge.core.errors import InputError, unknown
from myoedge.data.recording import Dataset

PLAY = ""
"""In place of a gesture: the recordings, straight through."""
_HOLD_S, _REPETITIONS, _ONSET_S = 2.5, 6, 0.5
_FADE_S, _REACTION_S = 0.08, 0.2


class Arm:
    """Any thread may set ``gesture``, ``effort`` and ``fault``. One thread calls ``frames``."""

    def __init__(self, adc: Adc, dataset: Dataset | None, log: Log) -> None:
        self._adc, self.is_recording = adc, dataset is not None
        skipped = 0 if dataset else round(_ONSET_S * adc.rate_hz)
        dataset = dataset or simulated_arm(adc, _HOLD_S, _REPETITIONS)
        counts = Wearer(dataset, adc, log).straight_through().counts
        labels = np.concatenate(
            [np.where(np.arange(len(each.labels)) < skipped, -1, each.labels) for each in dataset.recordings]
        )
        self._middle = counts.mean(axis=0)
        pools = {name: counts[labels == label] for label, name in enumerate(dataset.classes)}
        self._pools = {name: pool for name, pool in pools.items() if len(pool)}
        powers = [float(pool.var(axis=0).sum()) for pool in self._pools.values()]
        rest = find_rest(tuple(self._pools), powers) if self._pools else None
        self.rest = PLAY if rest is None else tuple(self._pools)[rest]
        self._pools[PLAY] = counts
        self._places = dict.fromkeys(self._pools, 0)
        self.gesture = PLAY if self.is_recording else self.rest
        self._doing, self._before, self._since = self.gesture, self.gesture, 0
        self._prompted: str | None = None
        self.effort = 1.0
        self.fault, self.fault_channel = "none", min(2, len(adc.inputs) - 1)

    @property
    def gestures(self) -> tuple[str, ...]:
        """Rest first."""
        return tuple(sorted(filter(None, self._pools), key=lambda name: name != self.rest))

    def learn(self, name: str) -> None:
        """The simulator makes up a gesture for a new name, by turning one of its own around the arm."""
        if name in self._pools:
            return
        if self.is_recording:
            raise unknown("gesture for these recordings:", name, self.gestures)
        mark, channels = zlib.crc32(name.encode(errors="replace")), len(self._middle)
        pool = self._pools[("fist", "open", "flex", "extend")[mark % 4]] - self._middle
        made = np.roll(pool, 1 + mark // 4 % max(1, channels - 1), axis=1) + self._middle
        self._places[name] = 0
        self._pools = {**self._pools, name: made.astype(np.int16)}

    def prompt(self, gesture: str | None, in_lesson: bool) -> None:
        """During a lesson it holds what it is asked to, if it can, and otherwise rests."""
        with contextlib.suppress(InputError):
            self.learn(gesture or self.rest)
        self._prompted = (gesture if gesture in self._pools else self.rest) if in_lesson else None

    def frames(self, slot: int, count: int, schedule: Schedule | None = None) -> Int16s:
        """The next frames. With a schedule it follows the prompts, a moment late as a person is."""
        rate_hz, wanted, effort = self._adc.rate_hz, self.gesture, self.effort
        wanted = wanted if self._prompted is None else self._prompted
        if schedule:
            cue = schedule.cue(max(0, slot - round(_REACTION_S * rate_hz)), rate_hz)
            wanted = cue.gesture if cue and (cue.holding or not self.rest) else self.rest
        if wanted != self._doing:
            self._before, self._doing, self._since = self._doing, wanted, 0
        signal = self._next(wanted, count, effort)
        share = np.minimum((self._since + np.arange(count)[:, None]) / (_FADE_S * rate_hz), 1)
        if share[0, 0] < 1 and self._before != wanted:  # Powers add, so the amplitudes go by the root.
            signal = np.sqrt(share) * signal + np.sqrt(1 - share) * self._next(self._before, count, effort)
        self._since += count
        counts = self._spoilt(signal, slot) + self._middle
        return np.asarray(np.rint(counts).clip(*self._adc.rails), np.int16)

    def _next(self, name: str, count: int, effort: float) -> Floats:
        rows = self._pools[name].take(self._places[name] + np.arange(count), axis=0, mode="wrap")
        self._places[name] = (self._places[name] + count) % len(self._pools[name])
        return np.asarray((rows - self._middle) * (1 if name in (self.rest, PLAY) else effort))

    def _spoilt(self, signal: Floats, slot: int) -> Floats:
        low, high = self._adc.rails
        column = signal[:, self.fault_channel]
        if self.fault == "hum":
            seconds = (slot + np.arange(len(signal))) / self._adc.rate_hz
            column[:] = 0.1 * column + 0.3 * (high - low) * np.sin(2 * np.pi * 50 * seconds)
        elif self.fault != "none":
            column[:] = 0 if self.fault == "flat" else high - low
        return signal
