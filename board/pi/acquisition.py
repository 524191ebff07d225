"""A rig's samples as one stream of batches, with lost frames bridged or marked as gaps."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from myoedge.arrays import Int16s, Int64s
from myoedge.board.pi.rig import Adc, Imu
from myoedge.board.pi.timing import Ledger
from myoedge.board.pi.workers.crew import Crew
from myoedge.board.pi.workers.messages import Frames, Go, ImuSamples, Ready, Trouble, most_held

Log = Callable[[str], None]

_BATCH_MS = 25
_POLL_S = 0.04


@dataclass(frozen=True, eq=False)
class Batch:
    slot: int
    """Where its first frame lies in time, counted in periods from the first frame of all."""
    counts: Int16s
    after_gap: bool
    off: int
    """A bit for each channel that the ADC finds disconnected."""
    imu: Int16s
    imu_at: Int64s
    """For each IMU sample, the row of ``counts`` that it precedes. No two share a row."""

    @property
    def end(self) -> int:
        return self.slot + len(self.counts)


def batch_frames(rate_hz: float, block: int | None = None) -> int:
    """The longest batch that is still prompt and, by dividing ``block``, ends wherever a decision is due."""
    most = max(1, int(_BATCH_MS * rate_hz / 1000))
    return next(size for size in range(most, 0, -1) if block is None or block % size == 0)


def one_line(trouble: Trouble) -> str:
    return str(trouble.error).replace("\n", " ")


class Acquisition:
    def __init__(self, crew: Crew, adc: Adc, imu: Imu | None, log: Log) -> None:
        self._crew, self._adc, self._log = crew, adc, log
        self.sampler = crew.hire("ADC", "sampler", adc, crew.real_time)
        self.imu = crew.hire("IMU", "imu", imu) if imu else None
        self.ledger = Ledger(adc.rate_hz)
        self._origin: int | None = None
        self._end = 0
        self._last = np.zeros((1, len(adc.inputs)), np.int16)
        self._imu_waiting = np.zeros((0, imu.values if imu else 0), np.int16)

    def start(self, batch: int, needs_imu: bool) -> Ready:
        """Raises what is wrong with the ADC, and with the IMUs if the job needs them from the start."""
        if isinstance(adc := self._crew.first_word(self.sampler), Trouble):
            raise adc.error
        if self.imu and isinstance(state := self._crew.first_word(self.imu), Trouble):
            if needs_imu:
                raise state.error
            self._tell_of_imu(state)
        go = Go(self._crew.begin(), batch)
        for worker in filter(None, (self.imu, self.sampler)):
            worker.channel.send(go)
        return adc

    @property
    def trouble(self) -> str | None:
        """Why the ADC gives no samples, if it has said."""
        return one_line(self.sampler.state) if isinstance(self.sampler.state, Trouble) else None

    def poll(self) -> list[Batch]:
        """What has arrived, after a short wait for it."""
        self._crew.wait(_POLL_S, self.sampler)
        for message in self.imu.receive() if self.imu else ():
            if isinstance(message, ImuSamples):
                self._imu_waiting = np.concatenate([self._imu_waiting, message.samples])
                self.ledger.imu_taken += len(message.samples)
                self.ledger.imu_lost += message.lost
            elif isinstance(message, Ready | Trouble):
                self._tell_of_imu(message)
        if surplus := max(0, len(self._imu_waiting) - 1024):  # They pile up while the ADC is silent.
            self._drop_imu(surplus)
        now_ns = self._crew.now_ns()
        batches = [self._batch(each) for each in self.sampler.receive() if isinstance(each, Frames)]
        if not batches:
            self.ledger.add_nothing(now_ns)
        return batches

    def _tell_of_imu(self, state: Ready | Trouble) -> None:
        if isinstance(state, Trouble):
            self._log(f"warning: {one_line(state)} EMG carries on without it.")
        else:
            self._log(f"note: the IMU is back: {state.description}.")

    def _drop_imu(self, samples: int) -> None:
        self.ledger.imu_taken -= samples
        self.ledger.imu_lost += samples * self._imu_waiting.shape[1] // 6
        self._imu_waiting = self._imu_waiting[samples:]

    def _batch(self, frames: Frames) -> Batch:
        self._origin = int(frames.slots[0]) if self._origin is None else self._origin
        first, end = int(frames.slots[0]) - self._origin, int(frames.slots[-1]) - self._origin + 1
        after_gap = first - self._end > most_held(self._adc.rate_hz)
        slot, counts = first if after_gap else self._end, frames.counts
        if end - slot > len(counts):
            rows = np.searchsorted(frames.slots - self._origin, np.arange(slot, end), "right")
            counts = np.concatenate([self._last, counts])[rows]
        if after_gap:
            self.ledger.gaps += 1
            self._drop_imu(len(self._imu_waiting))
        self.ledger.add(frames, end)
        self._end, self._last = end, counts[-1:]
        imu, self._imu_waiting = self._imu_waiting[: len(counts)], self._imu_waiting[len(counts) :]
        return Batch(slot, counts, after_gap, frames.off, imu, np.arange(len(imu), dtype=np.int64))
