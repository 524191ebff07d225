"""arduino-cli, and the arduino-builder of the Arduino IDE 1.8 and of Debian."""

import contextlib
import functools
import hashlib
import shutil
import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import filelock

from myoedge.board.build.tools import run_tool, tool_identity
from myoedge.board.catalogue.board import Board
from myoedge.core.errors import MissingToolError, unknown
from myoedge.core.files import cache_folder

SKETCH = "firmware"

_DEBIAN = (Path("/usr/share/arduino/hardware"), Path("/usr/share/arduino-builder"))
_LISTING_S = 120
_LINK_FLAGS = "compiler.c.elf.extra_flags"


@dataclass(frozen=True)
class Arduino:
    name: str
    identity: tuple[object, ...]
    """It changes with the tool, the core and the board."""
    compile: Callable[[Path, str], object]
    """Builds the sketch folder ``SKETCH`` within a folder, with any further flags for the linker. It leaves the
    products in ``out`` beside it."""


def find_arduino(board: Board, name: str | None = None) -> Arduino:
    """The tool that is named, or the first that has the board's core."""
    name, fqbn = name or board.compiler, board.option("fqbn")
    if name is not None and name not in _FINDERS:
        raise unknown(f"compiler for {board.name}:", name, _FINDERS)
    for each in [name] if name else _FINDERS:
        path = shutil.which(each)
        if tool := path and _FINDERS[each](Path(path).absolute(), fqbn):
            return tool
    index = f" --additional-urls {board.option('index')}" if "index" in board.options else ""
    debian = "\nOr, on Debian: sudo apt install arduino-builder arduino-core-avr" * fqbn.startswith(
        "arduino:avr:"
    )
    raise MissingToolError(
        f"building for {board.name} needs {name or 'arduino-cli'} with the core {_core(fqbn)}.",
        f"Install arduino-cli, and run: arduino-cli core install {_core(fqbn)}{index}{debian}",
    )


def _core(fqbn: str) -> str:
    return ":".join(fqbn.split(":")[:2])


def _cli(path: Path, fqbn: str) -> Arduino | None:
    identity = tool_identity([str(path)])
    version = _installed_cores(path, identity).get(_core(fqbn))

    def build(folder: Path, link_flags: str) -> object:
        flags = ("--build-property", f"{_LINK_FLAGS}={link_flags}") if link_flags else ()
        return run_tool((path, "compile", "--fqbn", fqbn, *flags, "--output-dir", "out", SKETCH), folder)

    return Arduino("arduino-cli", (identity, version, fqbn), build) if version else None


@functools.cache
def _installed_cores(path: Path, identity: object) -> dict[str, str]:
    try:
        listing = subprocess.run([path, "core", "list"], capture_output=True, timeout=_LISTING_S, check=False)
    except (OSError, subprocess.TimeoutExpired):
        return {}
    rows = (line.split() for line in listing.stdout.decode(errors="replace").splitlines())
    return {row[0]: row[1] for row in rows if len(row) > 1}


def _builder(path: Path, fqbn: str) -> Arduino | None:
    ide, home = path.resolve().parent, Path.home()
    folders = {
        "-hardware": (ide / "hardware", *_DEBIAN),
        "-tools": (ide / "tools-builder", ide / "hardware" / "tools" / "avr", ide),
        "-built-in-libraries": (ide / "libraries", Path("/usr/share/arduino/libraries")),
        "-libraries": (home / "Arduino" / "libraries", home / "Documents" / "Arduino" / "libraries"),
    }
    platforms = [each.joinpath(*fqbn.split(":")[:2], "platform.txt") for each in folders["-hardware"]]
    tools = [*filter(Path.is_file, platforms)]
    if not tools:
        return None
    tools += [path, Path(shutil.which("avr-gcc") or path)]
    command = [
        str(path), "-compile", "-fqbn", fqbn,
        "-prefs=compiler.cpp.extra_flags=-DDECIMAL_DIG=__DECIMAL_DIG__",  # Debian's core needs it.
        *(word for flag, each in folders.items() for at in each if at.is_dir() for word in (flag, str(at))),
    ]  # fmt: skip
    identity = (*(tool_identity([str(tool)]) for tool in tools), fqbn)
    return Arduino("arduino-builder", identity, functools.partial(_run_builder, command, identity))


def _run_builder(command: list[str], identity: object, folder: Path, link_flags: str) -> None:
    command = [*command, *([f"-prefs={_LINK_FLAGS}={link_flags}"] if link_flags else [])]
    cores = cache_folder(f"arduino/{hashlib.sha256(repr(identity).encode()).hexdigest()[:16]}").resolve()
    work, ready = folder.resolve() / "work", cores / "ready"
    work.mkdir()
    # It copies the compiled core into its cache bit by bit, so no other build may look until one has finished.
    with contextlib.nullcontext() if ready.exists() else filelock.FileLock(cores / "lock"):
        if not ready.exists():
            shutil.rmtree(cores / "core", ignore_errors=True)
        run_tool([*command, "-build-cache", cores, "-build-path", work, f"{SKETCH}/{SKETCH}.ino"], folder)
        ready.touch()
    (folder / "out").mkdir()
    for product in work.glob(f"{SKETCH}.ino.*"):
        product.rename(folder / "out" / product.name)
    shutil.rmtree(work)


_FINDERS = {"arduino-cli": _cli, "arduino-builder": _builder}
