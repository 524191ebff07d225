"""The flags of the commands that use a rig."""

from pathlib import Path
from typing import Annotated

from typer import Option

RigPath = Annotated[Path | None, Option("--rig", metavar="FILE.toml", help="What is wired to the Pi.")]
SimulateFlag = Annotated[bool, Option("--simulate", help="Use simulated chips in place of the hardware.")]
FastFlag = Annotated[bool, Option("--fast", help="With --simulate, use a virtual clock and do not wait.")]
