"""How a hand moves over a run of decisions."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from myoedge.controller.hand import Hand, as_hand
from myoedge.controller.motion import SLACK
from myoedge.core.arrays import Floats, Int32s
from myoedge.core.decision import Decisions
from myoedge.core.errors import wrong_type


@dataclass(frozen=True, eq=False)
class Movement:
    """The hand after each decision, as (decisions, servos)."""

    angles: Int32s
    """In hundredths of a degree, or ``SLACK``."""
    pulses_us: Int32s
    """0 where slack."""
    grips: Int32s
    """(decisions,): indices into the hand's ``grips``."""

    @property
    def degrees(self) -> Floats:
        """The angles, with NaN where slack."""
        return np.where(self.angles == SLACK, np.nan, self.angles / 100)


def move_hand(hand: Hand, decisions: Decisions) -> Movement:
    """How a hand from ``plan_hand`` moves from power-up, as it follows one recording's decisions."""
    if not isinstance(decisions, Decisions):
        raise wrong_type("decisions", decisions, "those of one recording: an item of what predict returns")
    hand = as_hand(hand)
    fields = (decisions[name].tolist() for name in ("label", "action", "speed", "fault"))
    return follow(hand, map(hand.inputs, *fields))


def follow(hand: Hand, steps: Iterable[tuple[int, int, bool]]) -> Movement:
    """From power-up, for the action, speed and fault of each decision."""
    moving, angles, pulses, grips = hand.start(), [], [], []
    for step in steps:
        moving.step(*step)
        angles.append(moving.angles)
        pulses.append(moving.pulses_us)
        grips.append(moving.grip)
    shape = len(grips), len(hand.joints)
    return Movement(
        np.array(angles, np.int32).reshape(shape),
        np.array(pulses, np.int32).reshape(shape),
        np.array(grips, np.int32),
    )
