"""A decision's clock cycles: as a board counts them, or as they are modelled for an emulated Cortex-M."""

import contextlib
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from myoedge.board.catalogue.board import CYCLES_PER_INSTRUCTION, Board
from myoedge.board.link.device import Run
from myoedge.core.arrays import Floats
from myoedge.hil.emulators.unicorn_board import TIMINGS

_READING_BYTES = 8
_CALIBRATION_READINGS = 512
"""More than the firmware makes before a run, to time its empty spans."""


@dataclass(frozen=True)
class Cycles:
    """Of one decision: all of its step's work."""

    p50: int
    p99: int
    max: int
    source: Literal["measured", "emulated", "modelled"]
    """Counted by a board, counted by a cycle-exact emulator, or summed from each instruction's documented time."""


@dataclass(frozen=True)
class CycleLog:
    """The emulator's file of instructions and cycles so far, a pair for each time that the firmware read its counter.

    The link carries only the instructions. This gives the cycles of the very same spans, with no second replay.
    """

    path: Path

    def of(self, run: Run) -> Floats | None:
        """For each step of the run that has just ended. ``None`` if the log does not end with it."""
        ticks, spans = run.results["cost"].astype(np.int64).T
        wanted = 2 * int(spans.sum())
        offset = max(0, self.path.stat().st_size - (wanted + _CALIBRATION_READINGS) * _READING_BYTES)
        readings = np.fromfile(self.path, np.uint32, offset=offset)
        gaps = np.diff(readings[: len(readings) // 2 * 2].reshape(-1, 2), axis=0).astype(np.int64)
        before, timed = gaps[:-wanted], gaps[1 - wanted :: 2]
        empty = before[before[:, 0] == run.overheads[0], 1]
        if not (wanted and len(empty)):
            return None
        instructions, cycles = np.add.reduceat(timed, np.cumsum(spans) - spans).T
        if not np.array_equal(instructions, ticks):
            return None
        return np.asarray(cycles - spans * empty.min(), np.float64)


def is_modelled(board: Board) -> bool:
    """Whether the board's emulator models its cycles."""
    own_figure = board.cycles_per_instruction != CYCLES_PER_INSTRUCTION
    return board.emulator == "unicorn" and board.core in TIMINGS and not own_figure


@contextlib.contextmanager
def cycle_log(board: Board) -> Iterator[CycleLog | None]:
    """An empty log, if the board's cycles are modelled. Its path goes last in the emulator's command."""
    if not is_modelled(board):
        yield None
        return
    with tempfile.TemporaryDirectory(prefix="myoedge-", ignore_cleanup_errors=True) as folder:
        (path := Path(folder, "readings")).touch()
        yield CycleLog(path)
