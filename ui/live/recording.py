"""Guided recordings. They go on to their end on the sampling thread, with or without a page."""

import contextlib
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from myoedge.board.pi.recorder import Recorded, record
from myoedge.board.pi.schedule import Schedule
from myoedge.board.pi.stop import Stop
from myoedge.core.errors import InputError
from myoedge.ui.live.bench import Bench
from myoedge.ui.live.repetitions import Review, replace_turn
from myoedge.ui.live.source import Source
from myoedge.ui.live.station import problem_of
from myoedge.ui.wording import Problem


@dataclass
class Take:
    """One file, while it is recorded and after."""

    source: Source
    path: Path
    review: Review
    command: str
    tags: dict[str, str]
    recorded: Recorded | None = None
    problem: Problem | None = None
    redoing: int | None = None


class Recorder:
    """One recording at a time."""

    def __init__(self, bench: Bench, on_change: Callable[[], None]) -> None:
        self._bench, self._on_change = bench, on_change
        self._ended = False
        self.active: Take | None = None
        self.review: Review | None = None
        """Of what is being heard now."""

    def check_idle(self) -> None:
        """Refuse whatever would cut a recording short."""
        if self.active:
            raise InputError("a recording is in progress.", "Let it finish, or end it first.")

    def start(self, take: Take, then: Callable[[], None]) -> None:
        """``then`` is called at the end, however the recording went."""

        def work(stop: Stop) -> None:
            take.recorded = self._record(take, take.review, take.path, stop)

        self._begin(take, take.review.schedule, work, then)

    def redo(self, take: Take, turn: int, then: Callable[[], None]) -> None:
        """The file changes only once the new repetition is whole."""
        whole, rate_hz = take.review.schedule, take.review.rate_hz
        if (
            not 0 <= turn < whole.turns
            or not take.path.exists()
            or take.source.rig.adc != self._bench.rig.adc
        ):
            raise InputError("that repetition cannot be done again.", "Make a new recording.")
        one = replace(whole, gestures=(whole.gestures[turn % len(whole.gestures)],), repetitions=1)

        def work(stop: Stop) -> None:
            review, take.redoing = Review(one, rate_hz), turn
            with tempfile.TemporaryDirectory() as folder:
                done = self._record(take, review, Path(folder, "redone.csv"), stop)
                if done.complete and review.levels:
                    replace_turn(take.path, done.path, whole, turn, rate_hz)
                    take.review.take(turn, review)

        self._begin(take, one, work, then)

    def end(self) -> None:
        """What has been recorded is kept."""
        if self.active:
            self._ended = True
            self._bench.station.switch("the recording was ended.")

    def _begin(
        self, take: Take, schedule: Schedule, work: Callable[[Stop], None], then: Callable[[], None]
    ) -> None:
        self.check_idle()
        for gesture in schedule.gestures:
            if take.source.arm:
                take.source.arm.learn(gesture)

        def task(stop: Stop) -> None:
            try:
                if not self._ended:
                    work(stop)
            except Exception as error:
                take.problem = problem_of(error)
            self.review = take.redoing = self._bench.feed.status = None
            try:
                then()
            finally:
                self.active = None

        self.active, self._ended, take.problem, self._bench.run = take, False, None, None
        self._bench.arming.disarm("a recording began")
        self._bench.station.switch("a recording begins.", task)

    def _record(self, take: Take, review: Review, path: Path, stop: Stop) -> Recorded:
        rig, feed = take.source.rig, self._bench.feed
        self.review, review.on_turn = review, self._on_change
        feed.begin(rig.source)
        self._on_change()
        with contextlib.closing(take.source.open(rig, review.schedule)) as pool:
            return record(rig, pool, review.schedule, path, take.tags, feed, stop)
