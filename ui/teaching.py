"""The page's lessons. The controller leads each one, and what it learns becomes a model file in the folder."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import PurePath

from myoedge.adaptation.teachable import empty_slots, learner_of
from myoedge.board.pi.lesson_state import LessonState
from myoedge.board.pi.live import LiveRun
from myoedge.board.pi.schedule import Schedule
from myoedge.core.errors import InputError
from myoedge.matching import class_numbers
from myoedge.model import Model
from myoedge.modelfile import load_model, save_model
from myoedge.ui.folder import Folder
from myoedge.ui.jobs.runner import Jobs, JobState
from myoedge.ui.live.bench import Bench
from myoedge.ui.live.lesson import LessonTake
from myoedge.ui.live.station import problem_of
from myoedge.ui.wording import Problem, command_line


@dataclass(frozen=True)
class Taught:
    """What a lesson, or undoing one, gave."""

    model: str
    before: str
    rows: tuple[tuple[str, str], ...]
    undone: bool
    """False again after a second undo."""


class Teaching:
    """``adopt`` makes a file the page's model, and ``name`` is that of the present one. Both need the ``lock``."""

    def __init__(
        self,
        folder: Folder,
        bench: Bench,
        jobs: Jobs,
        lock: threading.RLock,
        adopt: Callable[[str, Model], None],
    ) -> None:
        self._folder, self._bench, self._jobs, self._lock, self._adopt = folder, bench, jobs, lock, adopt
        self.name = self.command = self._earlier_name = ""
        self._is_undone = False
        self.take: LessonTake | None = None
        self._keeper = ThreadPoolExecutor(1)
        self._kept: Future[None] | None = None

    def start(self, gesture: str) -> None:
        """A lesson of every gesture, or of rest and one. A new name goes to the first empty spare slot."""
        run, model, arm = self._bench.needs_run(), self._bench.model, self._bench.needs_source().arm
        assert model
        learner_of(model)
        self.check_idle()
        stops = self._bench.arming.stops
        names = Schedule((gesture,)).gestures if gesture.strip() else ()
        if names and (slot := int(class_numbers(names, model.classes)[0])) >= 0:
            names = (model.classes[slot],)
        elif names:
            if not (empty := empty_slots(model)):
                raise InputError(
                    f"the model has no spare slot left for {names[0]!r}.", "Record it, and train again."
                )
            if arm:
                arm.learn(names[0])
            classes = tuple(names[0] if at == empty[0] else each for at, each in enumerate(model.classes))
            self._bench.run_by(replace(model, classes=classes))
        if stops != self._bench.arming.stops:  # Stop was pressed while the C was being built.
            self._bench.run_by(model)
            return
        self._jobs.forget("teach")
        run.lessons.teach(names)

    def check_idle(self) -> None:
        """Refuse whatever would change the running model before a lesson has been saved."""
        if (self.take and self.take.active) or (self._kept and not self._kept.done()):
            raise InputError("a lesson is under way.", "Let it end, or press Stop.")

    def cancel(self) -> None:
        """Drop the lesson that is under way, if any."""
        if (run := self._bench.run) and (model := self._bench.model) and model.learner:
            run.lessons.cancel()

    def on_lesson(self, state: LessonState, run: LiveRun) -> None:
        """On the sampling thread, which must not wait for a file to be written."""
        take, model = self.take if self.take and self.take.active else None, self._bench.model
        source = self._bench.needs_source()
        self.command = command_line("run", self.name, **source.flags(self._folder))
        if take is None and state.is_prompt and model:
            take = self.take = LessonTake(source, self._folder, state, bool(model.front.motion))
        if take:
            take.on_lesson(state)
        if state.is_result:
            self._kept = self._keeper.submit(self._keep, state, run, take)

    def close(self) -> None:
        """Wait until every file is whole."""
        if self._kept:
            self._kept.result()

    def _keep(self, state: LessonState, run: LiveRun, take: LessonTake | None) -> None:
        if take:
            take.close()
        with self._lock:
            outcome = JobState(self.command, running=False)
            try:
                if state.phase in ("refused", "cancelled"):
                    outcome = replace(outcome, problem=Problem(state.text))
                    model = self._bench.model
                    if model and run is self._bench.run and run.lessons.model().classes != model.classes:
                        self._bench.run_by(model)  # The spare slot gives up the new gesture's name.
                elif taught := self._save(run, state):
                    outcome = replace(outcome, result=taught)
                else:
                    return
            except Exception as error:
                outcome = replace(outcome, problem=problem_of(error))
            self._jobs.report("teach", outcome)

    def _save(self, run: LiveRun, state: LessonState) -> Taught | None:
        """An undo goes back to the file before, and any other change makes a new one."""
        bench, folder, learnt = self._bench, self._folder, run.lessons.model()
        before, own = bench.model, learner_of(learnt)
        if not before or not before.learner or before.learner.identity != own.identity:
            return None  # Another model has been chosen since.
        if before.learner.parameters == own.parameters:
            return None
        if bench.earlier and learner_of(bench.earlier).parameters == own.parameters:
            name = self._earlier_name
        else:
            name = folder.unused(f"{PurePath(self.name).stem.partition('-taught')[0]}-taught.myo")
            filled = zip(own.parameters.amplitudes, learnt.classes, before.classes, strict=True)
            save_model(
                replace(learnt, classes=tuple(new if known else old for known, new, old in filled)),
                folder.root / name,
            )
        model, self._earlier_name, bench.earlier = load_model(folder.root / name), self.name, before
        self._adopt(name, model)
        if bench.run and (bench.run is not run or model.fingerprint != learnt.fingerprint):
            bench.run_by(model)
        self._is_undone = state.phase == "forgotten" or (state.phase == "undone" and not self._is_undone)
        return Taught(name, self._earlier_name, (("Lesson", state.text),), self._is_undone)
