"""The worker that reads the ADC and does nothing else."""

import contextlib
import math
import os
import sys
import time

import numpy as np

from myoedge.board.pi.drivers.table import Reading, Source
from myoedge.board.pi.rig import Adc
from myoedge.board.pi.workers.messages import Channel, Frames, Go, Ready, Trouble, most_held
from myoedge.errors import CheckError, MyoedgeError
from myoedge.lazy import resolve

PRIORITY = 40
"""Below the kernel's interrupt threads, at 50, which the transfers need."""
_RETRY_S = 0.25


def work(channel: Channel, adc: Adc, real_time: bool) -> None:
    sampler = _Sampler(channel, adc, real_time)
    while not channel.closed:
        try:
            sampler.attempt()
        except (MyoedgeError, OSError) as error:
            unread = CheckError(f"the ADC cannot be read: {error}.\nCheck its cable.")
            channel.send(Trouble(error if isinstance(error, MyoedgeError) else unread), droppable=True)
            time.sleep(_RETRY_S)


def _raise_priority() -> bool:
    if sys.platform == "linux":
        with contextlib.suppress(OSError):
            os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(PRIORITY))
            return True
    return False


class _Sampler:
    def __init__(self, channel: Channel, adc: Adc, real_time: bool) -> None:
        self._channel, self._adc, self._real_time = channel, adc, real_time
        self._go: Go | None = None
        self._next_slot = 0

    def attempt(self) -> None:
        source: Source = resolve(self._adc.kind.source)(self._adc)
        with contextlib.closing(source):
            self._channel.send(
                Ready(source.description, source.read_ns, self._real_time and _raise_priority())
            )
            while not self._go and not self._channel.closed:
                time.sleep(0.005)
                self._go = self._channel.take(Go)
            if self._go:
                self._stream(source, self._go)

    def _stream(self, source: Source, go: Go) -> None:
        period_ns, longest = 1e9 / self._adc.rate_hz, most_held(self._adc.rate_hz)
        base = max(0, math.ceil((time.monotonic_ns() - go.start_ns) / period_ns))
        start_ns = go.start_ns + math.ceil(base * period_ns)
        if self._next_slot:  # A failure is always a gap, however soon it was over.
            base = max(base, self._next_slot + longest + 1)
        waiting: list[Reading] = []
        expected, boundary = 0, go.batch
        try:
            for reading in source.stream(start_ns):
                slot = reading[0]
                if slot - expected > longest:  # Windows are counted afresh after a gap; so are batches.
                    self._send(source, base, waiting)
                    boundary = slot + go.batch
                waiting.append(reading)
                expected = slot + 1
                if expected >= boundary:
                    self._send(source, base, waiting)
                    boundary += ((expected - boundary) // go.batch + 1) * go.batch
                    if self._channel.closed:
                        return
        finally:
            self._send(source, base, waiting)

    def _send(self, source: Source, base: int, waiting: list[Reading]) -> None:
        if waiting:
            slots, late_ns, raw = zip(*waiting, strict=True)
            waiting.clear()
            self._next_slot = base + slots[-1] + 1
            counts, off = source.decode(b"".join(raw))
            frames = Frames(
                base + np.array(slots, np.int64),
                np.array(late_ns, np.int64),
                counts,
                off,
                time.monotonic_ns(),
            )
            self._channel.send(frames, droppable=True)
