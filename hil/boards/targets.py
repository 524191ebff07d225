"""One run over several boards."""

from collections.abc import Sequence
from dataclasses import dataclass

from myoedge.board.build.firmware import build_firmware
from myoedge.board.catalogue.board import Board
from myoedge.board.catalogue.load import find_board
from myoedge.controller.hand import Hand
from myoedge.core.errors import InputError
from myoedge.core.progress import Progress, silent
from myoedge.hil.boards.held_board import port_of
from myoedge.hil.checks.gate import Limits
from myoedge.hil.emulators.process import emulator_command
from myoedge.model import Model

DEFAULT_BOARD = "emu-m4"


@dataclass(frozen=True)
class Target:
    """A board to replay on, with its port or its compiler."""

    board: Board
    port: str | None = None
    compiler: str | None = None


def split_boards(boards: str | Board | Sequence[str | Board]) -> list[str | Board]:
    """One board or several, whose names may be joined by commas."""
    listed = [boards] if isinstance(boards, str | Board) else boards
    return [
        part
        for each in listed
        for part in (map(str.strip, each.split(",")) if isinstance(each, str) else [each])
    ]


def find_targets(
    names: str | Board | Sequence[str | Board], ports: Sequence[str], compiler: str | None = None
) -> list[Target]:
    """Names may be joined by commas. Ports go in order to all the boards, or to those that are not emulated.

    Among several boards, the compiler is for those that are cross-compiled here.
    """
    names = split_boards(names)
    boards = [find_board(name) for name in names or ["generic"] * len(ports) or [DEFAULT_BOARD]]
    takers = [n for n, board in enumerate(boards) if board.emulator is None or len(ports) == len(boards)]
    if ports and len(ports) != len(takers):
        raise InputError(
            f"the ports ({', '.join(ports)}) do not pair with the boards ({', '.join(each.name for each in boards)}).",
            "Give one --port for each real board, in the same order.",
        )
    given = dict(zip(takers, ports, strict=False))
    crossed = [n for n, board in enumerate(boards) if n not in given and board.builder == "bare-metal"]
    compilers = dict.fromkeys(crossed or range(len(boards)), compiler)
    return [Target(board, given.get(n), compilers.get(n)) for n, board in enumerate(boards)]


def build_images(
    model: Model,
    targets: Sequence[Target],
    limits: Limits,
    progress: Progress = silent,
    hand: Hand | None = None,
) -> None:
    """Build every image, so that a board that cannot run is refused before any has been replayed."""
    for done, target in enumerate(targets):
        progress("Building", done, len(targets))
        if limits.baseline:
            limits.baseline.require(target.board.name)
        if port_of(target.board, target.port) is None:
            emulator_command(target.board, build_firmware(model, target.board, target.compiler, hand=hand))
    progress("Building", len(targets), len(targets))
