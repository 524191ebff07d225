"""The workers of a rig whose samples come from an ``Arm``. Its servos are a simulated chip's."""

import socket
import time
from collections.abc import Sequence

import numpy as np

from myoedge.board.pi.schedule import Schedule
from myoedge.board.pi.simulated.pool import SimulatedPool
from myoedge.board.pi.simulated.wearer import Signal, lying_still
from myoedge.board.pi.workers.messages import Channel, Frames, Job, Ready, Start
from myoedge.board.pi.workers.pool import Worker, WorkerPool
from myoedge.board.pi.workers.sampler import SamplerJob
from myoedge.board.rig.file import Rig
from myoedge.ui.live.arm import Arm

_MOST_BATCHES = 8
"""Made at a time, when the machine has been busy. None is lost."""


class _Sampler(Worker):
    """It has no process: the pool answers for it while the runtime waits."""

    def __init__(self, connection: socket.socket) -> None:
        self.name, self.channel, self._unread = SamplerJob.name, Channel(connection), []
        self.state = Ready("simulated arm")


class ArmPool(WorkerPool):
    """For one run or one recording. It needs no compiler until the servos are armed."""

    simulated = True

    def __init__(self, rig: Rig, arm: Arm, schedule: Schedule | None = None) -> None:
        super().__init__()
        self._rig, self._arm, self._schedule = rig, arm, schedule
        ours, theirs = socket.socketpair()
        self._sampler, self._far_end = _Sampler(ours), Channel(theirs)
        self._start: Start | None = None
        self._slot = 0
        self._chips: SimulatedPool | None = None

    def chips(self) -> SimulatedPool:
        """The simulated PCA9685, which is made when it is first needed."""
        if self._chips is None:
            wiring = Rig(servos=self._rig.servos, safety=self._rig.safety)
            self._chips = SimulatedPool(wiring, Signal(np.zeros((1, 1), np.int16), 1000, lying_still(1)))
        return self._chips

    @property
    def pulses_us(self) -> list[int]:
        """What that chip sends to each servo; 0 for no pulses."""
        channels = self._rig.servos.channels if self._rig.servos else ()
        return [self._chips.world.pulse_ns[each] // 1000 if self._chips else 0 for each in channels]

    def start(self, job: Job, descriptors: Sequence[int] = ()) -> Worker:
        return self._sampler if isinstance(job, SamplerJob) else self.chips().start(job, descriptors)

    def forget(self, worker: Worker) -> None:
        self.chips().forget(worker)

    def wait(self, seconds: float, worker: Worker | None = None) -> None:
        self._start = self._start or self._far_end.take(Start)
        if worker is not self._sampler or not self._start:
            super().wait(seconds, worker)
            return
        time.sleep(min(max(self._due_in_s(self._start), 0), seconds))
        size = self._start.batch
        for _ in range(_MOST_BATCHES):
            if self._due_in_s(self._start) > 0:
                break
            counts = self._arm.frames(self._slot, size, self._schedule)
            slots = range(self._slot, self._slot + size)
            self._far_end.send(Frames(slots, [-1] * size, counts.tobytes(), 0, self.now_ns()))
            self._slot += size

    def close(self) -> None:
        self._sampler.channel.socket.close()
        self._far_end.socket.close()
        if self._chips:
            self._chips.close()

    def _due_in_s(self, start: Start) -> float:
        return (start.start_ns - self.now_ns()) / 1e9 + (self._slot + start.batch) / self._rig.source.rate_hz
