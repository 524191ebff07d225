"""Which way the recordings go into which firmware."""

from collections.abc import Sequence

from myoedge.board.build.image import Image
from myoedge.board.build.program import build_program
from myoedge.board.catalogue.board import Board
from myoedge.core.errors import InputError, unknown
from myoedge.core.files import PathLike
from myoedge.hil.replay.application.image import Firmware, load_firmware
from myoedge.hil.replay.application.through_adc import wired_pins
from myoedge.model import Model

LINK_FEEDS = ("step", "push")
"""These go through the link firmware, which runs the model by itself."""
FEEDS = (*LINK_FEEDS, "tap", "adc")


def choose_feed(
    model: Model,
    board: Board,
    port: str | None,
    *,
    feed: str | None = None,
    firmware: PathLike | None = None,
    pins: Sequence[str] = (),
    compiler: str | None = None,
) -> tuple[str, Image | None]:
    """The feed, and the image to run where that is not myoedge's own link firmware."""
    if feed is not None and feed not in FEEDS:
        raise unknown("--feed", feed, FEEDS)
    is_started_here = board.emulator is not None and port is None
    if feed == "adc":
        wired_pins(model, board, pins)
    if (firmware or feed == "adc") and not is_started_here:
        raise InputError(
            f"{'--firmware' if firmware else '--feed adc'} is for an emulated board: a replay never writes a real one.",
            "Load your application with the tap on, and give --feed tap.",
        )
    own = load_firmware(firmware, model, board, compiler) if firmware else None
    chosen = feed or (_natural_feed(own, board) if own else "step")
    if pins and chosen != "adc":
        raise InputError("--pins says where the ADC is fed.", "Add --feed adc, or leave it out.")
    if own:
        _check_answers(own, chosen)
        return chosen, own.image
    if chosen == "tap" and is_started_here:
        raise InputError("--feed tap needs an application to feed.", "Give it with --firmware.")
    return chosen, build_program(
        board, model, "live", pins=pins, compiler=compiler
    ).image if chosen == "adc" else None


def _natural_feed(firmware: Firmware, board: Board) -> str:
    """The one that tests the application itself, where there is one."""
    if firmware.has_tap:
        return "tap"
    if firmware.has_link:
        return "step"
    if board.emulator == "simavr":
        return "adc"
    raise InputError(
        "the firmware shows neither a tap nor the link, so nothing can be fed to it.",
        "Build it with the tap's two calls and MYOEDGE_TAP defined. For a stripped image, give --feed.",
    )


def _check_answers(firmware: Firmware, feed: str) -> None:
    """Refuse at once what would otherwise end in a time-out."""
    has = firmware.has_tap if feed == "tap" else firmware.has_link
    if feed != "adc" and firmware.has_symbols and not has:
        raise InputError(
            f"--feed {feed} needs {'the tap' if feed == 'tap' else 'the link'}, and the firmware has none.",
            "Build it with the tap's two calls and MYOEDGE_TAP defined."
            if feed == "tap"
            else "Leave out --feed.",
        )
