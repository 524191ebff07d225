"""Choosing a source, and working the simulated arm."""

from dataclasses import dataclass
from typing import Literal

from myoedge.core.errors import InputError, unknown
from myoedge.core.schema import check_range
from myoedge.data.load import load
from myoedge.ui.live.arm import PLAY
from myoedge.ui.live.source import open_source
from myoedge.ui.session import Session


@dataclass(frozen=True)
class ChooseSource:
    """The simulated arm, or a rig file or recordings in the folder."""

    kind: Literal["simulate", "rig", "replay"]
    path: str = ""

    def apply(self, session: Session) -> None:
        folder, log = session.folder, session.bench.feed.on_log
        rig = folder.path(self.path) if self.kind == "rig" else None
        dataset = load(folder.data_path(self.path)) if self.kind == "replay" else None
        replayed = (self.path,) if dataset else ()
        session.use_source(open_source(rig, self.kind == "simulate", dataset, replayed, log))


@dataclass(frozen=True)
class MoveArm:
    """What is left out stays as it is."""

    gesture: str | None = None
    effort: float | None = None
    fault: Literal["none", "hum", "flat", "clipped"] | None = None

    def apply(self, session: Session) -> None:
        if (arm := session.bench.needs_source().arm) is None:
            raise InputError("the source is not simulated.", "Choose the simulated arm under Signals.")
        if self.gesture not in (None, PLAY, *arm.gestures):
            raise unknown("gesture", str(self.gesture), arm.gestures)
        check_range("the effort", self.effort, 0.2, 2)
        arm.gesture = arm.gesture if self.gesture is None else self.gesture
        arm.effort, arm.fault = self.effort or arm.effort, self.fault or arm.fault


@dataclass(frozen=True)
class LookAgain:
    """At what the folder holds."""

    def apply(self, session: Session) -> None:
        session.look_again()
