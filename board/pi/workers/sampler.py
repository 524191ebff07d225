"""The worker that reads the ADC and does nothing else."""

import contextlib
import math
import os
import sys
import time
from dataclasses import dataclass
from pathlib import Path

from myoedge.board.pi.drivers.adcs import open_adc
from myoedge.board.pi.drivers.native import NativeDriver, Settings
from myoedge.board.pi.workers.messages import Channel, Failed, Frames, Job, Ready, Start
from myoedge.board.rig.chips import AdcDriver, Reading
from myoedge.board.rig.file import Adc
from myoedge.controller.rules import most_bridged
from myoedge.core.errors import CheckError, MyoedgeError

PRIORITY = 40
"""Below the kernel's interrupt threads, at 50, which the transfers need."""
_RETRY_S = 0.25


@dataclass(frozen=True)
class SamplerJob(Job):
    """Read the ADC. After a failure, open it again four times a second."""

    name = "ADC"
    adc: Adc
    real_time: bool
    """Whether to ask for real-time priority."""
    library: Path | None = None
    """The loop in C, from ``build_stream``. With none, or for a chip that it cannot read, Python does the work."""

    def run(self, channel: Channel) -> None:
        sampler = _Sampler(channel, self)
        while not channel.closed:
            try:
                sampler.attempt()
            except (MyoedgeError, OSError) as error:
                unread = CheckError(f"the ADC cannot be read: {error}.", "Check its cable.")
                channel.send(Failed(error if isinstance(error, MyoedgeError) else unread), droppable=True)
                time.sleep(_RETRY_S)


def _raise_priority() -> bool:
    if sys.platform == "linux":
        with contextlib.suppress(OSError):
            os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(PRIORITY))
            return True
    return False


class _Sampler:
    def __init__(self, channel: Channel, job: SamplerJob) -> None:
        self._channel, self._job = channel, job
        self._period_ns, self._most_held = 1e9 / job.adc.rate_hz, most_bridged(job.adc.rate_hz)
        self._start: Start | None = None
        self._next_slot = 0

    def attempt(self) -> None:
        """Open the ADC, and stream until it fails or the channel closes."""
        channel, library = self._channel, self._job.library
        with contextlib.closing(open_adc(self._job.adc)) as driver:
            if not library or not isinstance(driver, NativeDriver):
                import numpy  # noqa: F401  Decoding needs it, and loading it then would lose frames.
            channel.send(Ready(driver.description, driver.read_ns, self._job.real_time and _raise_priority()))
            while not self._start and not channel.closed:
                time.sleep(0.005)
                self._start = channel.take(Start)
            if not self._start:
                return
            channel.drain()
            first_slot = max(0, math.ceil((time.monotonic_ns() - self._start.start_ns) / self._period_ns))
            start_ns = self._start.start_ns + math.ceil(first_slot * self._period_ns)
            if self._next_slot:  # A failure is always a gap, however soon it was over.
                first_slot = max(first_slot, self._next_slot + self._most_held + 1)
            if library and isinstance(driver, NativeDriver):
                self._stream_natively(driver, library, start_ns, first_slot, self._start.batch)
            else:
                self._stream(driver, start_ns, first_slot, self._start.batch)

    def _stream_natively(
        self, driver: NativeDriver, library: Path, start_ns: int, first_slot: int, batch: int
    ) -> None:
        inputs = self._job.adc.inputs
        settings = Settings(
            socket=self._channel.socket.fileno(), start_ns=start_ns, first_slot=first_slot,
            next_slot=self._next_slot, batch=batch, most_held=self._most_held, channels=len(inputs),
            inputs=inputs, period_ns=self._period_ns,
        )  # fmt: skip
        try:
            driver.stream_natively(library, settings)
            self._channel.closed = True
        finally:
            self._next_slot = settings.next_slot

    def _stream(self, driver: AdcDriver, start_ns: int, first_slot: int, batch: int) -> None:
        waiting: list[Reading] = []
        expected, boundary = 0, batch
        try:
            for reading in driver.stream(start_ns):
                slot = reading[0]
                if (
                    slot - expected > self._most_held
                ):  # Windows are counted afresh after a gap; so are batches.
                    self._send(driver, first_slot, waiting)
                    boundary = slot + batch
                waiting.append(reading)
                expected = slot + 1
                if expected >= boundary:
                    self._send(driver, first_slot, waiting)
                    boundary += ((expected - boundary) // batch + 1) * batch
                    if self._channel.closed:
                        return
        finally:
            self._send(driver, first_slot, waiting)

    def _send(self, driver: AdcDriver, first_slot: int, waiting: list[Reading]) -> None:
        if waiting:
            slots = [first_slot + reading[0] for reading in waiting]
            late_us = [reading[1] // 1000 for reading in waiting]
            counts, off = driver.decode(b"".join(reading[2] for reading in waiting))
            waiting.clear()
            self._next_slot = slots[-1] + 1
            self._channel.send(
                Frames(slots, late_us, counts.tobytes(), off, time.monotonic_ns()), droppable=True
            )
