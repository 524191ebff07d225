"""The user's firmware as an image for a board: taken as it is, or built from its sources."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from elftools.common.exceptions import ELFError
from elftools.elf.elffile import ELFFile

from myoedge.board.build.arduino import build_sketch
from myoedge.board.build.bare_metal import Toolchain
from myoedge.board.build.cache import cached_build
from myoedge.board.build.elf import elf_addresses, elf_sizes, flash_contents, intel_hex, is_elf
from myoedge.board.build.host import require_host_compiler
from myoedge.board.build.image import Image
from myoedge.board.build.limits import check_memory
from myoedge.board.build.tools import cached_run
from myoedge.board.catalogue.board import Board
from myoedge.board.firmware.sources import port_file
from myoedge.core.errors import InputError
from myoedge.core.files import PathLike
from myoedge.firmware_gen.tap.files import c_with_tap
from myoedge.model import Model

_SOURCES = (".ino", ".c", ".cpp", ".h", ".hpp")
_MOST_BYTES = 1 << 26
_MACHINES = {"avr": "EM_AVR", "cortex": "EM_ARM", "rv32": "EM_RISCV"}
"""By how a core's name begins."""
_KINDS = "Give an ELF file, a sketch or a C file, or the folder that holds the sources."


@dataclass(frozen=True)
class Firmware:
    """A user's own image, and what its symbols show to be in it."""

    image: Image
    has_tap: bool
    has_link: bool
    has_symbols: bool


def load_firmware(path: PathLike, model: Model, board: Board, compiler: str | None = None) -> Firmware:
    """An ELF file is run as it is. Sources are built with the tap on, and with the model's C if they lack it."""
    path = Path(path)
    if not path.exists():
        raise InputError(f"--firmware: there is no {path}.", _KINDS)
    try:
        if path.is_dir() or path.suffix.lower() in _SOURCES:
            image = _built(_read_sources(path), model, board, compiler)
        elif compiler:
            raise InputError("it is built already.", "Leave out --compiler.")
        else:
            image = _copied(path, board)
    except OSError as error:
        raise InputError(f"cannot read {error.filename}: {error.strerror}.", _KINDS) from error
    except InputError as error:
        raise error.within(path) from error
    names = elf_addresses(image.path) if is_elf(image.path) else {}
    has_tap, has_link = (any(part in name for name in names) for part in ("myoedge_tap", "myoedge_link"))
    return Firmware(image, has_tap, has_link, bool(names))


def _copied(path: Path, board: Board) -> Image:
    """Into the cache, so that nothing is written beside it, and a build that replaces it disturbs no replay."""
    if not path.is_file() or path.stat().st_size > _MOST_BYTES:
        raise InputError("it is no firmware image.", _KINDS)
    contents = path.read_bytes()

    def make(folder: Path) -> None:
        (copy := folder / "firmware.elf").write_bytes(contents)
        copy.chmod(0o755)
        if board.emulator != "native":
            _check_image(copy, board)
            flash = flash_contents(copy, board.flash_origin)[0][: board.flash_bytes]
            copy.with_suffix(".hex").write_text(intel_hex(flash, board.flash_origin), encoding="ascii")

    try:
        copy = cached_build({}, (contents, board), make) / "firmware.elf"
        elf_addresses(copy)  # A damaged symbol table shows here.
        sizes = elf_sizes(copy, without=(".eeprom", ".fuse", ".lock", ".signature"))
    except ELFError as error:
        raise InputError("it is not an ELF file, or it is damaged.", _KINDS) from error
    if board.emulator == "native":
        return Image(copy, "your build")
    check_memory(board, "the firmware", *sizes)
    return Image(copy, "your build", *sizes)


