"""Finding a board by its name, among myoedge's own and the user's."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import platformdirs

from myoedge.board.catalogue.board import Board
from myoedge.core.errors import InputError, errors_within, unknown, wrong_type
from myoedge.core.schema import from_plain, read_toml

_BUILT_IN = Path(__file__).parent
_NOT_INHERITED = ("title", "tested")


def board_folders() -> list[Path]:
    """Where boards are looked for. Of two with one name, the earlier counts."""
    own = [Path(each) for each in os.environ.get("MYOEDGE_BOARDS", "").split(os.pathsep) if each]
    return [*own, platformdirs.user_config_path("myoedge") / "boards", _BUILT_IN]


def board_files() -> dict[str, Path]:
    """Each board's file, by the board's name."""
    return dict(sorted({path.stem.lower(): path for path in reversed(_all_files())}.items()))


def find_board(board: str | Board) -> Board:
    """A catalogue entry by its name, or by the path of a TOML file."""
    if isinstance(board, Board):
        return board
    if not isinstance(board, str | os.PathLike):
        raise wrong_type("board", board, "a name that `myoedge boards` lists, or the path of a TOML file")
    path = _locate(os.fspath(board), Path(), ())
    entries = _entries(path, ())
    with errors_within(path):
        return replace(from_plain(Board, entries), name=path.stem.lower())


def all_boards() -> tuple[list[Board], list[str]]:
    """Every board, the emulated ones first, and what is wrong with each file that cannot be read."""
    boards, faults = [], []
    for name in board_files():
        try:
            boards.append(find_board(name))
        except InputError as error:
            faults.append(str(error))
    return sorted(boards, key=lambda board: board.emulator is None), faults


def _all_files() -> list[Path]:
    files = (path for folder in board_folders() for path in sorted(folder.glob("[!.]*")))
    return [path for path in files if path.suffix.lower() == ".toml"]


def _locate(name: str, beside: Path, taken: tuple[Path, ...]) -> Path:
    """A file that is ``taken`` is passed over, so the user's ``uno`` can be based on the built-in one."""
    files = sorted(_all_files(), key=lambda path: path.parent != beside)
    named = [path for path in files if path.stem.lower() == name.lower()]
    if name.lower().endswith(".toml"):
        named = [beside / name]
    if not named:
        raise unknown("board", name, board_files())
    for path in named:
        if path.resolve() not in taken:
            return path
    raise InputError(f"the board {name} is based on itself.", "Mend its based_on.")


def _entries(path: Path, taken: tuple[Path, ...]) -> dict[str, object]:
    """The file's keys, over those of the board that it is ``based_on``."""
    entries = {key.lower().replace("-", "_"): value for key, value in read_toml(path).items()}
    if isinstance(port := entries.get("port"), str) and port.endswith(".h"):
        entries["port"] = str(path.parent / port)
    if "based_on" not in entries:
        return entries
    taken = (*taken, path.resolve())
    with errors_within(path):
        base = _entries(_locate(str(entries.pop("based_on")), path.parent, taken), taken)
    for key, table in entries.items():
        if isinstance(table, Mapping) and isinstance(inherited := base.get(key), Mapping):
            entries[key] = _merged(inherited, table)
    merged = {key: value for key, value in base.items() if key not in _NOT_INHERITED} | entries
    return {key: value for key, value in merged.items() if value != ""}  # "" takes an inherited key away.


def _merged(inherited: Mapping[str, object], own: Mapping[str, object]) -> dict[str, object]:
    """A table over its base's. The base's source does not vouch for currents that the table changes."""
    own = {key.lower().replace("-", "_"): value for key, value in own.items()}
    changes_currents = bool({"volts", "active_ma", "idle_ma"} & set(own))
    return {
        key: value for key, value in inherited.items() if not (key == "source" and changes_currents)
    } | own
