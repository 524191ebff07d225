"""The emulated board that stands in for a real one."""

from collections.abc import Sequence
from dataclasses import replace

from myoedge.board.catalogue.board import Board
from myoedge.board.catalogue.load import all_boards, find_board
from myoedge.core.errors import InputError
from myoedge.hil.boards.targets import split_boards


def emulated_board(board: str | Board, flag: str) -> Board:
    """The board itself, or for a real one, an emulated board of the same core with its clock and memory."""
    real = find_board(board)
    if real.emulator:
        return real
    twins = [each for each in all_boards()[0] if each.emulator and real.core and each.core == real.core]
    if not (twins and real.clock_hz and real.flash_bytes and real.ram_bytes):
        raise InputError(
            f"{flag} {real.name}: no emulated board can stand in for it, and every candidate must be run.",
            "Name an emulated one with a like core; `myoedge boards` lists them.",
        )
    twin = max(twins, key=lambda each: each.ram_bytes or 0)
    if not twin.ticks_per_instruction:  # It simulates whole chips, so it runs the board's own firmware.
        return replace(real, emulator=twin.emulator)
    return replace(
        twin,
        clock_hz=real.clock_hz,
        cycles_per_instruction=real.cycles_per_instruction,
        flash=real.flash,
        power=real.power,
        flash_bytes=min(real.flash_bytes, twin.flash_bytes or real.flash_bytes),
        ram_bytes=min(real.ram_bytes, twin.ram_bytes or real.ram_bytes),
        receive_bytes=min(real.receive_bytes, twin.receive_bytes),
        request_steps=min(real.request_steps, twin.request_steps),
    )


def stand_in(board: str | Board) -> tuple[str, Board]:
    """A name that says what stands in for what, and the emulated board."""
    name, target = find_board(board).name, emulated_board(board, "--board")
    return name if name == target.name else f"{target.name} as {name}", target


def stand_ins(boards: str | Board | Sequence[str | Board]) -> list[Board]:
    """For each real board, the emulated one that stands in for it, under a name that says so."""
    return [replace(target, name=name) for name, target in map(stand_in, split_boards(boards))]
