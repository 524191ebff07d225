"""The repetitions of a guided recording: how each went, and putting a new one in the place of a bad one."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from myoedge.board.pi.observer import Observer, Status
from myoedge.board.pi.sampling.acquisition import Batch
from myoedge.board.pi.schedule import Schedule
from myoedge.core.arrays import Floats, Int16s
from myoedge.core.files import write_file

_LEAST_RISE, _MOST_REST, _LEAST_LIKENESS = 1.5, 3.0, 0.9


@dataclass(frozen=True)
class Repetition:
    """One hold."""

    gesture: str
    number: int
    done: bool
    doubt: str | None
    """Why it may be worth doing again."""


class Review(Observer):
    """Listens to a recording, and judges each hold as it ends."""

    def __init__(self, schedule: Schedule, rate_hz: float) -> None:
        self.schedule, self.rate_hz = schedule, rate_hz
        self.levels: dict[int, Floats] = {}
        """Each channel's RMS in every hold that has ended."""
        self.faults: dict[int, str] = {}
        self.on_turn: Callable[[], None] = lambda: None
        self._heard: list[Int16s] = []
        self._turn: int | None = None

    def on_frames(self, batch: Batch) -> None:
        length = self.schedule.frames(self.rate_hz)[1]
        cue, turn = self.schedule.cue(batch.slot, self.rate_hz), batch.slot // length
        if turn != self._turn:
            self._heard = []
        self._turn = turn if cue and cue.labelled else None
        if self._turn is None:
            return
        self._heard.append(batch.counts)
        if batch.after_gap:
            self.faults[turn] = "Samples were lost."
        if batch.end >= (turn + 1) * length:
            self.levels[turn] = np.concatenate(self._heard).std(axis=0)
            self.on_turn()

    def on_status(self, status: Callable[[], Status]) -> None:
        if self._turn is not None and self._turn not in self.faults and (found := status().complaints):
            self.faults[self._turn] = found[0]

    def take(self, turn: int, redone: "Review") -> None:
        """Judge this turn by the only one of another recording."""
        self.levels[turn] = redone.levels[0]
        self.faults.pop(turn, None)
        if redone.faults:
            self.faults[turn] = redone.faults[0]

    def repetitions(self) -> tuple[Repetition, ...]:
        """In the order of the prompts."""
        names, levels = self.schedule.gestures, dict(self.levels)
        return tuple(
            Repetition(
                names[turn % len(names)],
                turn // len(names) + 1,
                turn in levels,
                self.faults.get(turn) or (self._doubt(turn, levels) if turn in levels else None),
            )
            for turn in range(self.schedule.turns)
        )

    def _doubt(self, turn: int, levels: dict[int, Floats]) -> str | None:
        names = [name.lower() for name in self.schedule.gestures]
        own, name = levels[turn], names[turn % len(names)]
        rests = [level for at, level in levels.items() if names[at % len(names)] == "rest"]
        rise = float((own / np.maximum(np.min(rests, axis=0), 0.3)).max()) if rests else None
        if name == "rest":
            return "The arm was not relaxed." if rise and rise > _MOST_REST else None
        if rise is not None and rise < _LEAST_RISE:
            return "Barely above rest."
        alike = [level for at, level in levels.items() if (at - turn) % len(names) == 0]
        usual = np.median(alike, axis=0)
        if len(alike) > 2 and own @ usual < _LEAST_LIKENESS * np.linalg.norm(own) * np.linalg.norm(usual):
            return "Unlike the other repetitions."
        return None


def replace_turn(path: Path, redone: Path, schedule: Schedule, turn: int, rate_hz: float) -> None:
    """Put a recording of one pause and hold in the place of that turn, with its times and its repetition."""
    length = schedule.frames(rate_hz)[1]
    start, repetition = turn * length, turn // len(schedule.gestures) + 1
    head, rows = _read(path, rate_hz)
    after = len(head[-1].split(",")) - head[-1].split(",").index("repetition")
    kept = {slot: rest for slot, rest in rows.items() if not start <= slot < start + length}
    for slot, rest in _read(redone, rate_hz)[1].items():
        if slot < length:
            before, mark, *imu = rest.rsplit(",", after)  # From the right, since a label may hold a comma.
            kept[start + slot] = ",".join([before, mark and str(repetition), *imu])
    lines = (f"{slot / rate_hz:.6f},{kept[slot]}" for slot in sorted(kept))
    write_file(path, "\n".join([*head, *lines, ""]))


def _read(path: Path, rate_hz: float) -> tuple[list[str], dict[int, str]]:
    """The lines down to the headings, and what follows the time in each row."""
    lines = path.read_text("utf-8").rstrip("\n").split("\n")
    first = next(at for at, line in enumerate(lines) if not line.startswith("#")) + 1
    rows = (line.partition(",") for line in lines[first:])
    return lines[:first], {round(float(time_s) * rate_hz): rest for time_s, _, rest in rows}
