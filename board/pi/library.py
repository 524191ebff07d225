"""Building C into a shared library, once."""

import platform
from collections.abc import Callable, Mapping
from pathlib import Path

from myoedge.board.build.cache import cached_build
from myoedge.board.build.host import require_host_compiler
from myoedge.board.build.tools import run_tool, tool_identity

_LIBRARY = "library.so"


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
