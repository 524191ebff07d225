"""Every request, by its name under ``/api``."""

import contextlib
from typing import Protocol

from myoedge.core.schema import from_plain
from myoedge.ui.requests import control, deploy, practise, record, signals, train
from myoedge.ui.session import Session


class Request(Protocol):
    """A dataclass that a page sends as JSON."""

    def apply(self, session: Session) -> None: ...


REQUESTS: dict[str, type[Request]] = {
    "source": signals.ChooseSource,
    "gesture": signals.MoveArm,
    "look": signals.LookAgain,
    "record": record.Record,
    "redo": record.Redo,
    "end-recording": record.EndRecording,
    "train": train.Train,
    "model": train.ChooseModel,
    "cancel": train.CancelJob,
    "arm": control.ArmServos,
    "disarm": control.Disarm,
    "stop": control.Stop,
    "steadiness": control.SetSteadiness,
    "save-model": control.SaveModel,
    "pose": control.SetPose,
    "save-poses": control.SavePoses,
    "teach": control.Teach,
    "undo": control.Undo,
    "motion-test": practise.MotionTest,
    "target-test": practise.TargetTest,
    "end-test": practise.EndTest,
    "replay": deploy.Replay,
    "export": deploy.Export,
    "flash": deploy.Flash,
}
AT_ONCE = ("stop", "disarm", "gesture")
"""These take no time, and wait for no other request."""


def answer(session: Session, name: str, plain: object) -> None:
    """Do what the page asks. Raises ``MyoedgeError`` where it cannot be done."""
    with contextlib.nullcontext() if name in AT_ONCE else session.lock:
        try:
            from_plain(REQUESTS[name], plain).apply(session)
        finally:
            session.changed()
