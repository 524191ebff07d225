"""Building for a microcontroller with no framework: our own start-up code, port and linker script."""

import shutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from myoedge.board.build.cores import CORES
from myoedge.board.build.elf import elf_sizes, flash_contents, intel_hex
from myoedge.board.build.image import MODEL_NAME, Image, Job
from myoedge.board.build.limits import check_memory, overflow
from myoedge.board.build.tools import BuildError, cached_run, zig_compiler
from myoedge.board.catalogue.board import Board
from myoedge.board.firmware.sources import firmware_files, port_file
from myoedge.core.errors import InputError, MissingToolError, unknown
from myoedge.core.files import write_file
from myoedge.core.lazy import missing_extra

_FLAGS = ("-g0", "-fomit-frame-pointer", "-ffunction-sections", "-fdata-sections", "-ffreestanding")


@dataclass(frozen=True)
class _Compiler:
    runtime: tuple[str, ...]
    """Files of ``firmware/startup`` that stand in for its libraries."""
    bare: tuple[str, ...]
    """Flags that link without the C library."""


_COMPILERS = {
    "ziglang": _Compiler(("memory.c", "arithmetic.c"), ("-nostdlib",)),
    "arm-none-eabi-gcc": _Compiler(("memory.c",), ("-nostdlib", "-lgcc")),
}


class Toolchain:
    """One compiler, set up for one board."""

    def __init__(self, board: Board, name: str | None, flags: Sequence[str] = ()) -> None:
        if board.core not in CORES:
            raise unknown(f"core for the board {board.name}:", board.core, CORES)
        if not (board.flash_bytes and board.ram_bytes):
            raise InputError(f"the board {board.name} has no size.", "Give it flash_bytes and ram_bytes.")
        self._board, self._core = board, CORES[board.core]
        self.name = name or board.compiler or "ziglang"
        if self.name not in self._core.flags:
            raise unknown(f"compiler for {board.name}:", self.name, self._core.flags)
        tool = _find(self.name, board)
        self._command = (*tool, *self._core.flags[self.name], board.optimisation, *_FLAGS, *flags)

    def compile(self, files: Mapping[str, str], units: Sequence[str]) -> list[Path]:
        """An object for each of the ``units`` among the ``files``."""
        commands = [(*self._command, "-I.", "-c", unit, "-o", f"{unit}.o") for unit in units]
        folder = cached_run(files, *commands)
        return [folder.resolve() / f"{unit}.o" for unit in units]

    def link(self, files: Mapping[str, str], main: str, objects: Sequence[Path]) -> Path:
        """An image that starts from reset and runs ``main``, one of the ``files``, on the board's port."""
        startup = firmware_files(f"startup/{self._core.startup}", "startup/memory.h")
        objects = [*self.compile(startup, [self._core.startup]), *objects]
        return self._link({**files, **port_file(self._board)}, [main, *objects], ["_start"])

    def size(self, objects: Sequence[Path], roots: Sequence[str]) -> tuple[int, int]:
        """The flash and static RAM of these functions and of all that they need, library code included."""
        return elf_sizes(self._link({}, objects, roots))

    def _link(self, files: Mapping[str, str], inputs: Sequence[str | Path], roots: Sequence[str]) -> Path:
        board = self._board
        script = (
            f"MEMORY {{\n    FLASH (rx) : ORIGIN = {board.flash_origin:#x}, LENGTH = {board.flash_bytes}\n"
            f"    RAM (rw) : ORIGIN = {board.ram_origin:#x}, LENGTH = {board.ram_bytes}\n}}\n"
            f"EXTERN({' '.join(roots)})\n"
            f"{firmware_files('startup/image.ld')['image.ld']}"
        )
        command = (
            *self._command, "-T", "image.ld", f"-Wl,-e,{roots[0]}", "-Wl,--gc-sections",
            *map(str, [*inputs, *self._libraries()]), "-o", "firmware.elf",
        )  # fmt: skip
        return cached_run({**files, "image.ld": script}, command) / "firmware.elf"

    def _libraries(self) -> Sequence[str | Path]:
        compiler = _COMPILERS[self.name]
        runtime = firmware_files(*(f"startup/{name}" for name in compiler.runtime))
        return (*self.compile(runtime, compiler.runtime), *compiler.bare)


def build(job: Job) -> Image:
    tools = Toolchain(job.board, job.compiler)
    model = tools.compile(job.sources, [f"{MODEL_NAME}.c"])
    try:
        files = job.files(tools.size(model, job.calls)[0]) | firmware_files("link_main.c")
        path = tools.link(files, "link_main.c", model)
    except BuildError as error:
        raise overflow(error, job.board) or error from None
    flash_bytes, ram_bytes = elf_sizes(path)
    check_memory(job.board, "the firmware", flash_bytes, ram_bytes + job.stack_bytes)
    if not (hex_path := path.with_suffix(".hex")).exists():
        origin = job.board.flash_origin
        write_file(hex_path, intel_hex(flash_contents(path, origin)[0], origin))
    return Image(path, tools.name, flash_bytes, ram_bytes)


def _find(compiler: str, board: Board) -> tuple[str, ...]:
    if compiler == "ziglang":
        if command := zig_compiler():
            return command
        raise missing_extra("emu", f"building for {board.name}")
    if path := shutil.which(compiler):
        return (str(Path(path).absolute()),)
    raise MissingToolError(f"{compiler} is not installed. On Debian, run: sudo apt install gcc-arm-none-eabi")
