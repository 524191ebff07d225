"""Running C of your own on an emulated board, and counting its instructions."""

import struct
import subprocess
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from myoedge.board.build.bare_metal import Toolchain
from myoedge.board.build.image import Image
from myoedge.board.catalogue.board import Board
from myoedge.board.catalogue.load import find_board
from myoedge.board.firmware.sources import config_file
from myoedge.core.errors import CheckError, InputError
from myoedge.firmware_gen.c.generate import kernel_files
from myoedge.firmware_gen.link.files import link_files
from myoedge.hil.emulators.process import emulator_command

_OWN = {
    name: Path(__file__).with_name(name).read_text("utf-8") for name in ("bench_main.c", "myoedge_bench.h")
}
_STACK_BYTES = 32768
_LIMIT_S = 1800


@dataclass(frozen=True)
class Measurement:
    """What a program of your own cost, and what it wrote."""

    instructions: tuple[int, ...]
    """Of each call of ``myoedge_bench_measure``, less those of an empty function."""
    stack_bytes: int
    output: bytes
    flash_bytes: int
    """Of the ``roots`` and all that they need."""
    static_ram_bytes: int


class _HostedToolchain(Toolchain):
    """Its programs may use libc, libm and floats."""

    def __init__(self, *arguments):
        super().__init__(*arguments)
        self._command = tuple(word for word in self._command if word != "-ffreestanding")

    def _libraries(self):
        return () if self.name == "ziglang" else ("-nostartfiles", "--specs=nosys.specs", "-lm")


def measure(
    sources: Mapping[str, str],
    board: str | Board = "emu-m4",
    *,
    data: bytes = b"",
    compiler: str | None = None,
    flags: Sequence[str] = (),
    libraries: bool = False,
    roots: Sequence[str] = (),
) -> Measurement:
    """Build every .c and .cpp file of ``sources``, and run their ``myoedge_bench()`` with ``data`` as input.

    See ``myoedge_bench.h``. ``libraries`` links libc, libm and floating point. ``roots`` names the
    functions whose size is wanted.
    """
    board = find_board(board)
    if board.emulator != "unicorn":
        raise InputError(f"{board.name} cannot count a program's instructions.", "Use emu-m0 or emu-m4.")
    tools = (_HostedToolchain if libraries else Toolchain)(board, compiler, flags)
    units = [name for name in sources if name.endswith((".c", ".cpp"))]
    objects = tools.compile({**sources, **_OWN}, units)
    files = _OWN | link_files()
    files |= kernel_files(["myoedge_base.h"]) | config_file(board, None, {"STACK_BYTES": _STACK_BYTES})
    command = emulator_command(board, Image(tools.link(files, "bench_main.c", objects), tools.name))
    done = subprocess.run(command, input=data, capture_output=True, timeout=_LIMIT_S, check=False)
    if done.returncode:
        raise CheckError(done.stderr.decode(errors="replace").strip())
    calls, output = _records(done.stdout)
    return Measurement(
        tuple(ticks - calls[0][0] for ticks, _ in calls[1:]),
        max(stack for _, stack in calls),
        output,
        *(tools.size(objects, roots) if roots else (0, 0)),
    )


def _records(stream: bytes) -> tuple[list[tuple[int, int]], bytes]:
    calls, output, at = [], bytearray(), 0
    while at < len(stream):
        if stream[at : at + 1] == b"M":
            calls.append(struct.unpack_from("<II", stream, at + 1))
            at += 9
        else:
            (length,) = struct.unpack_from("<I", stream, at + 1)
            output += stream[at + 5 : at + 5 + length]
            at += 5 + length
    return calls, bytes(output)
