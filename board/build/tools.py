"""Finding and running compilers."""

import importlib.util
import os
import shutil
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path

from myoedge.board.build.cache import cached_build
from myoedge.core.errors import MyoedgeError
from myoedge.core.files import cache_folder

_LIMIT_S = 1800
_SHOWN_LINES = 12


class BuildError(MyoedgeError):
    """A compiler or linker refused the sources."""

    def __init__(self, message: str, output: str = "") -> None:
        super().__init__(message)
        self.output = output


def zig_compiler() -> tuple[str, ...] | None:
    """The command of ziglang's C compiler, if the package is installed."""
    spec = importlib.util.find_spec("ziglang")
    zig = shutil.which("zig", path=Path(spec.origin).parent) if spec and spec.origin else None
    return (zig, "cc") if zig else None


def tool_identity(command: Sequence[str]) -> tuple[object, ...]:
    """A value that changes when the tool is upgraded, for a cache key."""
    status = Path(shutil.which(command[0]) or command[0]).stat()
    return (*command, status.st_size, status.st_mtime_ns)


def run_tool(command: Sequence[str | Path], folder: Path) -> str:
    """Run a build tool in a folder and return what it printed."""
    tool, scratch = Path(command[0]).name, folder / ".zig-cache"
    caches = {
        "ZIG_LOCAL_CACHE_DIR": str(scratch.resolve()),
        "ZIG_GLOBAL_CACHE_DIR": str(cache_folder("zig").resolve()),
    }
    try:
        done = subprocess.run(
            command, cwd=folder, env=os.environ | caches, timeout=_LIMIT_S, check=False,
            stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
        )  # fmt: skip
    except (OSError, subprocess.TimeoutExpired) as error:
        raise BuildError(f"cannot run {tool}: {error}.", "Check that it is installed and works.") from error
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
    output = done.stdout.decode(errors="replace")
    if done.returncode:
        lines = output.splitlines()
        first = next((n for n, line in enumerate(lines) if "error" in line.lower()), 0)
        shown = "\n".join(line[:300] for line in lines[max(0, first - 3) :][:_SHOWN_LINES])
        raise BuildError(f"{tool} could not build the firmware:\n{shown}", output)
    return output


def cached_run(files: Mapping[str, str], *commands: Sequence[str]) -> Path:
    """The folder in which the commands have run on the files. They run again only if a file or a tool changes."""
    recipe = [tool_identity(command) for command in commands]
    return cached_build(files, recipe, lambda folder: [run_tool(command, folder) for command in commands])
