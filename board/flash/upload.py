"""Writing a program to a board."""

import contextlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from myoedge.board.build.program import Program
from myoedge.board.catalogue.board import Board
from myoedge.board.flash.check import check_running
from myoedge.board.flash.ports import NoPortError, find_port
from myoedge.board.flash.steps import Step, Target
from myoedge.board.flash.table import UPLOADERS
from myoedge.board.link.channel import TIMEOUT_S
from myoedge.board.link.lock import LOCK_WAIT_S, lock_port
from myoedge.core.errors import CheckError, InputError, unknown
from myoedge.core.lazy import resolve
from myoedge.core.schema import check_range


@dataclass(frozen=True)
class Flashed:
    steps: tuple[str, ...]
    port: str | None = None
    self_test: bool | None = None
    """``None`` after a dry run, and for Capture."""


def check_uploader(board: Board) -> str:
    """The key of the board's uploader in ``UPLOADERS``."""
    if board.uploader is None:
        cure = "`myoedge hil` builds and runs it by itself." if board.emulator else "Give --uploader."
        raise InputError(f"the board {board.name} has no uploader.", f"{cure}")
    if board.uploader not in UPLOADERS:
        raise unknown("uploader", board.uploader, UPLOADERS)
    return board.uploader


def flash(
    program: Program,
    port: str | None = None,
    drive: Path | None = None,
    *,
    timeout_s: float = TIMEOUT_S,
    wait_s: float = LOCK_WAIT_S,
    force: bool = False,
    dry_run: bool = False,
) -> Flashed:
    """Wait until no other job has the board, then ``upload``. A Live that is too slow, or whose model
    does not suit its ADC, needs ``force``. A ``dry_run`` only lists the steps, in which ``PORT`` stands for
    a board that is not plugged in.
    """
    if program.too_slow and program.sketch == "live" and not force:
        raise CheckError(program.too_slow, "Nothing was written. To write it all the same, give --force.")
    if dry_run:
        known = _known_port(program, port)
        return Flashed(tuple(step.text for step in _steps(program, lambda: known or "PORT", drive)), known)
    if program.mismatch and program.mismatch.certain and not force:
        cure = f"Nothing was written. {program.mismatch.cure} To write it all the same, give --force."
        raise CheckError(program.mismatch.cause, cure)
    check_range("--timeout", timeout_s, 0.1, 86400)
    check_range("--wait", wait_s, 0, 86400)
    known = _known_port(program, port)
    with lock_port(known, wait_s) if known else contextlib.nullcontext():
        return upload(program, port, drive, timeout_s=timeout_s)


def upload(
    program: Program, port: str | None = None, drive: Path | None = None, *, timeout_s: float = TIMEOUT_S
) -> Flashed:
    """Write the board, then check its fingerprint and its self-test. The caller holds the port's lock."""

    def locate() -> str:  # Each time anew: a board may come back on another port.
        return port or find_port(program.board)

    steps = _steps(program, locate, drive)
    for step in steps:
        step.run()
    found, passed = check_running(program, locate, timeout_s)
    if passed is False:
        raise CheckError(
            f"the {program.board.name} was written, but fails the model's self-test: it decides unlike Python.",
            "It may be short of RAM. With the hil sketch, `myoedge hil` names the stage that differs.",
        )
    return Flashed(tuple(step.text for step in steps), found, passed)


def _known_port(program: Program, port: str | None) -> str | None:
    with contextlib.suppress(NoPortError):
        return port or find_port(program.board)
    return None


def _steps(program: Program, port: Callable[[], str], drive: Path | None) -> list[Step]:
    uploader = check_uploader(program.board)
    if drive and uploader != "drive":
        raise InputError(f"{uploader} takes no --drive.", "Leave it out, or give --uploader drive.")
    steps: list[Step] = resolve(UPLOADERS[uploader])(Target(program.board, program.image, port, drive))
    return steps
