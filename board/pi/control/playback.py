"""Recordings in place of the sensors."""

from collections.abc import Iterator

import numpy as np

from myoedge.board.pi.engines.base import Engine
from myoedge.board.pi.observer import Observer, Status
from myoedge.board.pi.outputs.command import command_of
from myoedge.board.pi.outputs.group import OutputGroup
from myoedge.board.pi.sampling.acquisition import Batch, batch_frames
from myoedge.board.pi.sampling.timing import ComputeMeter
from myoedge.board.pi.workers.pool import WorkerPool
from myoedge.core.arrays import Int16s
from myoedge.data.recording import Dataset, Recording
from myoedge.model import Model

_HURRIED_STEPS = 64
_NO_IMU = np.zeros((0, 0), np.int16), np.zeros(0, np.int64)


class Player:
    """Plays each recording from a reset state. Call ``step`` until ``finished``."""

    def __init__(
        self,
        model: Model,
        dataset: Dataset,
        pool: WorkerPool,
        engine: Engine,
        outputs: OutputGroup,
        observer: Observer,
        paced: bool,
        seconds: float | None,
    ) -> None:
        self._model, self._pool, self._engine = model, pool, engine
        self._outputs, self._observer, self._paced = outputs, observer, paced
        self._most_frames = None if seconds is None else round(seconds * model.rate_hz)
        self._played, self._meter = 0, ComputeMeter(model.geometry)
        self._window: Int16s = np.zeros((1, model.channels), np.int16)
        self._steps = (None for each in dataset.recordings for _ in self._play(each))
        self.finished = False
        outputs.start()
        self._began_ns = pool.now_ns()

    def step(self) -> None:
        """Decide on the next piece, once it is due."""
        self.finished = next(self._steps, True) is True

    def use_model(self, model: Model, engine: Engine) -> None:
        """The new model starts afresh at the next piece."""
        self._model, self._engine, self._meter = model, engine, ComputeMeter(model.geometry)

    def status(self) -> Status:
        """How things stand now."""
        levels, servos = self._window.std(axis=0).tolist(), self._outputs.servos
        armed, hand = (servos.armed, servos.status()) if servos else (False, None)
        return Status(levels, (-32768, 32767), None, self._outputs.last, armed, hand)

    def _play(self, recording: Recording) -> Iterator[None]:
        end = len(recording.samples)
        if self._most_frames is not None:
            end = min(end, self._most_frames - self._played)
        start = 0
        while start < end:  # Once for each model.
            model, engine, first = self._model, self._engine, start
            geometry = model.geometry
            size = (
                batch_frames(model.rate_hz, geometry.block) if self._paced else _HURRIED_STEPS * geometry.step
            )
            counts, motion = model.counts(recording)[:end], model.front.motion_of(recording)
            engine.reset()
            while start < end and engine is self._engine:
                piece = counts[start : start + size]
                self._wait_for(len(piece))
                began_ns = self._pool.now_ns()
                decisions = engine.feed(piece, motion and motion.between(start, start + len(piece), first))
                if self._paced and (warning := self._meter.add(len(piece), self._pool.now_ns() - began_ns)):
                    self._observer.on_log(warning)
                for decided in decisions:
                    self._outputs.move(decided.fields)
                    self._outputs.send(
                        command_of(model, decided, recording.first_frame + first, recording.name)
                    )
                self._outputs.heartbeat()
                self._observer.on_frames(Batch(self._played - len(piece), piece, start == 0, 0, *_NO_IMU))
                start += len(piece)
                self._window = counts[max(0, start - geometry.window) : start]
                yield

    def _wait_for(self, frames: int) -> None:
        self._played += frames
        due_ns = self._began_ns + 1e9 * self._played / self._model.rate_hz
        while self._paced and (wait_ns := due_ns - self._pool.now_ns()) > 0:
            self._pool.wait(min(wait_ns / 1e9, 0.04))
            self._outputs.heartbeat()
