"""The flags of the commands that use a rig."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

if TYPE_CHECKING:
    from myoedge.controller.hand import Hand
    from myoedge.model import Model

RigPath = Annotated[Path | None, Option("--rig", metavar="FILE.toml", help="What is wired to the Pi.")]
SimulateFlag = Annotated[bool, Option("--simulate", help="Use simulated chips in place of the hardware.")]
FastFlag = Annotated[bool, Option("--fast", help="With --simulate, use a virtual clock and do not wait.")]
HandRig = Annotated[
    Path | None, Option("--rig", metavar="FILE.toml", help="Add the hand that this rig file's servos make.")
]


def planned_hand(model: "Model", rig: Path | None) -> "Hand | None":
    """The hand of a ``--rig``, if one is given. What is odd about it is printed."""
    if rig is None:
        return None
    from myoedge.board.rig.hand import plan_hand
    from myoedge.cli.console import print_notes

    hand = plan_hand(model, rig)
    print_notes(hand.notes, "warning")
    return hand
