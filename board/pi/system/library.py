"""Building C into a shared library, once."""

import functools
import hashlib
import platform
from collections.abc import Callable, Mapping
from pathlib import Path

import myoedge
from myoedge import firmware_gen
from myoedge.board.build.cache import cached_build
from myoedge.board.build.host import require_host_compiler
from myoedge.board.build.tools import run_tool, tool_identity

_LIBRARY = "library.so"


@functools.cache
def generator_digest() -> str:
    """Generating C takes seconds on a Pi, so the cache knows it by the code that it follows from.

    That is the generator, and the reference too: a feature's arithmetic is defined there.
    """
    digest = hashlib.sha256()
    for folder in (Path(myoedge.__file__).parent, Path(firmware_gen.__file__).parent):
        for path in sorted(folder.rglob("*")):
            if path.suffix in (".py", ".h", ".j2"):
                digest.update(b"\0" + path.read_bytes())
    return digest.hexdigest()


def shared_library(key: object, sources: Callable[[], Mapping[str, str]]) -> Path:
    """``repr(key)`` stands for the sources, which are asked for only when the cache has no build of them."""
    compiler = require_host_compiler()

    def make(folder: Path) -> None:
        files = sources()
        for name, text in files.items():
            (folder / name).write_text(text, "utf-8")
        units = [name for name in files if name.endswith(".c")]
        run_tool([*compiler, "-O2", "-shared", "-fPIC", "-o", _LIBRARY, *units], folder)

    return (cached_build({}, (key, tool_identity(compiler), platform.machine()), make) / _LIBRARY).resolve()
