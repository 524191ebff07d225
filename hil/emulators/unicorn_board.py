"""Preparing an image and the peripherals for machine.py, which runs them in unicorn."""

import dataclasses
import importlib.util
import json
import os
import sys
from pathlib import Path

from myoedge.board.build.cache import cached_build
from myoedge.board.build.elf import flash_contents
from myoedge.board.build.host import require_host_compiler
from myoedge.board.build.image import Image
from myoedge.board.build.tools import cached_run
from myoedge.board.catalogue.board import Board
from myoedge.core.errors import unknown
from myoedge.core.lazy import missing_extra

CPUS = {
    "cortex-m0": "UC_CPU_ARM_CORTEX_M0",
    "cortex-m0plus": "UC_CPU_ARM_CORTEX_M0",
    "cortex-m3": "UC_CPU_ARM_CORTEX_M3",
    "cortex-m4": "UC_CPU_ARM_CORTEX_M4",
    "cortex-m7": "UC_CPU_ARM_CORTEX_M7",
    "cortex-m33": "UC_CPU_ARM_CORTEX_M33",
    "rv32imc": None,
}
"""unicorn's model of each core. The M0+ has the M0's instructions."""
TIMINGS = {"cortex-m0": 1, "cortex-m0plus": 2, "cortex-m4": 3}
"""The cores whose cycles are modelled, by their numbers in timing.h."""


def command(board: Board, image: Image) -> list[str]:
    """The command that runs the image on the board's core."""
    if importlib.util.find_spec("unicorn") is None:
        raise missing_extra("emu", f"the board {board.name}")
    if board.core not in CPUS:
        raise unknown("core for unicorn:", board.core, CPUS)
    contents, entry = flash_contents(image.path, board.flash_origin)
    folder = cached_build({}, contents, lambda at: (at / "flash.bin").write_bytes(contents))
    settings = {
        "image": str(folder / "flash.bin"),
        "library": str(_peripherals().resolve()),
        "cpu": CPUS[board.core],
        "entry": entry,
        "flash_origin": board.flash_origin,
        "ram_origin": board.ram_origin,
        "ram_bytes": board.ram_bytes,
        "timing": TIMINGS.get(board.core, 0),
        **dataclasses.asdict(board.flash),
    }
    return [sys.executable, "-P", str(Path(__file__).with_name("machine.py")), json.dumps(settings)]


def _peripherals() -> Path:
    compiler = require_host_compiler()
    # Without the C library, ziglang has nothing of its own to build first.
    bare = ("-nostdlib", "-ffreestanding", "-fno-stack-protector") if sys.platform == "linux" else ()
    name = "machine.dll" if os.name == "nt" else "machine.so"
    link = (*compiler, "-O2", "-shared", "-fPIC", *bare, "machine.c", "-o", name)
    source = {
        file: Path(__file__).with_name(file).read_text(encoding="utf-8") for file in ("machine.c", "timing.h")
    }
    return cached_run(source, link) / name
