"""A teachable model in use: the reference for its generated C."""

from dataclasses import fields, replace

import numpy as np

from myoedge.adaptation.teachable import learner_of, with_parameters
from myoedge.classifiers.linear import Linear
from myoedge.core.arrays import Int16s
from myoedge.core.decision import Decisions
from myoedge.data.recording import Motion
from myoedge.learner.lesson import Lesson
from myoedge.model import Model


class TeachableStream:
    """A stream whose ``lesson`` takes orders between two calls of ``feed``."""

    def __init__(self, model: Model) -> None:
        self.model = model
        """With the parameters that are in effect."""
        self.lesson = Lesson(learner_of(model), model.control.rest)
        self.restart()

    def restart(self) -> None:
        """Start the signal afresh, but keep the parameters and any lesson."""
        self.lesson.solve()
        self.model = with_parameters(self.model, self.lesson.parameters)
        self._stream, self._frames, self._solving = self.model.start(), 0, False

    def feed(self, counts: Int16s, motion: Motion | None = None) -> Decisions:
        """As ``Stream.feed``. While the lesson works, each decision may change the next, so they go one by one."""
        pieces: list[Decisions] = []
        stop = self._frames + len(counts)
        while not pieces or self._frames < stop:
            due = self.model.geometry.ends(stop, self._frames)
            end = int(due[0]) if self.lesson.is_working and len(due) else stop
            imu = motion
            if motion:  # The first piece takes any samples before it, and the last any after it.
                first = np.searchsorted(motion.at, self._frames) if pieces else 0
                rows = slice(first, None if end == stop else np.searchsorted(motion.at, end))
                imu = replace(motion, samples=motion.samples[rows], at=motion.at[rows])
            pieces.append(
                self._decide(counts[len(counts) - (stop - self._frames) :][: end - self._frames], imu)
            )
            self._frames = end
        names = [field.name for field in fields(Decisions)]
        return Decisions(**{name: np.concatenate([getattr(each, name) for each in pieces]) for name in names})

    def _decide(self, counts: Int16s, motion: Motion | None) -> Decisions:
        if self.lesson.unsolved and not self._solving:
            self._solving = True
            self._stream.use(_without_scores(self.model), has_scores=False)
        decisions = self._stream.feed(counts, motion)
        for heard in zip(decisions.features, decisions.power.tolist(), decisions.fault.tolist(), strict=True):
            self.lesson.hear(*heard)
        if not self._solving:
            return decisions
        if not self.lesson.unsolved:
            self.model, self._solving = with_parameters(self.model, self.lesson.parameters), False
            self._stream.use(self.model)
        none, zeros = np.full_like(decisions.labels, -1), np.zeros_like(decisions.speed)
        return replace(decisions, labels=none, action=none, speed=zeros, confidence=zeros.astype(np.uint8))


def _without_scores(model: Model) -> Model:
    classes, features = len(model.classes), len(model.front.feature_names)
    silent = Linear(np.zeros((classes, features), np.int16), np.zeros(classes, np.int32), 1.0)
    return replace(model, classifier=silent)
