"""The source, the model and the hand that the page is working with, and the run that joins them."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from myoedge.adaptation.adjustment import adjust
from myoedge.board.pi.live import LiveRun, RunOptions
from myoedge.board.pi.stop import Stop
from myoedge.board.pi.workers.pool import WorkerPool
from myoedge.board.rig.file import Rig
from myoedge.board.rig.servos import Angles, Servos
from myoedge.core.errors import InputError, MyoedgeError
from myoedge.model import Model
from myoedge.ui.live.arm_pool import ArmPool
from myoedge.ui.live.arming import Arming
from myoedge.ui.live.feed import Feed
from myoedge.ui.live.poses import save_poses, with_hand
from myoedge.ui.live.source import Source
from myoedge.ui.live.station import Station, watch
from myoedge.ui.wording import Problem


class Bench:
    """With a model that suits the source it runs, and otherwise it watches. Every run starts disarmed."""

    def __init__(self, on_change: Callable[[], None]) -> None:
        self._on_change = on_change
        self.feed, self.arming = Feed(), Arming(on_change)
        self.station = Station(self._run_or_watch, on_change)
        self.source: Source | None = None
        self.model: Model | None = None
        self.earlier: Model | None = None
        """The model before its last lesson or undo, to which an undo returns."""
        self.edited_poses: dict[str, Angles] = {}
        """Those that the rig file does not have yet."""
        self.problem: Problem | None = None
        """Why the model does not run."""
        self.run: LiveRun | None = None
        self.pool: WorkerPool | None = None

    def needs_source(self) -> Source:
        """The source, for a step that cannot do without one."""
        if self.source is None:
            raise InputError("there is no source of samples.", "Choose one under Signals.")
        return self.source

    def needs_run(self) -> LiveRun:
        """The run, for a step that cannot do without one."""
        if (run := self.run) is None:
            raise InputError("no model is running.", "Train or choose one, and let any recording end.")
        return run

    @property
    def rig(self) -> Rig:
        """The source's, with a hand and the poses as they are edited."""
        return self._rig_with(self.edited_poses)

    @property
    def can_arm(self) -> bool:
        """A hand that is only drawn has nothing to arm, unless all is simulated."""
        return bool(self.source and (self.source.arm or self.source.rig.servos))

    def use(self, source: Source | None, model: Model | None) -> None:
        """Start afresh with these."""
        if source is not self.source:
            self.edited_poses = {}
        self.source, self.model, self.problem, self.run = source, model, None, None
        self.arming.disarm("the model or the source was changed")
        self.station.switch("the model or the source was changed.")

    def arm(self, page: str, stops: int) -> None:
        """Let the servos follow, for as long as that page answers."""
        run = self.needs_run()
        if not self.can_arm:
            raise InputError("the rig file has no servos to arm.", "Add a [servos] table to it.")
        if isinstance(self.pool, ArmPool):
            self.pool.chips()  # It may need building, which must not hold up the run.
        self.arming.arm(page, run, stops)

    def set_steadiness(self, steadiness: float) -> None:
        """With no break in the run."""
        assert self.model
        model = adjust(self.model, steadiness=steadiness)
        self.run_by(model)
        self.model = model

    def run_by(self, model: Model) -> None:
        """Decide by this form of the model, with no break in sampling."""
        run = self.needs_run()
        run.use_model(model)
        servos = self._rig_with(self.edited_poses, model).servos
        if servos and servos != run.rig.servos:  # A new gesture may have a usual pose.
            run.use_poses(servos)
        if self.earlier:
            run.lessons.remember(self.earlier)

    def set_pose(self, gesture: str, angles: Angles) -> None:
        """The running hand takes it at once."""
        edited = {**self.edited_poses, gesture: angles}
        servos = self._rig_with(edited).servos
        assert servos
        self.needs_run().use_poses(servos)
        self.edited_poses = edited

    def save_poses(self, path: Path) -> None:
        """The file becomes the source's rig file."""
        rig = self.rig
        save_poses(path, rig)
        self.source, self.edited_poses = replace(self.needs_source(), rig=rig, rig_path=path), {}

    def _rig_with(self, poses: dict[str, Angles], model: Model | None = None) -> Rig:
        rig, model = self.needs_source().rig, model or self.model
        rig = with_hand(rig, model.classes, model.control.rest) if model else with_hand(rig, ())
        servos: Servos | None = rig.servos and replace(rig.servos, poses={**rig.servos.poses, **poses})
        return replace(rig, servos=servos)

    def _run_or_watch(self, stop: Stop) -> None:
        source, model, run = self.source, self.model, None
        if source is None:
            return
        rig = self.rig
        self.feed.begin(rig.source)
        if model:
            options = RunOptions(simulate=source.arm is not None, json_lines=False, armed=False)
            try:
                run = LiveRun(model, rig, None, options, self.feed)
                if self.earlier:
                    run.lessons.remember(self.earlier)
            except MyoedgeError as error:
                self.problem = Problem.of(error)
        self.pool, self.run = source.open(rig), None if stop.reason else run
        self._on_change()
        try:
            if run:
                run.run(stop, self.pool)
            else:
                watch(rig.source, self.pool, self.feed, stop)
        finally:
            self.run = self.feed.status = None
            self.arming.disarm("the run ended")
