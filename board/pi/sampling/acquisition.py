"""A rig's samples as one stream of batches, with lost frames bridged or marked as gaps."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from myoedge.board.pi.drivers.native import build_stream
from myoedge.board.pi.sampling.timing import SampleCounter
from myoedge.board.pi.workers.imu import ImuJob
from myoedge.board.pi.workers.messages import Failed, Frames, ImuSamples, Ready, Start
from myoedge.board.pi.workers.pool import WorkerPool
from myoedge.board.pi.workers.sampler import SamplerJob
from myoedge.board.rig.file import Adc, Imu
from myoedge.controller.rules import most_bridged
from myoedge.core.arrays import Int16s, Int64s

Log = Callable[[str], None]

_BATCH_MS = 25
_POLL_S = 0.04
_MOST_IMU_ROWS = 1024
_ROWS = np.arange(_MOST_IMU_ROWS, dtype=np.int64)


@dataclass(frozen=True, eq=False)
class Batch:
    """Consecutive frames, and the IMU samples that came with them."""

    slot: int
    """Where its first frame lies in time, counted in periods from the first frame of all."""
    counts: Int16s
    after_gap: bool
    off: int
    """A bit for each channel that the ADC finds disconnected."""
    imu: Int16s
    imu_at: Int64s
    """For each IMU sample, the row of ``counts`` that it precedes. No two share a row."""
    sent_ns: int = 0
    """When the sampler had it whole, by the pool's clock."""

    @property
    def end(self) -> int:
        """The slot after its last frame."""
        return self.slot + len(self.counts)


def batch_frames(rate_hz: float, block: int | None = None) -> int:
    """The longest batch that is still prompt and, by dividing ``block``, ends wherever a decision is due."""
    most = max(1, int(_BATCH_MS * rate_hz / 1000))
    return next(size for size in range(most, 0, -1) if block is None or block % size == 0)


class Acquisition:
    """Starts the workers that sample. Call ``start``, and then ``poll`` again and again."""

    def __init__(self, pool: WorkerPool, adc: Adc, imu: Imu | None, log: Log) -> None:
        self._pool, self._log, self._most_held = pool, log, most_bridged(adc.rate_hz)
        self.sampler = pool.start(SamplerJob(adc, pool.real_time, build_stream() if adc.spi_hz else None))
        self.imu = pool.start(ImuJob(imu)) if imu else None
        self.counter = SampleCounter(adc.rate_hz)
        self._origin: int | None = None
        self._end = 0
        self._last = np.zeros((1, len(adc.inputs)), np.int16)
        self._imu_values = imu.values if imu else 0
        self._imu_waiting = b""
        self._no_imu = np.zeros((0, self._imu_values), np.int16)

    def start(self, batch: int, needs_imu: bool) -> Ready:
        """Raises what is wrong with the ADC, and with the IMUs if the job needs them from the start."""
        if isinstance(adc := self._pool.wait_for_state(self.sampler), Failed):
            raise adc.error
        if self.imu and isinstance(state := self._pool.wait_for_state(self.imu), Failed):
            if needs_imu:
                raise state.error
            self._log_imu(state)
        start = Start(self._pool.begin(), batch)
        for worker in filter(None, (self.imu, self.sampler)):
            worker.channel.send(start)
        return adc

    @property
    def failure(self) -> str | None:
        """Why the ADC gives no samples, if it has said."""
        return self.sampler.state.error.one_line if isinstance(self.sampler.state, Failed) else None

    def poll(self) -> list[Batch]:
        """What has arrived, after a short wait for it."""
        self._pool.wait(_POLL_S, self.sampler)
        for message in self.imu.receive() if self.imu else ():
            if isinstance(message, ImuSamples):
                self._imu_waiting += message.data
                self.counter.imu_taken += len(message.data) // (2 * self._imu_values)
                self.counter.imu_lost += message.lost
            elif isinstance(message, Ready | Failed):
                self._log_imu(message)
        if self._imu_rows > _MOST_IMU_ROWS:  # They pile up while the ADC is silent.
            self._drop_imu(self._imu_rows - _MOST_IMU_ROWS)
        now_ns = self._pool.now_ns()
        batches = [self._batch(each) for each in self.sampler.receive() if isinstance(each, Frames)]
        if not batches:
            self.counter.add_nothing(now_ns)
        return batches

    def _log_imu(self, state: Ready | Failed) -> None:
        if isinstance(state, Failed):
            self._log(f"warning: {state.error.one_line} EMG carries on without it.")
        else:
            self._log(f"note: the IMU is back: {state.description}.")

    @property
    def _imu_rows(self) -> int:
        return len(self._imu_waiting) // (2 * self._imu_values) if self._imu_waiting else 0

    def _drop_imu(self, rows: int) -> None:
        self.counter.imu_taken -= rows
        self.counter.imu_lost += rows * self._imu_values // 6
        self._imu_waiting = self._imu_waiting[2 * self._imu_values * rows :]

    def _take_imu(self, most_rows: int) -> Int16s:
        if not self._imu_waiting:
            return self._no_imu
        size = 2 * self._imu_values * most_rows
        taken, self._imu_waiting = self._imu_waiting[:size], self._imu_waiting[size:]
        return ImuSamples(taken, self._imu_values // 6, 0).samples

    def _batch(self, frames: Frames) -> Batch:
        self._origin = frames.slots[0] if self._origin is None else self._origin
        first, end = frames.slots[0] - self._origin, frames.slots[-1] - self._origin + 1
        after_gap = first - self._end > self._most_held
        slot, counts = first if after_gap else self._end, frames.counts
        if end - slot > len(counts):
            rows = np.searchsorted(frames.slots, self._origin + np.arange(slot, end), "right")
            counts = np.concatenate([self._last[-1:], counts])[rows]
        if after_gap:
            self.counter.gaps += 1
            self._drop_imu(self._imu_rows)
        self.counter.add(frames, end)
        self._end, self._last = end, counts
        imu = self._take_imu(len(counts))
        return Batch(slot, counts, after_gap, frames.off, imu, _ROWS[: len(imu)], frames.sent_ns)
