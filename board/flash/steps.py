"""What an uploader is given, and what it gives back."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from myoedge.board.build.image import Image
from myoedge.board.catalogue.board import Board


@dataclass(frozen=True)
class Target:
    board: Board
    image: Image
    port: Callable[[], str]
    """The serial port. It raises ``NoPortError`` if there is none, which not every uploader minds."""
    drive: Path | None = None
    """Where the board's USB drive is mounted, if the user has said."""


@dataclass(frozen=True)
class Step:
    text: str
    """A command line, or what is done in words."""
    run: Callable[[], None]
