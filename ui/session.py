"""All that the page's server holds. A page holds nothing that matters, so a reload loses nothing."""

import itertools
import threading
from collections.abc import Callable
from pathlib import Path

from myoedge.board.catalogue.load import all_boards
from myoedge.board.pi.lesson_state import LessonState
from myoedge.board.pi.live import LiveRun
from myoedge.board.pi.observer import Observer, Status
from myoedge.board.pi.outputs.command import Command
from myoedge.board.pi.sampling.acquisition import Batch
from myoedge.core.errors import InputError
from myoedge.model import Model
from myoedge.modelfile import load_model
from myoedge.ui.folder import Folder
from myoedge.ui.jobs.runner import Jobs
from myoedge.ui.jobs.training import ModelFacts, model_facts
from myoedge.ui.live.bench import Bench
from myoedge.ui.live.recording import Recorder, Take
from myoedge.ui.live.source import Source
from myoedge.ui.practice.base import Heard
from myoedge.ui.practice.series import Series
from myoedge.ui.teaching import Teaching


class Session(Observer):
    """``version`` changes whenever the views have something new to show, other than what is live."""

    def __init__(self, root: Path) -> None:
        self._versions = itertools.count(1)
        self.version = 0
        self.lock = threading.RLock()
        """Held for each request but a stop."""
        self.folder, self.boards = Folder(root), all_boards()[0]
        self.real_boards = [board for board in self.boards if board.uploader]
        self.listing = self.folder.listing()
        self.bench = Bench(self.changed)
        self.bench.feed.listener = self
        self.recorder, self.jobs = Recorder(self.bench, self.changed), Jobs(self.folder.root, self.changed)
        self.facts: ModelFacts | None = None
        self.saved_steadiness: float | None = None
        self.takes: dict[str, Take] = {}
        """The last ``recording``."""
        self.teaching = Teaching(self.folder, self.bench, self.jobs, self.lock, self._adopt)
        self._run: LiveRun | None = None
        self.series: Series | None = None

    def changed(self) -> None:
        """From any thread."""
        self.version = next(self._versions)

    def look_again(self) -> None:
        """At what the folder holds."""
        self.listing = self.folder.listing()
        self.changed()

    def needs_model(self) -> ModelFacts:
        """The model in use, for a step that cannot do without one."""
        if self.facts is None:
            raise InputError("there is no model yet.", "Train one, or choose one under Train.")
        return self.facts

    def use_source(self, source: Source) -> None:
        """Start afresh with it."""
        self.recorder.check_idle()
        self.end_practice()
        self.bench.use(source, self.bench.model)

    def use_model(self, path: Path) -> None:
        """A recording that is under way carries on, and the model runs after it."""
        with self.lock:
            model = load_model(path)
            self.bench.earlier = None
            self.jobs.forget("teach")
            self._adopt(self.folder.name(path), model)
            if not self.recorder.active:
                self.bench.use(self.bench.source, model)

    def _adopt(self, name: str, model: Model) -> None:
        self.end_practice()
        self.facts = model_facts(name, model, self.real_boards)
        self.saved_steadiness, self.bench.model, self.teaching.name = self.facts.steadiness, model, name
        self.jobs.forget("replay", "export", "flash")
        self.look_again()

    def end_practice(self) -> None:
        """The trials so far are kept."""
        if self.series:
            self.series.close()

    def stop(self) -> None:
        """The stop button. It waits for nothing."""
        self.bench.arming.disarm("Stop was pressed")
        self.recorder.end()
        self.teaching.cancel()
        if self.series:
            self.series.running = False

    def close(self) -> None:
        """Leave the servos safe and every file whole."""
        self.stop()
        self.bench.station.close()
        self.teaching.close()
        self.end_practice()
        self.jobs.cancel()

    def on_frames(self, batch: Batch) -> None:
        if self.bench.station.problem:
            self.bench.station.problem = None
            self.changed()
        if review := self.recorder.review:
            review.on_frames(batch)
        if take := self.teaching.take:
            take.on_frames(batch)

    def on_lesson(self, lesson: LessonState) -> None:
        self._run = self.bench.run or self._run  # A run that is ending still cancels its lesson.
        if self._run:
            self.teaching.on_lesson(lesson, self._run)
            self.changed()

    def on_command(self, command: Command) -> None:
        if (series := self.series) and (facts := self.facts) and command.decision:
            action = "" if command.fault else command.action
            speed = 1.0 if command.speed is None else command.speed / 1000
            is_moving = facts.rest is not None and action not in ("", facts.rest)
            if series.hear(Heard(command.label == facts.rest, action, speed), is_moving):
                self.changed()

    def on_status(self, status: Callable[[], Status]) -> None:
        self.bench.arming.check()
        if review := self.recorder.review:
            review.on_status(status)