def _check_image(path: Path, board: Board) -> None:
    with path.open("rb") as stream:
        elf = ELFFile(stream)
        machine, kind = elf["e_machine"], elf["e_type"]
        loads = [
            (each["p_paddr"], each["p_filesz"]) for each in elf.iter_segments("PT_LOAD") if each["p_filesz"]
        ]
        note = elf.get_section_by_name(".note.gnu.avr.deviceinfo")
        chip = re.search(rb"\0(at\w+)\0", note.data()) if note else None
    if chip and board.core == "avr" and chip[1].decode() != board.option("mcu"):
        raise InputError(
            f"it is built for the {chip[1].decode()}, but {board.name} has an {board.option('mcu')}.",
            "Give the --board that it was built for.",
        )
    if machine != next((each for core, each in _MACHINES.items() if board.core.startswith(core)), machine):
        raise InputError(
            f"it is built for {str(machine).removeprefix('EM_')}, but {board.name} has a {board.core} core.",
            "Give the --board that it was built for.",
        )
    if kind != "ET_EXEC" or not loads:
        raise InputError("it is not a linked program.", _KINDS)
    first, last = min(at for at, _ in loads), max(at + size for at, size in loads)
    flash_end = board.flash_origin + (board.flash_bytes or _MOST_BYTES)
    if not first <= board.flash_origin < last <= board.flash_origin + _MOST_BYTES:
        raise InputError(
            f"it is linked for {first:#x} to {last:#x}, "
            f"but the flash of {board.name} is at {board.flash_origin:#x} to {flash_end:#x}.",
            "Link it for this board, or give its sources. For a real board, use --feed tap with --port.",
        )


def _read_sources(path: Path) -> dict[str, str]:
    """A folder's files; a sketch's folder, as the IDE takes it; or one C file and the headers beside it."""
    folder = path if path.is_dir() else path.parent
    suffixes = _SOURCES if path.is_dir() or path.suffix.lower() == ".ino" else (".h", ".hpp")
    below = sorted((folder / "src").rglob("*")) if suffixes == _SOURCES else []
    paths = [
        each
        for each in (*sorted(folder.iterdir()), *below)
        if each.is_file() and (each.suffix.lower() in suffixes or each == path)
    ]
    if sum(each.stat().st_size for each in paths) > _MOST_BYTES:
        raise InputError("its sources are over 64 MB.", "Build it yourself, and give the ELF file.")
    # The IDE joins a sketch's tabs, the one that is named for the folder first.
    paths.sort(key=lambda each: each.stem != folder.resolve().name)
    return {
        each.relative_to(folder).as_posix(): each.read_text(encoding="utf-8-sig", errors="replace")
        for each in paths
    }


def _built(own: Mapping[str, str], model: Model, board: Board, compiler: str | None) -> Image:
    found = {name for text in own.values() for name in re.findall(r"\b(\w+)_decision_t\b", text)}
    if len(found) != 1:
        raise InputError(
            f"its sources must use one model, by its NAME_decision_t, but they use {len(found)}.",
            "Build it yourself, and give the ELF file.",
        )
    name = found.pop()
    given = {file: text for file, text in c_with_tap(model, name).items() if file.endswith(_SOURCES)}
    present = {Path(file).name for file in own}
    files = {file: text for file, text in given.items() if file not in present} | dict(own)
    tabs = [file for file in own if file.lower().endswith(".ino")]
    if bool(tabs) != (board.builder == "arduino"):
        raise InputError(
            f"{board.name} {'runs no' if tabs else 'needs an'} Arduino sketch.",
            "A sketch runs on --board sim-uno, and a C program with main() on emu-m4 or host.",
        )
    if tabs:
        sketch = "".join(f'#line 1 "{_quotable(tab)}"\n{files.pop(tab)}\n' for tab in tabs)
        return build_sketch(
            board, f"#define MYOEDGE_TAP\n#define MYOEDGE_BAUD {board.baud}UL\n{sketch}", files, compiler
        )
    units = [file for file in files if file.endswith((".c", ".cpp"))]
    flags = (
        "-DMYOEDGE_TAP=",
        f"-DMYOEDGE_BAUD={board.baud}UL",
        f"-DMYOEDGE_LINK_RECEIVE_BYTES={board.receive_bytes}",
    )
    files |= port_file(board)
    if board.builder == "bare-metal":
        tools = Toolchain(board, compiler, flags)
        path = tools.link({"empty.c": ""}, "empty.c", tools.compile(files, units))
        return Image(_copied(path, board).path, tools.name, *elf_sizes(path))
    tool = require_host_compiler(compiler)
    command = (*tool, "-O2", *flags, "-I.", *(f"./{unit}" for unit in units), "-o", "firmware")
    return Image(cached_run(files, command) / "firmware", compiler or Path(tool[0]).name)


def _quotable(file: str) -> str:
    return re.sub(r"[^\w.-]", "_", file, flags=re.ASCII)
