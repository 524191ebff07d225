"""The ``myoedge`` command: the table of subcommands, and errors turned into exit codes."""

import gc
import io
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from myoedge.cli.flags import with_flag_groups
from myoedge.core.errors import MyoedgeError, from_system
from myoedge.core.lazy import resolve
from myoedge.core.settings import on_command_line
from myoedge.core.version import __version__

COMMANDS = (
    "demo", "inspect", "train", "import", "evaluate", "predict", "export", "hil", "features", "calibrate",
    "teach", "study", "boards", "build", "flash", "record", "run", "serve", "doctor", "ui",
)  # fmt: skip
"""Each is the function ``command`` of the module with its name in ``commands/``."""
_STREAMS = ("run",)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"myoedge {__version__}")
        raise typer.Exit


def _root(
    _: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Train an EMG gesture classifier, turn it into fixed-point C, and prove it on the device."""


def application(names: Sequence[str]) -> typer.Typer:
    """The command line with these subcommands. Only their modules are imported."""
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback()(_root)
    for name in names:
        app.command(name)(with_flag_groups(resolve(f"myoedge.cli.commands.{name}:command")))
    return app


@on_command_line()
def main(arguments: list[str] | None = None) -> int:
    """Run one command and return its exit code."""
    arguments = sys.argv[1:] if arguments is None else arguments
    app = application([name for name in COMMANDS if [name] == arguments[:1]] or COMMANDS)
    try:
        app(arguments or ["--help"], prog_name="myoedge")
    except SystemExit as stop:
        # A stream ends well when its reader goes, as `head` does. A verdict that was cut short must not pass.
        ended = isinstance(stop.__context__, BrokenPipeError) and arguments[0] in _STREAMS
        return 0 if ended else int(stop.code or 0)
    except MyoedgeError as error:
        print(f"error: {error}", file=sys.stderr)
        return error.exit_code
    except OSError as error:
        print(f"error: {from_system(error)}", file=sys.stderr)
        return 2
    return 0


def program() -> int:
    """``main`` in a process of its own."""
    # SciPy and numba load half a million lasting objects, and looking through them for garbage is wasted time.
    gc.set_threshold(50_000)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A label or a path may have letters that the terminal's encoding lacks.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        return main()
    finally:
        gc.freeze()
