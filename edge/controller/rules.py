"""What a rig file sets for the controller, and the same counted in one model's decisions."""

import math
from dataclasses import dataclass

BRIDGE_MS = 20
VERDICT_MS = 1500
"""For this long after a lesson the hand stays in its start pose, while the wearer lets go."""


@dataclass(frozen=True)
class Rules:
    """Those of the rig file's ``[safety]`` and ``[teaching]`` that hold with or without a hand."""

    heeds_faults: bool = True
    resume_ms: float = 500.0
    relax_ms: float = 1000.0
    reaction_ms: float = 1000.0
    hold_ms: float = 2000.0


@dataclass(frozen=True)
class Plan:
    """The controller's constants."""

    rules: Rules
    classes: int
    rest: int
    rate_hz: float
    step: int
    memory: int
    """The frames that a decision depends on, through its window and its vote."""

    @property
    def step_ms(self) -> int:
        """The pace at which the hand moves while no decisions come."""
        return max(round(1000 * self.step / self.rate_hz), 1)

    @property
    def resume(self) -> int:
        """Sound decisions for which the safe state outlasts a fault. No window that saw it may move the hand."""
        step_ms = 1000 * self.step / self.rate_hz
        return math.ceil(round(max(self.rules.resume_ms / step_ms, self.memory / self.step), 6))

    def decisions_in(self, ms: float) -> int:
        """Rounded up, by the same arithmetic as the C's."""
        return -(-round(ms) * round(1000 * self.rate_hz) // (1_000_000 * self.step))


def most_bridged(rate_hz: float) -> int:
    """So many lost frames are filled with the frame before them. A longer loss is a gap."""
    return max(2, int(BRIDGE_MS * rate_hz / 1000))


def silence_ms(rate_hz: float) -> int:
    """With no frame for this long, samples have stopped."""
    return round(max(100, 1600 / rate_hz))
