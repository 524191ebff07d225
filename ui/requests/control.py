"""Arming, steadiness, poses and teaching."""

from dataclasses import dataclass, replace
from pathlib import PurePath

from myoedge.adaptation.teachable import learner_of
from myoedge.board.pi.schedule import Schedule
from myoedge.board.rig.servos import Angles
from myoedge.core.errors import InputError, MyoedgeError, unknown
from myoedge.modelfile import save_model
from myoedge.ui.folder import LESSONS
from myoedge.ui.jobs.training import Teaching
from myoedge.ui.requests.record import new_take
from myoedge.ui.session import Session
from myoedge.ui.wording import Problem

_LESSON_HOLD_S, _LESSON_PAUSE_S = 3.0, 2.0


@dataclass(frozen=True)
class ArmServos:
    """For as long as this page answers."""

    page: str
    stops: int

    def apply(self, session: Session) -> None:
        session.bench.arm(self.page, self.stops)


@dataclass(frozen=True)
class Disarm:
    """All else carries on."""

    hidden: bool = False

    def apply(self, session: Session) -> None:
        session.bench.arming.disarm("the page went out of view" if self.hidden else "you disarmed them")


@dataclass(frozen=True)
class Stop:
    """Disarm, and end any recording or test."""

    def apply(self, session: Session) -> None:
        session.stop()


@dataclass(frozen=True)
class SetSteadiness:
    """Of the running model, but not of its file."""

    steadiness: float

    def apply(self, session: Session) -> None:
        facts = session.needs_model()
        if session.series and session.series.running:
            raise InputError("a test is in progress, and its results are of one setting.", "End it first.")
        session.bench.set_steadiness(self.steadiness)
        session.facts = replace(facts, steadiness=self.steadiness)


@dataclass(frozen=True)
class SaveModel:
    """With the steadiness that it runs at."""

    def apply(self, session: Session) -> None:
        facts = session.needs_model()
        assert session.bench.model
        save_model(session.bench.model, session.folder.root / facts.name)
        session.saved_steadiness = facts.steadiness
        session.jobs.forget("replay", "export", "flash")


@dataclass(frozen=True)
class SetPose:
    """Of the running hand, but not of the rig file."""

    gesture: str
    angles: Angles

    def apply(self, session: Session) -> None:
        if self.gesture not in (gestures := session.needs_model().gestures):
            raise unknown("gesture", self.gesture, gestures)
        session.bench.set_pose(self.gesture, self.angles)


@dataclass(frozen=True)
class SavePoses:
    """To the rig file, or to a new one if the source has none."""

    def apply(self, session: Session) -> None:
        folder = session.folder
        session.bench.save_poses(
            session.bench.needs_source().rig_path or folder.path(folder.unused("rig.toml"))
        )
        session.look_again()


@dataclass(frozen=True)
class Teach:
    """Record a lesson of every gesture, or of rest and one, and go on with the model that it gives."""

    gesture: str = ""

    def apply(self, session: Session) -> None:
        facts, folder = session.needs_model(), session.folder
        session.bench.needs_run()
        session.jobs.check_idle()
        assert session.bench.model
        learner_of(session.bench.model)
        if facts.steadiness != session.saved_steadiness:
            raise InputError("a lesson starts from the model's file.", "Save the steadiness first.")
        asked = [self.gesture.strip()] if self.gesture.strip() else facts.gestures
        names = tuple(dict.fromkeys(filter(None, [facts.rest, *asked])))
        take = new_take(session, Schedule(names, 1, _LESSON_HOLD_S, _LESSON_PAUSE_S), LESSONS, {})
        output = folder.unused(f"{PurePath(facts.name).stem.partition('-taught')[0]}-taught.myo")
        job = Teaching(facts.name, folder.name(take.path), output)

        def learn() -> None:
            if take.recorded and take.recorded.complete:
                try:
                    session.jobs.start(
                        "teach", job.command, job, lambda _: session.use_model(folder.path(output))
                    )
                except MyoedgeError as error:
                    take.problem = Problem.of(error)

        session.jobs.forget("teach")
        session.recorder.start(take, learn)
        session.takes = {**session.takes, "lesson": take}
