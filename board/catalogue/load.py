"""Finding a board by its name."""

from dataclasses import replace
from pathlib import Path

from myoedge.board.catalogue.board import Board
from myoedge.errors import unknown
from myoedge.schema import load_toml


def board_files() -> dict[str, Path]:
    """Each board's file, by the board's name."""
    return {path.stem: path for path in sorted(Path(__file__).parent.glob("*.toml"))}


def find_board(board: str | Board) -> Board:
    """A catalogue entry by its name, or by the path of a TOML file."""
    if isinstance(board, Board):
        return board
    files = board_files()
    path = Path(board) if board.lower().endswith(".toml") else files.get(board.lower())
    if path is None:
        raise unknown("board", board, files)
    return replace(load_toml(Board, path), name=path.stem)
