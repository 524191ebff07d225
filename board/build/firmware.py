"""From a model to the link firmware for a board."""

from collections.abc import Callable

from myoedge.board.build.image import MODEL_NAME, Image, Job
from myoedge.board.build.limits import check_memory, with_cure
from myoedge.board.build.table import BUILDERS
from myoedge.board.catalogue.board import Board
from myoedge.errors import InputError, unknown
from myoedge.firmware_gen.c.assembly import assemble
from myoedge.firmware_gen.c.generate import footprint, generate_c
from myoedge.lazy import resolve
from myoedge.model import Model

Edit = Callable[[dict[str, str]], dict[str, str]]
"""Changes the generated sources, by file name, before they are built."""

_SPARE_RAM_BYTES = 1024
"""Left for the link, the framework and interrupts before a step's frames get a buffer."""
_CALLER_STACK_BYTES = 64
"""Of what calls the model, and of an interrupt."""


def check_fits(model: Model, board: Board) -> None:
    """Refuse a model that is too large for the board, without a compiler."""
    size = footprint(model)
    with with_cure(model):
        check_memory(board, "the model", size.flash_bytes, size.ram_bytes)


def stack_bytes(model: Model) -> int:
    """An estimate of the stack of a program that runs the model and its self-test."""
    state = sum(field.bytes for field in assemble(model, MODEL_NAME).fields(model.channels))
    return (
        footprint(model).ram_bytes - state + 2 * model.channels + 4 * len(model.classes) + _CALLER_STACK_BYTES
    )


def build_firmware(
    model: Model, board: Board, compiler: str | None = None, edit: Edit | None = None
) -> Image:
    """The image that replays this model on this board. The same request is built only once."""
    if board.builder is None:
        raise InputError(
            f"myoedge cannot build for the board {board.name}.\nLoad it yourself, and give --port."
        )
    if board.builder not in BUILDERS:
        raise unknown(f"builder for the board {board.name}:", board.builder, BUILDERS)
    check_fits(model, board)
    sources = generate_c(model, MODEL_NAME)
    job = Job(
        board, edit(sources) if edit else sources, _settings(model, board), compiler, stack_bytes(model)
    )
    with with_cure(model):
        image: Image = resolve(BUILDERS[board.builder])(job)
    return image


def _settings(model: Model, board: Board) -> dict[str, int]:
    ram_bytes = footprint(model).ram_bytes
    step_bytes = 2 * model.channels * model.geometry.step
    needed = ram_bytes + step_bytes + board.receive_bytes + _SPARE_RAM_BYTES
    return {"STEP_BUFFER": int(needed <= (board.ram_bytes or needed)), "STACK_BYTES": 2 * ram_bytes + 2048}
