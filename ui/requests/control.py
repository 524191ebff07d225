"""Arming, steadiness, poses and teaching."""

from dataclasses import dataclass, replace

from myoedge.board.rig.servos import Angles
from myoedge.core.errors import InputError, unknown
from myoedge.modelfile import save_model
from myoedge.ui.session import Session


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
    """Disarm, and end any recording, lesson or test."""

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
        session.teaching.check_idle()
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
    """A lesson of every gesture, or of rest and one. The page goes on with the model that it gives."""

    gesture: str = ""

    def apply(self, session: Session) -> None:
        session.needs_model()
        session.end_practice()
        session.teaching.start(self.gesture)


@dataclass(frozen=True)
class Undo:
    """The last lesson. A second undo takes it up again."""

    def apply(self, session: Session) -> None:
        session.bench.needs_run().lessons.undo()
