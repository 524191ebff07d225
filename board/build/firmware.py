"""From a model to the link firmware for a board."""

from collections.abc import Callable

from myoedge.board.build.image import MODEL_NAME, Image, Job
from myoedge.board.build.table import BUILDERS
from myoedge.board.catalogue.board import Board
from myoedge.errors import InputError, unknown
from myoedge.firmware_gen.c.generate import footprint, generate_c
from myoedge.lazy import resolve
from myoedge.model import Model

Edit = Callable[[dict[str, str]], dict[str, str]]
"""Changes the generated sources, by file name, before they are built."""

_SPARE_RAM_BYTES = 1024
"""Left for the link, the framework and interrupts before a step's frames get a buffer."""
_SHRINK = {
    "flash": "Use a smaller classifier (lda is the smallest), fewer features or a larger board.",
    "RAM": "Use fewer channels, a shorter window, features that keep no samples (hudgins) or a larger board.",
}


def check_fits(model: Model, board: Board) -> None:
    """Refuse a model that is too large for the board, without a compiler."""
    size = footprint(model)
    for memory, needed, limit in (
        ("flash", size.flash_bytes, board.flash_bytes),
        ("RAM", size.ram_bytes, board.ram_bytes),
    ):
        if limit and needed > limit:
            raise InputError(
                f"the model needs about {needed:,} bytes of {memory}, but {board.name} has {limit:,}.\n"
                + _SHRINK[memory]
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
    job = Job(board, edit(sources) if edit else sources, _settings(model, board), compiler)
    image: Image = resolve(BUILDERS[board.builder])(job)
    return image


def _settings(model: Model, board: Board) -> dict[str, int]:
    ram_bytes = footprint(model).ram_bytes
    step_bytes = 2 * model.channels * model.geometry.step
    needed = ram_bytes + step_bytes + board.receive_bytes + _SPARE_RAM_BYTES
    return {"STEP_BUFFER": int(needed <= (board.ram_bytes or needed)), "STACK_BYTES": 2 * ram_bytes + 2048}
