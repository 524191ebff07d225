"""The learner inside an engine: the generated C's own, or the reference's."""

import ctypes

from myoedge.board.pi.engines.base import Engine
from myoedge.controller.prompts import Pupil
from myoedge.core.errors import CheckError
from myoedge.learner.lesson import Report, Status
from myoedge.learner.parameters import Parameters, read_block
from myoedge.learner.stage import Learner


def pupil_of(engine: Engine) -> Pupil:
    """Of a teachable model's engine, whose ``reset`` keeps the parameters and any lesson."""
    lesson: Pupil = vars(engine)["lesson"]
    return lesson


class NativeLesson:
    """A ``Pupil`` through ``glue.c``."""

    def __init__(self, library: ctypes.CDLL, state: object, learner: Learner) -> None:
        self._library, self._state, self._learner = library, state, learner
        library.engine_load.restype = ctypes.c_bool
        library.engine_parameters.restype = ctypes.c_void_p
        library.engine_lesson.restype = ctypes.POINTER(ctypes.c_int8)

    def teach(self, gesture: int, skip: int, decisions: int) -> None:
        self._library.engine_teach(self._state, gesture, skip, decisions)

    def finish(self) -> None:
        self._library.engine_finish_lesson(self._state)

    def cancel(self) -> None:
        self._library.engine_cancel_lesson(self._state)

    def load(self, parameters: Parameters) -> None:
        if not self._library.engine_load(self._state, parameters.to_block(self._learner.identity)):
            raise CheckError("the built model refuses its own parameters.", "Use --engine reference.")

    @property
    def report(self) -> Report:
        status, gesture, other = self._library.engine_lesson(self._state)[:3]
        return Report(Status(status), gesture, other)

    @property
    def parameters(self) -> Parameters:
        learner = self._learner
        block = ctypes.string_at(self._library.engine_parameters(self._state), len(learner.block))
        return read_block(block, learner.identity, learner.parameters)
