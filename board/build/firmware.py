"""From a model to the link firmware for a board."""

from collections.abc import Callable

from myoedge.board.build.image import MODEL_NAME, Image, Job
from myoedge.board.build.limits import check_memory, with_cure
from myoedge.board.build.table import BUILDERS
from myoedge.board.catalogue.board import Board
from myoedge.controller.hand import Hand, as_hand
from myoedge.controller.rules import Rules
from myoedge.core.errors import InputError, unknown
from myoedge.core.lazy import resolve
from myoedge.firmware_gen.arduino.sketches import stack_bytes
from myoedge.firmware_gen.c.assembly import footprint
from myoedge.firmware_gen.c.generate import generate_c
from myoedge.firmware_gen.controller.generate import generate_controller
from myoedge.firmware_gen.emit.text import pin_name
from myoedge.model import Model

Edit = Callable[[dict[str, str]], dict[str, str]]
"""Changes the generated sources, by file name, before they are built."""

_SPARE_RAM_BYTES = 1024
"""RAM that is left for the link, the framework and interrupts before a step's frames get a buffer."""
_NRF51_PINS = {str(pin) for pin in range(31)} - {"24", "25"}
"""Without those of the serial port."""


def check_fits(model: Model, board: Board) -> None:
    """Refuse a model that is too large for the board, without a compiler."""
    size = footprint(model, board.core == "avr")
    flash_bytes = size.flash_bytes
    if board.core == "avr":
        # Its estimate may be too high, and only the linker should refuse what nearly fits.
        flash_bytes = min(flash_bytes, footprint(model).flash_bytes)
    with with_cure(model):
        check_memory(board, "the model", flash_bytes, size.ram_bytes)


def sources_of(model: Model, hand: Hand | None, rules: Rules | None = None) -> dict[str, str]:
    """The generated C of a model, its controller and its hand, under the name that firmware uses."""
    if hand:
        as_hand(hand).check_planned_for(model.classes, model.geometry.step_ms)
    return generate_c(model, MODEL_NAME) | generate_controller(model, MODEL_NAME, hand, rules)


def build_firmware(
    model: Model,
    board: Board,
    compiler: str | None = None,
    edit: Edit | None = None,
    hand: Hand | None = None,
) -> Image:
    """The image that replays this model and its hand on this board. The same request is built only once."""
    if board.builder is None:
        raise InputError(
            f"myoedge cannot build for the board {board.name}.", "Load it yourself, and give --port."
        )
    if board.builder not in BUILDERS:
        raise unknown(f"builder for the board {board.name}:", board.builder, BUILDERS)
    check_fits(model, board)
    sources, settings = sources_of(model, hand), _settings(model, board)
    if hand:
        settings["HAND"] = f'"{MODEL_NAME}_servos.h"'
    sources = edit(sources) if edit else sources
    job = Job(board, sources, settings, compiler, stack_bytes(model, board.core == "avr"))
    with with_cure(model):
        image: Image = resolve(BUILDERS[board.builder])(job)
    return image


def _settings(model: Model, board: Board) -> dict[str, int | str]:
    ram_bytes = footprint(model).ram_bytes
    step_bytes = 2 * model.channels * model.geometry.step
    needed = ram_bytes + step_bytes + board.receive_bytes + _SPARE_RAM_BYTES
    sizes = {"STEP_BUFFER": int(needed <= (board.ram_bytes or needed)), "STACK_BYTES": 2 * ram_bytes + 2048}
    return {**sizes} if board.work_pin is None else {**sizes, "WORK_PIN": _work_pin(board, board.work_pin)}


def _work_pin(board: Board, pin: str) -> str:
    pin = pin_name(pin)
    if board.port in ("host", "mps2"):
        raise InputError(f"{board.name} has no pin for --work-pin.", "Leave it out, or use a real board.")
    if board.port == "nrf51" and pin not in _NRF51_PINS:
        raise InputError(
            f"--work-pin {pin} is no free pin of {board.name}.", "Give the chip's number, as 3 for ring 0."
        )
    if board.core == "avr" and pin in ("0", "1"):
        raise InputError(f"--work-pin {pin} is a pin of the serial port.", "Choose another.")
    return pin
