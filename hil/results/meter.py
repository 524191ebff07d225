"""From a device's counter ticks to a cost with its unit, and to time."""

from dataclasses import dataclass

import numpy as np

from myoedge.board.catalogue.board import Board
from myoedge.board.link.protocol import UNITS, Hello
from myoedge.board.link.tap import TapHello
from myoedge.core.arrays import Floats


@dataclass(frozen=True)
class Cost:
    """Of one decision: all of its step's work."""

    unit: str
    p50: float
    p99: float
    max: float


@dataclass(frozen=True)
class Meter:
    """What a device's ticks are worth, as a cost and as time."""

    unit: str
    per_tick: float
    ms_per_unit: float

    @property
    def is_estimate(self) -> bool:
        """Whether times are derived from instructions."""
        return self.unit == "instructions"

    def costs(self, ticks: Floats) -> Floats:
        """Ticks in the meter's unit."""
        return np.round(ticks * self.per_tick, 2 if self.unit == "microseconds" else 0)

    def summarise(self, costs: Floats) -> Cost:
        """Each percentile is a cost that some decision had."""
        figures = np.percentile(costs, [50, 99, 100], method="inverted_cdf").tolist()
        return Cost(self.unit, *(figures if self.unit == "microseconds" else map(round, figures)))


def meter_for(board: Board, hello: Hello | TapHello) -> Meter:
    """Time comes from the counter's own rate, unless it counts instructions and the board states a clock."""
    unit = "instructions" if board.ticks_per_instruction else UNITS[hello.unit]
    per_tick = 1e6 / hello.counter_hz if unit == "microseconds" else 1 / (board.ticks_per_instruction or 1)
    if unit == "instructions" and board.clock_hz:
        return Meter(unit, per_tick, 1000 * board.cycles_per_instruction / board.clock_hz)
    return Meter(unit, per_tick, 1000 / hello.counter_hz / per_tick)
