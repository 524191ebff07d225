"""Recordings in place of the sensors."""

import functools
from collections.abc import Iterator

import numpy as np

from myoedge.board.pi.control.port import Port
from myoedge.board.pi.engines.base import Decided
from myoedge.board.pi.observer import Status
from myoedge.board.pi.outputs.command import command_of
from myoedge.board.pi.sampling.acquisition import Batch, batch_frames
from myoedge.board.pi.sampling.timing import ComputeMeter
from myoedge.board.pi.workers.pool import WorkerPool
from myoedge.core.arrays import Int16s
from myoedge.data.recording import Dataset, Recording

_HURRIED_STEPS = 64
_NO_IMU = np.zeros((0, 0), np.int16), np.zeros(0, np.int64)


class Player:
    """Plays each recording from a reset state. Call ``step`` until ``finished``."""

    def __init__(
        self, port: Port, dataset: Dataset, pool: WorkerPool, paced: bool, seconds: float | None
    ) -> None:
        model = port.model
        self._port, self._pool, self._paced = port, pool, paced
        self._most_frames = None if seconds is None else round(seconds * model.rate_hz)
        self._played, self._meter = 0, ComputeMeter(model.geometry)
        self._window: Int16s = np.zeros((1, model.channels), np.int16)
        self._steps = (None for each in dataset.recordings for _ in self._play(each))
        self.finished = False
        port.outputs.start()
        self._began_ns = pool.now_ns()
        port.controller.begin(self._began_ns // 10**6)

    def step(self) -> None:
        """Decide on the next piece, once it is due."""
        self.finished = next(self._steps, True) is True

    def use_model(self) -> None:
        """The port's model has changed, and starts afresh at the next piece."""
        self._meter = ComputeMeter(self._port.model.geometry)

    def status(self) -> Status:
        """How things stand now."""
        port, levels = self._port, self._window.std(axis=0).tolist()
        return Status(levels, (-32768, 32767), None, port.outputs.last, *port.hand_status())

    def _play(self, recording: Recording) -> Iterator[None]:
        end = len(recording.samples)
        if self._most_frames is not None:
            end = min(end, self._most_frames - self._played)
        port, start = self._port, 0
        while start < end:  # Once for each model.
            model, engine, first = port.model, port.engine, start
            geometry = model.geometry
            size = (
                batch_frames(model.rate_hz, geometry.block) if self._paced else _HURRIED_STEPS * geometry.step
            )
            counts, motion = model.counts(recording)[:end], model.front.motion_of(recording)
            take = functools.partial(self._take, recording.first_frame + first, recording.name)
            port.restart()
            while start < end and engine is port.engine:
                piece = counts[start : start + size]
                self._wait_for(len(piece))
                began_ns = self._pool.now_ns()
                port.feed(piece, motion and motion.between(start, start + len(piece), first), take)
                if self._paced and (warning := self._meter.add(len(piece), self._pool.now_ns() - began_ns)):
                    port.observer.on_log(warning)
                self._port.serve()
                port.observer.on_frames(Batch(self._played - len(piece), piece, start == 0, 0, *_NO_IMU))
                start += len(piece)
                self._window = counts[max(0, start - geometry.window) : start]
                yield

    def _take(self, first_frame: int, file: str, decided: Decided) -> None:
        port = self._port
        decided = Decided(decided.end, port.decide(decided.fields))
        port.outputs.send(command_of(port.model, decided, first_frame, file))

    def _wait_for(self, frames: int) -> None:
        self._played += frames
        due_ns = self._began_ns + 1e9 * self._played / self._port.model.rate_hz
        while self._paced and (wait_ns := due_ns - self._pool.now_ns()) > 0:
            self._pool.wait(min(wait_ns / 1e9, 0.04))
            self._port.serve()
