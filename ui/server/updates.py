"""What a page is sent: the state when it changes, and what is live forty times a second."""

import dataclasses
import json
from collections.abc import Mapping

from myoedge.board.pi.lesson_state import LessonState
from myoedge.board.pi.schedule import Cue
from myoedge.classifiers.table import METHODS
from myoedge.ui.live.arm_pool import ArmPool
from myoedge.ui.live.poses import USUAL_POSES
from myoedge.ui.live.recording import Take
from myoedge.ui.session import Session
from myoedge.ui.wording import Problem, command_line

Plain = Mapping[str, object]


class Updates:
    """For one page. It remembers how far that page has got."""

    def __init__(self, session: Session, page: str) -> None:
        self._session, self._page = session, page
        self._version: int | None = None
        self._places = {"columns": 0, "decisions": 0, "events": 0, "lines": 0}
        self._placement: object = None

    def next(self) -> str:
        """As JSON."""
        session, feed = self._session, self._session.bench.feed
        update = {"page": self._page, **_live(session)}
        if self._version != (version := session.version):
            self._version, update["state"] = version, state_of(session)
        if self._placement is not (placement := feed.placement):
            self._placement = update["placement"] = placement
        for name, place in self._places.items():
            update[name], self._places[name] = getattr(feed, name).since(place)
        return json.dumps(update, default=_plain, separators=(",", ":"))


def _plain(value: object) -> object:
    return vars(value) if dataclasses.is_dataclass(value) else str(value)


def _live(session: Session) -> Plain:
    bench, status = session.bench, session.bench.feed.status
    return {
        "flowing": bench.feed.flowing,
        "columns_hz": bench.feed.columns_hz,
        "cue": status and (status.cue or _cue(status.lesson)),
        "complaints": status.complaints if status else (),
        "lost": status.timing.lost if status and status.timing else 0,
        "angles": list(status.hand.degrees.values()) if status and status.hand else None,
        "grip": status and status.hand and status.hand.grip,
        "pulses_us": bench.pool.pulses_us if isinstance(bench.pool, ArmPool) else None,
        "trial": session.series and session.series.shown(),
    }


def _cue(lesson: LessonState | None) -> Cue | None:
    if not lesson or not lesson.is_prompt or not lesson.gesture:
        return None
    holds, turn = lesson.phase == "hold", lesson.gestures.index(lesson.gesture) + 1
    return Cue(lesson.gesture, turn, holds, holds, lesson.left_s, len(lesson.gestures))


def state_of(session: Session) -> Plain:
    """All that the views show, other than what is live."""
    bench, arming = session.bench, session.bench.arming
    return {
        "folder": session.folder.root.name,
        "files": session.listing,
        "boards": [
            {
                "name": each.name,
                "title": each.title,
                "emulated": bool(each.emulator),
                "real": bool(each.uploader),
            }
            for each in session.boards
        ],
        "classifiers": list(METHODS),
        "usual_poses": USUAL_POSES,
        "source": _source(session),
        "source_problem": bench.station.problem,
        "model": session.facts,
        "model_problem": bench.problem,
        "saved_steadiness": session.saved_steadiness,
        "running": bench.run is not None,
        "hand": _hand(session),
        "servos": {
            "can_arm": bench.can_arm,
            "armed": arming.armed,
            "reason": arming.reason,
            "stops": arming.stops,
        },
        "takes": {kind: _take(session, take) for kind, take in session.takes.items()} | _lesson(session),
        "jobs": session.jobs.states,
        "practice": _practice(session),
    }


def _source(session: Session) -> Plain | None:
    if (source := session.bench.source) is None:
        return None
    adc, arm, flags = source.rig.source, source.arm, source.flags(session.folder)
    names = ("gestures", "gesture", "rest", "effort", "fault", "fault_channel", "is_recording")
    return {
        "title": source.title,
        "simulated": source.simulated,
        "channels": adc.names,
        "rate_hz": adc.rate_hz,
        "rig": flags["rig"],
        "arm": arm and {name: getattr(arm, name) for name in names},
        "flags": command_line(**flags).removeprefix("myoedge").strip(),
        "doctor": command_line("doctor", rig=flags["rig"], simulate=arm is not None),
        "run": session.facts and command_line("run", session.facts.name, **flags),
    }


def _hand(session: Session) -> Plain | None:
    source = session.bench.source
    if source is None or (servos := session.bench.rig.servos) is None:
        return None
    return {
        "channels": servos.channels,
        "travels": servos.travels_deg,
        "stops": servos.end_stops_deg,
        "poses": servos.poses,
        "edited": list(session.bench.edited_poses),
        "in_rig": source.rig.servos is not None,
    }


def _take(session: Session, take: Take) -> Plain:
    schedule, recorded = take.review.schedule, take.recorded
    return {
        "file": session.folder.name(take.path),
        "active": session.recorder.active is take,
        "redoing": take.redoing,
        "saved": bool(recorded and recorded.frames),
        "complete": bool(recorded and recorded.complete),
        "warnings": recorded.warnings if recorded else (),
        "simulated": take.source.simulated,
        "gestures": schedule.gestures,
        "hold_s": schedule.hold_s,
        "pause_s": schedule.pause_s,
        "repetitions": take.review.repetitions(),
        "command": take.command,
        "problem": take.problem,
    }


def _lesson(session: Session) -> dict[str, Plain]:
    """With the keys of a recording's take."""
    if (take := session.teaching.take) is None:
        return {}
    shown = {
        "file": take.file, "active": take.active, "redoing": None,
        "saved": not take.active and take.frames > 0, "complete": take.complete, "warnings": (),
        "simulated": take.source.simulated, "gestures": take.gestures,
        "hold_s": (take.pace.reaction_ms + take.pace.hold_ms) / 1000, "pause_s": take.pace.relax_ms / 1000,
        "repetitions": (), "command": session.teaching.command, "problem": take.problem,
    }  # fmt: skip
    return {"lesson": shown}


def _practice(session: Session) -> Plain | None:
    if (series := session.series) is None:
        return None
    return {
        "kind": series.kind,
        "running": series.running,
        "count": series.count,
        "rows": series.rows,
        "summary": series.summary(),
        "file": session.folder.name(series.path),
        "simulated": series.facts["simulated"] == "true",
        "problem": series.writer.error and Problem.of(series.writer.error),
    }
