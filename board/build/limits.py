"""Refusing what is too large for a board."""

import re

from myoedge.board.build.tools import BuildError
from myoedge.board.catalogue.board import Board
from myoedge.errors import InputError

_SHRINK = {
    "flash": "Use a smaller classifier (lda is the smallest), fewer features or a larger board.",
    "RAM": "Use fewer channels, a shorter window, features that keep no samples (hudgins) or a larger board.",
}
_OVERFLOWS = {
    "RAM": r"Not enough memory|region [`'](data|RAM|dram)|data section exceeds",
    "flash": r"Sketch too big|region [`'](text|FLASH)|text section exceeds|is too large",
}
"""As Arduino's tools, the linkers and avr-gcc say it."""


def overflow(error: BuildError, board: Board) -> InputError | None:
    """The error to give instead, if a build failed for want of room."""
    for memory, pattern in _OVERFLOWS.items():
        if re.search(pattern, error.output):
            return too_large(memory, f"the firmware needs more {memory} than {board.name} has")
    return None


def too_large(memory: str, cause: str) -> InputError:
    return InputError(f"{cause}.\n{_SHRINK[memory]}")


def check_memory(board: Board, what: str, flash_bytes: int, ram_bytes: int) -> None:
    for memory, needed, limit in (
        ("flash", flash_bytes, board.flash_bytes),
        ("RAM", ram_bytes, board.ram_bytes),
    ):
        if limit and needed > limit:
            raise too_large(
                memory, f"{what} needs about {needed:,} bytes of {memory}, but {board.name} has {limit:,}"
            )
