"""What a model costs on an emulated board, from a short replay."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from myoedge.board.catalogue.board import Board
from myoedge.core.errors import InputError, MyoedgeError
from myoedge.data.recording import Dataset
from myoedge.data.repetitions import contractions
from myoedge.data.subsets import cut
from myoedge.firmware_gen.c.assembly import footprint
from myoedge.hil.boards.stand_ins import stand_in
from myoedge.hil.boards.targets import split_boards
from myoedge.hil.replay.run import replay
from myoedge.model import Model
from myoedge.study.analysis import BoardCost

_STEPS = 4
_MOST_CLASSES = 12


def excerpt(model: Model, dataset: Dataset, steps: int = _STEPS) -> Dataset:
    """A few decisions from the middle of the longest contraction of each class."""
    longest = {
        each.label: each for each in sorted(contractions(dataset), key=lambda each: each.stop - each.start)
    }
    frames, chosen = model.geometry.window + steps * model.geometry.step, list(longest.values())
    pieces = []
    for index in np.linspace(0, len(chosen) - 1, min(len(chosen), _MOST_CLASSES)).astype(int):
        each = chosen[index]
        start = max(each.start, (each.start + each.stop - frames) // 2)
        pieces.append(cut(dataset.recordings[each.recording], start, min(each.stop, start + frames)))
    return replace(dataset, recordings=tuple(pieces))


@dataclass(frozen=True)
class BoardMeter:
    """A study's cost meter."""

    board: str
    target: Board
    """What the models run on. For a real board, that is an emulated one of its core."""

    def __call__(self, model: Model, dataset: Dataset, run: bool) -> BoardCost:
        size = footprint(model, self.target.core == "avr")
        cost = BoardCost(size.flash_bytes, size.ram_bytes)
        limits = ((size.flash_bytes, self.target.flash_bytes), (size.ram_bytes, self.target.ram_bytes))
        if any(limit and needed > limit for needed, limit in limits):
            return replace(cost, note=f"too large for {self.board}")
        if not run:
            return cost
        try:
            result = replay(model, excerpt(model, dataset), self.target)
        except InputError as error:
            return replace(cost, note=error.cause)
        if not result.passed or result.cost is None:
            raise MyoedgeError(f"on {self.board}, {'; '.join(result.failures)}")
        slow = (result.compute_ms or 0) > model.geometry.step_ms and not model.front.is_table
        return BoardCost(
            result.flash_bytes or size.flash_bytes,
            result.ram_bytes or size.ram_bytes,
            result.cost.p99,
            result.cost.unit,
            result.compute_ms,
            f"too slow for {self.board}" if slow else None,
            result.cycles.p99 if result.cycles else None,
            result.energy_uj,
            tuple(name for name in result.estimated if name in BoardCost.__annotations__),
        )


def board_meters(boards: str | Board | Sequence[str | Board]) -> tuple[BoardMeter, ...]:
    """A study's meter for each board. Names may be joined by commas, and ``off`` alone means none."""
    named = split_boards(boards)
    if any(isinstance(each, str) and each.lower() == "off" for each in named):
        if len(named) > 1:
            raise InputError("--board is both off and a board.", "Keep one of them.")
        return ()
    return tuple(BoardMeter(name, target) for name, target in dict(map(stand_in, named)).items())
