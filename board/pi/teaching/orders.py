"""A run's teaching as others see it: orders from any thread, carried out on the run's."""

from collections import deque
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from myoedge.board.pi.engines.base import Engine
from myoedge.board.pi.engines.lessons import pupil_of
from myoedge.board.pi.lesson_state import LessonState
from myoedge.board.pi.observer import Observer
from myoedge.board.pi.teaching.kept import KeptLessons
from myoedge.board.pi.teaching.wording import NOTES, lesson_state
from myoedge.controller.controller import Controller
from myoedge.controller.events import Event, Kind
from myoedge.controller.prompts import Prompts
from myoedge.core.errors import InputError, unknown
from myoedge.model import Model

_NOT_TEACHABLE = "this model is not teachable.", "Train it again with --teachable."


class _Running(NamedTuple):
    model: Model
    prompts: Prompts
    kept: KeptLessons


def lessons_path(model: Path, simulated: bool, replayed: bool) -> Path | None:
    """Beside the model. What a simulated arm has taught must never move a real hand, and a replay is ``predict``'s."""
    if replayed and not simulated:
        return None
    return Path(f"{model}.simulated.lessons" if simulated else f"{model}.lessons")


class Lessons:
    """``LiveRun.lessons``. An order returns at once, and ``Observer.on_lesson`` is told what comes of it.

    Each raises ``InputError`` if the model is not teachable.
    """

    def __init__(self, model: Model, observer: Observer) -> None:
        self._model, self._observer = model, observer
        self._orders: deque[tuple[int, Callable[[Prompts], None]]] = deque()
        self._prepared = self._in_use = 0
        """Models, counted as they come."""
        self._kept: KeptLessons | None = None
        self._running: _Running | None = None
        """The model in use, if it is teachable. Only the run's thread may change it."""
        self._last = Event(Kind.RESET)

    def teach(self, gestures: Sequence[str] = ()) -> None:
        """Start a lesson of rest and these gestures or spare slots. With none, of every gesture that is known."""
        self._needs_kept()
        classes, names = self._model.classes, [gestures] if isinstance(gestures, str) else gestures
        for name in names:
            if name not in classes:
                raise unknown("gesture", name, classes)
        slots = [classes.index(name) for name in names]
        self._order(lambda prompts: prompts.teach(slots))

    def teach_number(self, number: int) -> None:
        """Start a lesson of rest and one of the model's classes, counted from 1."""
        self._needs_kept()
        classes = self._model.classes
        if not 1 <= number <= len(classes):
            raise InputError(f"there is no gesture {number}.", f"The model has {len(classes)}.")
        self.teach([classes[number - 1]])

    def teach_spare(self) -> None:
        """Start a lesson of rest and a new gesture, in the first spare slot that is empty or else the last."""
        if (learner := self._model.learner) and learner.trained_classes == len(self._model.classes):
            raise InputError("this model has no spare slot.", "Train it again with --teachable --spare 1.")
        self._order(lambda prompts: prompts.teach([prompts.spare_slot]))

    def cancel(self) -> None:
        """Drop the lesson that is under way, if any."""
        self._order(Prompts.cancel)

    def undo(self) -> None:
        """Go back to before the last lesson, undo or forgetting."""
        self._order(Prompts.undo)

    def forget(self) -> None:
        """Go back to the model as it was given."""
        self._order(Prompts.forget)

    def remember(self, earlier: Model) -> None:
        """Make this what an undo returns to, for a caller that keeps the model from before each lesson."""
        kept, learner, own = self._kept, earlier.learner, self._model.learner
        if kept and learner and own and learner.identity == own.identity:
            kept.previous = learner.parameters

    def model(self) -> Model:
        """The model with all that it has learnt: an ordinary one, to save, evaluate or flash."""
        return self._needs_kept().applied_to(self._model)

    @property
    def is_taught(self) -> bool:
        """Whether there is anything to forget."""
        return bool(self._kept and self._kept.is_taught)

    @property
    def state(self) -> LessonState | None:
        """The present prompt or, for a moment, the result."""
        running, last = self._running, self._last
        if not running or running.prompts.phase != last.kind or last in NOTES:
            return None
        return lesson_state(last, running.prompts, running.model.classes, running.model.geometry.step_ms)

    def prepare(self, model: Model, path: Path | None) -> Callable[[Engine, Controller], None]:
        """For ``LiveRun``: take orders for this model. What it returns has a controller lead its engine's lessons."""
        if not (self._kept and self._kept.suits(model) and path in (None, self._kept.path)):
            self._kept = KeptLessons(model.learner, path, self._observer.on_log) if model.learner else None
        self._prepared += 1
        self._model, kept, prepared = model, self._kept, self._prepared

        def use(engine: Engine, controller: Controller) -> None:
            self.close(keeping=kept)
            self._in_use, controller.prompts = prepared, None
            if kept and model.learner:
                pupil = pupil_of(engine)
                pupil.load(kept.present)
                engine.reset()
                controller.prompts = Prompts(controller.plan, model.learner, pupil, kept, controller.emit)
                self._running = _Running(model, controller.prompts, kept)

        return use

    def on_event(self, event: Event) -> None:
        """For ``LiveRun``: tell the observer of a lesson's event in words."""
        is_phase = Kind.RELAX <= event.kind <= Kind.FORGOTTEN
        if is_phase:
            self._last = event
        if event in NOTES:
            self._observer.on_log(f"note: {NOTES[event] if self._running else ' '.join(_NOT_TEACHABLE)}")
        elif is_phase and (state := self.state):
            self._observer.on_lesson(state)

    def poll(self) -> None:
        """For ``LiveRun``: carry out the orders. One waits for its model, and is dropped if that has been replaced."""
        while self._orders and self._orders[0][0] <= self._in_use:
            prepared, order = self._orders.popleft()
            if self._running and prepared == self._in_use:
                order(self._running.prompts)
        if self._running:
            self._running.kept.log_failures()

    def close(self, keeping: KeptLessons | None = None) -> None:
        """For ``LiveRun``: drop any lesson, and wait until what was learnt is in its file."""
        if running := self._running:
            try:
                running.prompts.cancel(even_if_heard=True)
            finally:
                self._running = None
                if running.kept is not keeping:
                    running.kept.close()

    def _needs_kept(self) -> KeptLessons:
        if not self._kept:
            raise InputError(*_NOT_TEACHABLE)
        return self._kept

    def _order(self, order: Callable[[Prompts], None]) -> None:
        self._needs_kept()
        self._orders.append((self._prepared, order))
