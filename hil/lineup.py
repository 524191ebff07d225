"""One run over several boards."""

from collections.abc import Sequence
from dataclasses import dataclass

from myoedge.board.build.firmware import build_firmware
from myoedge.board.catalogue.board import Board
from myoedge.board.catalogue.load import find_board
from myoedge.errors import InputError
from myoedge.hil.emulators.process import emulator_command
from myoedge.hil.gate import Limits
from myoedge.hil.rig import port_of
from myoedge.model import Model
from myoedge.progress import Progress, silent

DEFAULT_BOARD = "emu-m4"


@dataclass(frozen=True)
class Place:
    board: Board
    port: str | None = None
    compiler: str | None = None


def line_up(names: Sequence[str], ports: Sequence[str], compiler: str | None = None) -> list[Place]:
    """Names may be joined by commas. Ports go in order to all the boards, or to those that are not emulated.

    Among several boards, the compiler is for those that are cross-compiled here.
    """
    names = [name.strip() for each in names for name in each.split(",")]
    boards = [find_board(name) for name in names or ["generic"] * len(ports) or [DEFAULT_BOARD]]
    takers = [n for n, board in enumerate(boards) if board.emulator is None or len(ports) == len(boards)]
    if ports and len(ports) != len(takers):
        raise InputError(
            f"the ports ({', '.join(ports)}) do not pair with the boards ({', '.join(names)}).\n"
            "Give one --port for each real board, in the same order."
        )
    given = dict(zip(takers, ports, strict=False))
    crossed = [n for n, board in enumerate(boards) if n not in given and board.builder == "bare-metal"]
    compilers = dict.fromkeys(crossed or range(len(boards)), compiler)
    return [Place(board, given.get(n), compilers.get(n)) for n, board in enumerate(boards)]


def prepare(model: Model, places: Sequence[Place], limits: Limits, progress: Progress = silent) -> None:
    """Build every image, so that a board that cannot run is refused before any has been replayed."""
    for done, place in enumerate(places):
        progress("Building", done, len(places))
        if limits.baseline:
            limits.baseline.require(place.board.name)
        if port_of(place.board, place.port) is None:
            emulator_command(place.board, build_firmware(model, place.board, place.compiler))
    progress("Building", len(places), len(places))
