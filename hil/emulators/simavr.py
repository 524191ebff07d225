"""An AVR board in simavr, which counts every cycle. simavr is GPL-3, and runs in a process of its own."""

from collections.abc import Mapping
from pathlib import Path

from myoedge.board.build.elf import elf_addresses
from myoedge.board.build.host import require_host_compiler
from myoedge.board.build.image import Image
from myoedge.board.build.tools import BuildError, cached_run
from myoedge.board.catalogue.board import Board
from myoedge.core.errors import InputError, MissingToolError


def command(board: Board, image: Image) -> list[str]:
    """The command that runs the link firmware or a tapped application on the board's chip."""
    if not board.clock_hz:
        raise InputError(f"the board {board.name} has no clock.", "Give it clock_hz.")
    addresses = elf_addresses(image.path)
    if "_end" not in addresses:
        raise InputError(
            "the image is stripped, and simavr needs its symbols.", "Give the ELF file as it was linked."
        )
    program = simavr_program(own_sources("avr_board.c"))
    tap = any("myoedge_tap" in name for name in addresses)
    chip = board.option("mcu"), str(board.clock_hz)
    return [str(program), *chip, str(image.form(".hex")), str(addresses["_end"] & 0xFFFF), *["tap"] * tap]


def simavr_program(source: Mapping[str, str]) -> Path:
    """A program for this machine from the first file, which may include the others and this folder's."""
    compiler = require_host_compiler()
    link = (*compiler, "-O2", next(iter(source)), "-lsimavr", "-o", "board")
    try:
        return cached_run({**source, **own_sources("avr_*")}, link) / "board"
    except BuildError as error:
        if "simavr/avr_uart.h" not in error.output and "-lsimavr" not in error.output:
            raise
        raise MissingToolError(
            "simavr's library is not installed. On Debian, run: sudo apt install libsimavr-dev"
        ) from error


def own_sources(pattern: str) -> dict[str, str]:
    """This folder's C files that match, by name."""
    return {
        path.name: path.read_text(encoding="utf-8") for path in sorted(Path(__file__).parent.glob(pattern))
    }
