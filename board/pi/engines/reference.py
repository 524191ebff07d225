"""The Python reference, for a machine with no compiler."""

import numpy as np

from myoedge.adaptation.stream import TeachableStream
from myoedge.board.pi.engines.base import Decided
from myoedge.core.arrays import Int16s
from myoedge.data.recording import Motion
from myoedge.model import Model, Stream


class ReferenceEngine:
    """An ``Engine`` that any machine can run."""

    description = "Python reference"

    def __init__(self, model: Model) -> None:
        self._model = model
        # Its loops are compiled on first use, which must not happen while samples arrive.
        stage, frames = model.front.motion, model.geometry.window
        motion = None
        if stage:
            units = stage.rate_hz, stage.counts_per_g, stage.counts_per_dps
            motion = Motion(np.ones((1, stage.values), np.int16), np.zeros(1, np.int64), *units)
        model.decide(np.zeros((frames, model.channels), np.int16), motion)
        self._stream: Stream | TeachableStream = TeachableStream(model) if model.learner else model.start()
        if isinstance(self._stream, TeachableStream):
            self.lesson = self._stream.lesson

    def reset(self) -> None:
        if isinstance(self._stream, TeachableStream):
            self._stream.restart()
        else:
            self._stream = self._model.start()

    def feed(self, counts: Int16s, motion: Motion | None) -> list[Decided]:
        made = self._stream.feed(counts, motion)
        return list(map(Decided, made.ends.tolist(), made.rows()))
