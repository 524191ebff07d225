"""Building a sketch for any board that has an Arduino core."""

import re
import shutil
from collections.abc import Mapping

from myoedge.board.build.arduino_tools import SKETCH, Arduino, find_arduino
from myoedge.board.build.cache import cached_build
from myoedge.board.build.elf import elf_addresses, elf_sizes
from myoedge.board.build.image import MODEL_NAME, Image, Job
from myoedge.board.build.limits import TooLargeError, check_memory, overflow
from myoedge.board.build.tools import BuildError, cached_run
from myoedge.board.catalogue.board import Board
from myoedge.core.errors import InputError
from myoedge.firmware_gen.arduino.sketches import hil_sketch, support_files
from myoedge.firmware_gen.link.files import link_files

_AVR_TABLE_BYTES = 1 << 16
"""What ``pgm_read_byte`` reaches."""
_AVR_SMALLER = "-mrelax -mcall-prologues -mstrict-X -fno-move-loop-invariants"
"""They save 4 to 5 % of an AVR's code, for a few cycles in each call."""


def build(job: Job) -> Image:
    """The HIL sketch."""
    board = job.board
    find_arduino(board, job.compiler)
    settings = {
        "RECEIVE_BYTES": board.receive_bytes,
        "STEPS": board.request_steps,
        **job.settings,
        "MODEL_FLASH_BYTES": avr_model_bytes(job),
    }
    sketch = hil_sketch(MODEL_NAME, board.baud, settings)
    return build_sketch(board, sketch, {**job.sources, **link_files()}, job.compiler, job.stack_bytes)


def build_sketch(
    board: Board, sketch: str, sources: Mapping[str, str], compiler: str | None = None, stack_bytes: int = 0
) -> Image:
    """``sources`` lie beside the sketch. ``stack_bytes`` is the least RAM that it must leave free."""
    tool = find_arduino(board, compiler)
    folder = {f"{SKETCH}.ino": sketch, **support_files(), **sources}
    files = {f"{SKETCH}/{name}": text for name, text in folder.items() if name != "CMakeLists.txt"}
    try:
        return _build(board, tool, files, stack_bytes, "")
    except TooLargeError as error:
        if board.core != "avr" or error.memory != "flash":
            raise
    return _build(board, tool, files, stack_bytes, _AVR_SMALLER)


def _build(board: Board, tool: Arduino, files: Mapping[str, str], stack_bytes: int, link_flags: str) -> Image:
    try:
        built = cached_build(files, (tool.identity, link_flags), lambda at: tool.compile(at, link_flags))
    except BuildError as error:
        raise _explained(error, board) from error
    path = built / "out" / f"{SKETCH}.ino.elf"
    flash_bytes, ram_bytes = elf_sizes(path)
    if board.core == "avr":  # Other cores' sections are no sure measure, and their own tools check them.
        check_memory(board, "the firmware", flash_bytes, ram_bytes + stack_bytes)
        if elf_addresses(path)["__ctors_start"] > _AVR_TABLE_BYTES:
            raise TooLargeError(f"the model's tables need more than the 64 kB that {board.name} can read.")
    return Image(path, tool.name, flash_bytes, ram_bytes)


def avr_model_bytes(job: Job) -> int:
    """The flash of the model linked alone. 0 leaves the figure to be estimated."""
    gcc = shutil.which("avr-gcc")
    if job.board.core != "avr" or "mcu" not in job.board.options or gcc is None:
        return 0
    command = (
        gcc, f"-mmcu={job.board.option('mcu')}", "-Os", "-std=gnu11", "-ffunction-sections", "-fdata-sections",
        "-nostartfiles", "-Wl,--gc-sections", *(f"-Wl,-u,{call}" for call in job.calls),
        f"{MODEL_NAME}.c", "-o", "model.elf",
    )  # fmt: skip
    try:
        folder = cached_run(job.sources, command)
    except BuildError as error:
        raise _explained(error, job.board) from error
    return elf_sizes(folder / "model.elf")[0]


def _explained(error: BuildError, board: Board) -> Exception:
    text = error.output
    if "the ADC is too slow" in text:
        return InputError(
            f"the ADC of {board.name} is too slow for this many channels at this rate.",
            "Use fewer channels, a lower rate or a faster board.",
        )
    if "the UART is too slow" in text:
        return InputError(
            f"the serial port of {board.name} cannot reach this baud rate.",
            "Use a lower one, with fewer channels or a lower rate if Capture then needs them.",
        )
    if "too few analog inputs" in text:
        return InputError(
            f"{board.name} has too few analog inputs for these channels.",
            "Use fewer, or read up to 8 from an MCP3008 or MCP3208 with --adc.",
        )
    if pin := re.search(
        r"error: .(\w+). was not declared.*\n.*(PINS\[\]|SERVO_PIN|MCP_SELECT|WORK_PIN|BUTTON_PIN|LED_PIN)",
        text,
    ):
        return InputError(f"{board.name} has no pin {pin[1]}.", "Name its pins as a sketch would.")
    if "no free digital pin" in text:
        return InputError(
            f"one of servos.pins is not free on {board.name}: it is no digital pin, is listed under two names, "
            "or belongs to the serial port, a sensor, SPI or I2C.",
            "Choose others, such as 2 to 9.",
        )
    if "its LED shares a pin" in text:
        return InputError(
            f"the pin of the teach button or of its LED is not free on {board.name}. On an Uno they are 7 and 13.",
            "Name others with --button-pin and --led-pin.",
        )
    if "the EEPROM is too small" in text:
        return InputError(
            f"the EEPROM of {board.name} cannot hold two sets of this model's parameters.",
            "Use fewer features or classes.",
        )
    if "cannot drive so many servos" in text:
        return InputError(
            f"{board.name} cannot drive so many servos from its pins.",
            "Use a PCA9685: give servos.channels in place of servos.pins.",
        )
    if missing := re.search(r"(\w*Servo)\.h: No such file", text):
        return InputError(
            f"the {missing[1]} library is not installed.",
            f"Run: arduino-cli lib install {missing[1]}, or use the IDE's library manager.",
        )
    return overflow(error, board) or error
