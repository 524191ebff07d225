"""Building for this machine."""

import os
import shlex
import shutil
from pathlib import Path

from myoedge.board.build.image import MODEL_NAME, Image, Job
from myoedge.board.build.tools import cached_run, zig_compiler
from myoedge.board.firmware.sources import firmware_files, port_file
from myoedge.core.errors import MissingToolError

_FLAGS = ("-std=c99", "-O2", "-g0", "-ffunction-sections", "-fdata-sections")


def host_compiler(name: str | None = None) -> tuple[str, ...] | None:
    """The command of a C compiler for this machine: the one named, else ``$CC``, the system's or ziglang."""
    for choice in [name] if name else [os.environ.get("CC", ""), "cc", "gcc", "clang", "ziglang"]:
        if choice == "ziglang":
            return zig_compiler()
        try:
            words = [choice] if shutil.which(choice) else shlex.split(choice)
        except ValueError:
            continue
        if words and (path := shutil.which(words[0])):
            return (str(Path(path).absolute()), *words[1:])
    return None


def require_host_compiler(name: str | None = None) -> tuple[str, ...]:
    command = host_compiler(name)
    if command is None:
        raise MissingToolError(
            f"there is no C compiler{f' named {name!r}' if name else ''} on this machine.",
            "Install gcc or clang, or in the myoedge folder run: pip install '.[emu]'",
        )
    return command


def build(job: Job) -> Image:
    """The link firmware as a program that speaks on its standard input and output."""
    from myoedge.board.build.elf import elf_sizes, is_elf  # A live run asks only for the compiler.

    compiler = require_host_compiler(job.compiler)
    compile_model = (*compiler, *_FLAGS, "-c", f"{MODEL_NAME}.c", "-o", "model.o")
    model = cached_run(job.sources, compile_model) / "model.o"
    size = elf_sizes(model, without=("self_test", "eh_frame", ".note"))[0] if is_elf(model) else 0
    program = "firmware.exe" if os.name == "nt" else "firmware"
    link = (*compiler, *_FLAGS, "link_main.c", str(model.resolve()), "-o", program)
    files = job.files(size) | firmware_files("link_main.c") | port_file(job.board)
    return Image(cached_run(files, link) / program, job.compiler or Path(compiler[0]).name)
