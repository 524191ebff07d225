"""Which boards one run covers, and the port of each."""

from collections.abc import Sequence

from myoedge.board.catalogue.board import Board
from myoedge.board.catalogue.load import find_board
from myoedge.errors import InputError

DEFAULT_BOARD = "emu-m4"


def line_up(names: Sequence[str], ports: Sequence[str]) -> list[tuple[Board, str | None]]:
    """Names may be joined by commas. Ports go in order to all the boards, or to those that are not emulated."""
    names = [name.strip() for each in names for name in each.split(",")]
    boards = [find_board(name) for name in names or ["generic"] * len(ports) or [DEFAULT_BOARD]]
    takers = [n for n, board in enumerate(boards) if board.emulator is None or len(ports) == len(boards)]
    if ports and len(ports) != len(takers):
        raise InputError(
            f"{len(ports)} ports were given for {len(takers)} real boards.\n"
            "Give one --port for each real board, in the same order."
        )
    given = dict(zip(takers, ports, strict=False))
    return [(board, given.get(n)) for n, board in enumerate(boards)]
