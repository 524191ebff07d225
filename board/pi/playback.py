"""Recordings in place of the sensors."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from myoedge.arrays import Int16s
from myoedge.board.pi.acquisition import batch_frames
from myoedge.board.pi.command import command_of
from myoedge.board.pi.engines.base import Engine
from myoedge.board.pi.outputs import Outputs
from myoedge.board.pi.workers.crew import Crew
from myoedge.data.recording import Dataset
from myoedge.model import Model

_FAST_STEPS = 64


def play(
    model: Model,
    dataset: Dataset,
    engine: Engine,
    outputs: Outputs,
    crew: Crew,
    paced: bool,
    seconds: float | None,
) -> Iterator[Int16s]:
    """Each recording from a reset state. After each piece, yields the latest window."""
    geometry = model.geometry
    size = batch_frames(model.rate_hz, geometry.block) if paced else _FAST_STEPS * geometry.step
    began_ns, played = crew.now_ns(), 0
    for recording in dataset.recordings:
        counts, motion = model.counts(recording), model.front.motion_of(recording)
        if seconds is not None:
            counts = counts[: round(seconds * model.rate_hz) - played]
        engine.reset()
        for start in range(0, len(counts), size):
            piece, part = counts[start : start + size], None
            played += len(piece)
            while paced and (wait := played / model.rate_hz - (crew.now_ns() - began_ns) / 1e9) > 0:
                crew.wait(min(wait, 0.04))
                outputs.tend()
            if motion:
                rows = slice(*np.searchsorted(motion.at, [start, start + len(piece)]))
                part = replace(motion, samples=motion.samples[rows], at=motion.at[rows])
            for decided in engine.feed(piece, part):
                outputs.send(command_of(model, decided, recording.first_frame, recording.name))
            outputs.tend()
            yield counts[max(0, start + size - geometry.window) : start + size]
