"""The control settings that ``evaluate`` can try on a trained model."""

from dataclasses import dataclass
from typing import Annotated

from typer import Option


@dataclass(frozen=True)
class ControlFlags:
    """Those that are not given stay as the model has them."""

    steadiness: Annotated[
        float | None, Option(metavar="S", help="Try another for the action: more is slower; 0 is off.")
    ] = None
    vote: Annotated[int | None, Option(metavar="N", help="Try a majority of the last N labels.")] = None
    reject: Annotated[float | None, Option(metavar="P", help="Try no label below this probability.")] = None
    rest_gate: Annotated[
        float | None, Option(metavar="INDEX", help="Try rest whenever power is below this many times rest's.")
    ] = None
    proportional: Annotated[
        bool | None, Option("--proportional/--no-proportional", help="Add or remove the speed.")
    ] = None
