"""The learner inside an engine: the generated C's own, or the reference's."""

import ctypes
from typing import TYPE_CHECKING, Protocol

from myoedge.board.pi.engines.base import Engine
from myoedge.core.errors import CheckError
from myoedge.learner.lesson import Report, Status
from myoedge.learner.parameters import Parameters, read_block
from myoedge.learner.stage import Learner

if TYPE_CHECKING:
    from myoedge.adaptation.stream import TeachableStream


class EngineLesson(Protocol):
    """As ``myoedge.learner.lesson.Lesson`` describes it."""

    def teach(self, gesture: int, skip: int, decisions: int) -> None: ...

    def finish(self) -> None: ...

    def cancel(self) -> None: ...

    def load(self, parameters: Parameters) -> None: ...

    def report(self) -> Report: ...

    def parameters(self) -> Parameters: ...


def lesson_of(engine: Engine) -> EngineLesson:
    """Of a teachable model's engine, whose ``reset`` keeps the parameters and any lesson."""
    lesson: EngineLesson = vars(engine)["lesson"]
    return lesson


class NativeLesson:
    """An ``EngineLesson`` through ``glue.c``."""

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

    def report(self) -> Report:
        status, gesture, other = self._library.engine_lesson(self._state)[:3]
        return Report(Status(status), gesture, other)

    def parameters(self) -> Parameters:
        learner = self._learner
        block = ctypes.string_at(self._library.engine_parameters(self._state), len(learner.block))
        return read_block(block, learner.identity, learner.parameters)


class ReferenceLesson:
    """An ``EngineLesson`` for a machine with no compiler."""

    def __init__(self, stream: "TeachableStream") -> None:
        self._lesson = lesson = stream.lesson
        self.teach, self.finish = lesson.teach, lesson.finish
        self.cancel, self.load = lesson.cancel, lesson.load

    def report(self) -> Report:
        return self._lesson.report

    def parameters(self) -> Parameters:
        return self._lesson.parameters
