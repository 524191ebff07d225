"""Recording gestures."""

from collections.abc import Mapping
from dataclasses import dataclass

from myoedge.board.pi.recorder import recording_path
from myoedge.board.pi.schedule import GESTURES, Schedule
from myoedge.core.errors import InputError
from myoedge.ui.folder import RECORDINGS
from myoedge.ui.live.recording import Take
from myoedge.ui.live.repetitions import Review
from myoedge.ui.session import Session
from myoedge.ui.wording import command_line

_MOST_HOLDS = 500


def _new_take(session: Session, schedule: Schedule, tags: Mapping[str, str]) -> Take:
    """A recording that is yet to start."""
    session.recorder.check_idle()
    session.end_practice()
    source = session.bench.needs_source()
    command = command_line(
        "record", output=RECORDINGS, **source.flags(session.folder), gestures=",".join(schedule.gestures),
        repetitions=schedule.repetitions, hold=schedule.hold_s, pause=schedule.pause_s, **tags,
    )  # fmt: skip
    path = recording_path(session.folder.path(RECORDINGS))
    return Take(source, path, Review(schedule, source.rig.source.rate_hz), command, dict(tags))


@dataclass(frozen=True)
class Record:
    """``myoedge record``"""

    gestures: tuple[str, ...] = GESTURES
    repetitions: int = Schedule.repetitions
    hold_s: float = Schedule.hold_s
    pause_s: float = Schedule.pause_s
    subject: str = ""

    def apply(self, session: Session) -> None:
        if not self.gestures:
            raise InputError("no gesture is chosen.", "Tick rest and at least one other.")
        schedule = Schedule(self.gestures, self.repetitions, self.hold_s, self.pause_s)
        if schedule.turns > _MOST_HOLDS:
            raise InputError(f"that makes {schedule.turns:,} holds.", f"Ask for {_MOST_HOLDS} at most.")
        take = _new_take(session, schedule, {"subject": self.subject} if self.subject.strip() else {})
        session.recorder.start(take, session.look_again)
        session.takes = {**session.takes, "recording": take}


@dataclass(frozen=True)
class Redo:
    """One turn of the last recording, counted from 0."""

    turn: int

    def apply(self, session: Session) -> None:
        if (take := session.takes.get("recording")) is None:
            raise InputError("there is no recording to mend.", "Record one first.")
        session.end_practice()
        session.recorder.redo(take, self.turn, session.look_again)


@dataclass(frozen=True)
class EndRecording:
    """What has been recorded is kept."""

    def apply(self, session: Session) -> None:
        session.recorder.end()
        session.teaching.cancel()
