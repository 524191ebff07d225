"""A series of trials with a rest before each, and its CSV file."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path

from myoedge.board.pi.system.background import BackgroundWriter
from myoedge.core.files import csv_text, write_file
from myoedge.ui.practice.base import Cell, Figures, Heard, Trial

_PAUSE_MS, _RELAXED_MS = 1500, 300


class Series:
    """The file is written again after every trial, on a thread, so a series that is cut short is kept."""

    def __init__(
        self,
        kind: str,
        trials: Sequence[Trial],
        summarise: Callable[[Sequence[Figures]], Figures],
        step_ms: float,
        path: Path,
        facts: Figures,
    ) -> None:
        self.kind, self.path, self.facts, self.count = kind, path, facts, len(trials)
        self._trials, self._summarise, self._step_ms = trials, summarise, step_ms
        self._paused_ms = self._relaxed_ms = 0.0
        self._trying = False
        self.writer = BackgroundWriter(partial(write_file, path), len(trials) + 1)
        self.rows: list[Figures] = []
        self.running = True

    def hear(self, heard: Heard, is_moving: bool) -> bool:
        """True when a trial has just ended. The next waits until the arm has relaxed."""
        if not self.running:
            return False
        if not self._trying:
            self._paused_ms += self._step_ms
            self._relaxed_ms = 0 if is_moving else self._relaxed_ms + self._step_ms
            self._trying = self._paused_ms >= _PAUSE_MS and self._relaxed_ms >= _RELAXED_MS
            return False
        trial = self._trials[len(self.rows)]
        trial.hear(heard)
        if not trial.ended:
            return False
        self._trying, self._paused_ms, self._relaxed_ms = False, 0.0, 0.0
        self.rows = [*self.rows, {"trial": len(self.rows) + 1, **trial.figures()}]
        lines = [[_cell(value) for value in {**row, **self.facts}.values()] for row in self.rows]
        self.writer.put(csv_text([[*self.rows[0], *self.facts], *lines]).encode(errors="replace"))
        self.running = len(self.rows) < self.count
        return True

    def shown(self) -> Mapping[str, object] | None:
        """The trial in hand. ``None`` in a rest."""
        done = len(self.rows)
        return self._trials[done].shown() if self.running and self._trying and done < self.count else None

    def summary(self) -> Figures:
        """Over the trials so far."""
        return self._summarise(self.rows)

    def close(self) -> None:
        """End it, and wait for the file."""
        self.running = False
        self.writer.close()


def _cell(value: Cell) -> Cell:
    return round(value, 4) + 0.0 if isinstance(value, float) else "" if value is None else value
