"""One of the three sketches, built for a board."""

import shutil
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from myoedge.board.build.arduino import build_sketch
from myoedge.board.build.firmware import build_firmware, check_fits, sources_of
from myoedge.board.build.image import MODEL_NAME, Image
from myoedge.board.build.inputs import choose_mcp, default_pins
from myoedge.board.build.limits import with_cure
from myoedge.board.catalogue.board import Board
from myoedge.board.rig.adc_match import AdcMismatch, adc_mismatch
from myoedge.board.rig.file import Adc
from myoedge.controller.hand import Hand
from myoedge.controller.rules import Rules
from myoedge.core.errors import InputError, unknown
from myoedge.core.files import write_files
from myoedge.firmware_gen.arduino.inputs import Mcp
from myoedge.firmware_gen.arduino.sketches import (
    TeachPins,
    capture_baud,
    capture_sketch,
    live_sketch,
    stack_bytes,
    uses_i2c,
)
from myoedge.firmware_gen.emit.text import pin_name
from myoedge.model import Model

_INPUTS = ("--pins", "--adc", "--select-pin")
_TAKES = {
    "hil": ("MODEL", "--rig"),
    "live": ("MODEL", "--rig", *_INPUTS, "--servo-pin", "--button-pin or --led-pin"),
    "capture": ("--rig", *_INPUTS),
}
"""What each sketch can be given. It needs the first."""
_NO_POSES = (
    "the servo on --servo-pin will not move, since no angles are known to suit it. "
    "Give its poses in the [servos] table of a rig file, with --rig."
)
_FORMS = (".hex", ".uf2", ".bin", ".merged.bin")


@dataclass(frozen=True)
class Program:
    board: Board
    sketch: str
    image: Image
    fingerprint: int | None = None
    adc: Adc | None = None
    """What Capture sends."""
    hand: Hand | None = None
    analog_pins: tuple[str, ...] = ()
    """Those that Live reads, where it names them and has no MCP."""
    load: float | None = None
    """The share of the processor's time that it takes. The harness's ``with_pace`` finds this and the next."""
    too_slow: str | None = None
    """Why it cannot keep up with its samples, if it cannot."""
    notes: tuple[str, ...] = ()
    mismatch: AdcMismatch | None = None
    """Why the model does not suit the ADC that Live reads, if it does not. It is among the notes too."""

    def figures(self) -> dict[str, object]:
        return {
            "board": self.board.name,
            "sketch": self.sketch,
            "fingerprint": None if self.fingerprint is None else f"{self.fingerprint:08x}",
            "compiler": self.image.compiler,
            "flash_bytes": self.image.flash_bytes,
            "ram_bytes": self.image.ram_bytes,
            "servos": len(self.hand.joints) if self.hand else 0,
            "load": self.load,
            "too_slow": self.too_slow is not None,
            "suits_adc": self.mismatch is None,
            "notes": [*self.notes, *filter(None, [self.too_slow])],
        }

    def save(self, folder: Path) -> list[Path]:
        """Copy every form of the image into the folder, named for the board and the sketch."""
        forms = {self.image.path.suffix: self.image.path} | {
            suffix: path for suffix in _FORMS if (path := self.image.path.with_suffix(suffix)).exists()
        }
        copies = {folder / f"{self.board.name}-{self.sketch}{suffix}": path for suffix, path in forms.items()}
        write_files({copy: path.read_bytes() for copy, path in copies.items()})
        for copy, path in copies.items():
            shutil.copymode(path, copy)
        return list(copies)


