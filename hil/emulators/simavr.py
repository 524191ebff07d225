"""An AVR board in simavr, which counts every cycle. simavr is GPL-3, and runs in a process of its own."""

from collections.abc import Mapping
from pathlib import Path

from myoedge.board.build.cache import cached_build
from myoedge.board.build.elf import elf_addresses
from myoedge.board.build.host import require_host_compiler
from myoedge.board.build.image import Image
from myoedge.board.build.tools import BuildError, run_tool, tool_identity
from myoedge.board.catalogue.board import Board
from myoedge.errors import InputError, MissingToolError


def command(board: Board, image: Image) -> list[str]:
    if not board.clock_hz:
        raise InputError(f"the board {board.name} has no clock.\nGive it clock_hz.")
    end_of_data = elf_addresses(image.path)["_end"] & 0xFFFF
    program = simavr_program(_source("avr_board.c"))
    return [str(program), board.option("mcu"), str(board.clock_hz), str(image.form(".hex")), str(end_of_data)]


def simavr_program(source: Mapping[str, str]) -> Path:
    """A program for this machine from one C file, which may include ``avr_chip.h``."""
    compiler = require_host_compiler()
    link = (*compiler, "-O2", *source, "-lsimavr", "-o", "board")
    files = {**source, **_source("avr_chip.h")}
    try:
        return cached_build(files, (tool_identity(compiler), link), lambda at: run_tool(link, at)) / "board"
    except BuildError as error:
        if "simavr/avr_uart.h" not in str(error) and "-lsimavr" not in str(error):
            raise
        raise MissingToolError(
            "simavr's library is not installed. On Debian, run: sudo apt install libsimavr-dev"
        ) from error


def _source(name: str) -> dict[str, str]:
    return {name: Path(__file__).with_name(name).read_text(encoding="utf-8")}
