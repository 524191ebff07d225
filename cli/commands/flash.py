"""``myoedge flash``"""

from pathlib import Path
from typing import Annotated

from typer import Option

from myoedge.cli.console import print_json, print_notes, print_table
from myoedge.cli.flags import JsonFlag
from myoedge.cli.program_flags import OptionalModel, ProgramFlags, program_rows

_UPLOADER = "avrdude, arduino-cli, drive or pyocd, instead of the board's own."


def command(
    *,
    model: OptionalModel = None,
    flags: ProgramFlags,
    port: Annotated[str | None, Option(metavar="URL", help="Found by its USB ID unless given.")] = None,
    drive: Annotated[
        Path | None, Option(metavar="DIR", help="Where the board's USB drive is mounted.")
    ] = None,
    uploader: Annotated[str | None, Option(metavar="NAME", help=_UPLOADER)] = None,
    dry_run: Annotated[bool, Option("--dry-run", help="Build, and show what would write the board.")] = False,
    force: Annotated[
        bool, Option("--force", help="Write a live sketch that is too slow, or does not suit the ADC.")
    ] = False,
    timeout: Annotated[
        float, Option(metavar="S", help="Give up on a board that is silent for this long.")
    ] = 10,
    wait: Annotated[
        float, Option(metavar="S", help="Wait this long for another job to free the port.")
    ] = 600,
    json: JsonFlag = False,
) -> None:
    """Build the firmware, write it to a board, and check its fingerprint and self-test."""
    from myoedge.board.flash.upload import check_uploader, flash

    board = flags.entry(uploader)
    check_uploader(board)
    program = flags.build(board, model)
    done = flash(program, port, drive, timeout_s=timeout, wait_s=wait, force=force, dry_run=dry_run)
    print_notes(filter(None, [program.too_slow]), "warning")
    if json:
        print_json({**program.figures(), **vars(done), "written": not dry_run})
        return
    rows = [*program_rows(program), *(("Would run" if dry_run else "Ran", step) for step in done.steps)]
    if not dry_run:
        found = "has this fingerprint and passes its self-test" if done.self_test else "sends frames"
        rows.append(("Checked", f"the board on {done.port} {found}"))
    print_table(rows)