def build_program(
    board: Board,
    model: Model | None,
    sketch: str = "hil",
    *,
    adc: Adc | None = None,
    pins: Sequence[str] = (),
    servo_pin: str | None = None,
    compiler: str | None = None,
    spi_adc: str | None = None,
    select_pin: str | None = None,
    hand: Hand | None = None,
    teach_pins: TeachPins | None = None,
    rules: Rules | None = None,
) -> Program:
    """``hil`` and ``live`` need a model, and ``capture`` a rig's ADC.

    ``spi_adc`` names an MCP3008 or MCP3208 to read instead of the analog pins; ``pins`` are then its inputs.
    Live drives the ``hand``, and ``hil`` gives its angles to a replay. For a hand of one, ``servo_pin`` is its pin.
    ``rules`` are the rig's, for a Live with no hand.
    """
    sketch = sketch.lower()
    inputs = dict(zip(_INPUTS, (pins or None, spi_adc, select_pin), strict=True))
    outputs = {"--servo-pin": servo_pin, "--button-pin or --led-pin": teach_pins}
    _check_given(sketch, {"MODEL": model, "--rig": adc or hand, **inputs, **outputs})
    notes = hand.notes if hand else (_NO_POSES,) if servo_pin else ()
    if model and sketch == "hil":
        image = build_firmware(model, board, compiler, hand=hand)
        if board.analog_pins and not board.emulator and (mismatch := board_mismatch(model, board)):
            notes += (f"this sketch will do for replays, but Live would not: {mismatch}",)
        return Program(board, sketch, image, model.fingerprint, hand=hand, notes=notes)
    if board.builder != "arduino":
        raise InputError(
            f"the {sketch} sketch needs an Arduino core, and {board.name} is built without one.",
            "Use another board, or `myoedge export --format arduino` and the IDE.",
        )
    mcp = choose_mcp(spi_adc, select_pin)
    if model:
        check_fits(model, board)
        hand = _on_pin(hand, servo_pin) if hand and servo_pin else hand
        own = adc if adc and adc.chip == "serial" else None  # Any other chip is wired to a Pi.
        pins = pins or default_pins(board, model.channels, mcp, uses_i2c(model, hand), own)
        text = live_sketch(
            model, MODEL_NAME, board.baud, pins, servo_pin, mcp=mcp, hand=hand, teach_pins=teach_pins
        )
        with with_cure(model):
            image = build_sketch(
                board, text, sources_of(model, hand, rules), compiler, stack_bytes(model, board.core == "avr")
            )
        analog_pins = () if mcp else tuple(map(pin_name, pins))
        mismatch = board_mismatch(model, board, mcp)
        notes += (str(mismatch),) if mismatch else ()
        return Program(
            board, sketch, image, model.fingerprint, None, hand, analog_pins, notes=notes, mismatch=mismatch
        )
    assert adc
    channels = _captured_channels(adc)
    text = capture_sketch(
        channels, adc.rate_hz, adc.baud, pins or default_pins(board, channels, mcp), mcp=mcp
    )
    return Program(replace(board, baud=adc.baud), sketch, build_sketch(board, text, {}, compiler), adc=adc)


def board_mismatch(model: Model, board: Board, mcp: Mcp | None = None) -> AdcMismatch | None:
    """Why the model does not suit the ADC that Live would read on this board, if it does not."""
    if mcp:
        return adc_mismatch(model, mcp.bits, f"an {mcp.chip.upper()}")
    return adc_mismatch(model, 10 if board.core == "avr" else 12, f"the ADC of {board.name}")


def _on_pin(hand: Hand, pin: str) -> Hand:
    if len(hand.joints) > 1:
        raise InputError(
            f"--servo-pin names one pin, but the rig has {len(hand.joints)} servos.",
            "List them as servos.pins.",
        )
    return replace(hand, wiring=replace(hand.wiring, pins=(pin_name(pin),)))


def _check_given(sketch: str, given: dict[str, object]) -> None:
    if sketch not in _TAKES:
        raise unknown("--sketch", sketch, _TAKES)
    for name, value in given.items():
        if value is not None and name not in _TAKES[sketch]:
            takers = " or ".join(each for each, takes in _TAKES.items() if name in takes)
            raise InputError(
                f"the {sketch} sketch takes no {name}.", f"Leave it out, or give --sketch {takers}."
            )
    if given[_TAKES[sketch][0]] is None:
        raise InputError(f"the {sketch} sketch needs {_TAKES[sketch][0]}.", "Give it, or another --sketch.")


def _captured_channels(adc: Adc) -> int:
    if adc.chip != "serial":
        raise InputError(
            f"the rig reads an {adc.chip}, not a board.",
            'Give it adc.chip = "serial", and name an MCP3008 or MCP3208 on the board with --adc.',
        )
    channels = max(adc.inputs) + 1
    baud = capture_baud(channels, adc.rate_hz)
    if baud is None or adc.baud < baud:
        cure = f"Give the rig adc.baud = {baud}." if baud else "Use fewer channels or a lower rate."
        raise InputError(
            f"{adc.baud} baud is too slow for {channels} channels at {adc.rate_hz:g} Hz.", f"{cure}"
        )
    return channels
