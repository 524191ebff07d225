"""One of the three sketches, built for a board."""

import shutil
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from myoedge.board.build.arduino import build_sketch
from myoedge.board.build.firmware import build_firmware, check_fits, stack_bytes
from myoedge.board.build.image import MODEL_NAME, Image
from myoedge.board.build.limits import with_cure
from myoedge.board.catalogue.board import Board
from myoedge.board.pi.rig import Adc
from myoedge.errors import InputError, unknown
from myoedge.files import write_files
from myoedge.firmware_gen.arduino.sketches import capture_baud, capture_sketch, live_sketch
from myoedge.firmware_gen.c.generate import generate_c
from myoedge.model import Model

_TAKES = {"hil": ("MODEL",), "live": ("MODEL", "--pins", "--servo-pin"), "capture": ("--rig", "--pins")}
"""What each sketch can be given. It needs the first."""
_FORMS = (".hex", ".uf2", ".bin", ".merged.bin")


@dataclass(frozen=True)
class Program:
    board: Board
    sketch: str
    image: Image
    fingerprint: int | None = None
    adc: Adc | None = None
    """What Capture sends."""

    def figures(self) -> dict[str, str | int | None]:
        return {
            "board": self.board.name,
            "sketch": self.sketch,
            "fingerprint": None if self.fingerprint is None else f"{self.fingerprint:08x}",
            "compiler": self.image.compiler,
            "flash_bytes": self.image.flash_bytes,
            "ram_bytes": self.image.ram_bytes,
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
) -> Program:
    """``hil`` and ``live`` need a model, and ``capture`` a rig's ADC."""
    sketch = sketch.lower()
    _check_given(sketch, {"MODEL": model, "--rig": adc, "--pins": pins or None, "--servo-pin": servo_pin})
    if model and sketch == "hil":
        return Program(board, sketch, build_firmware(model, board, compiler), model.fingerprint)
    if board.builder != "arduino":
        raise InputError(
            f"the {sketch} sketch needs an Arduino core, and {board.name} is built without one.\n"
            "Use another board, or `myoedge export --format arduino` and the IDE."
        )
    if model:
        check_fits(model, board)
        pins = pins or _pins(board, model.channels, bool(model.front.motion))
        text = live_sketch(model, MODEL_NAME, board.baud, pins, servo_pin)
        with with_cure(model):
            image = build_sketch(board, text, generate_c(model, MODEL_NAME), compiler, stack_bytes(model))
        return Program(board, sketch, image, model.fingerprint)
    assert adc
    channels = _captured_channels(adc)
    text = capture_sketch(channels, adc.rate_hz, adc.baud, pins or _pins(board, channels, False))
    return Program(replace(board, baud=adc.baud), sketch, build_sketch(board, text, {}, compiler), adc=adc)


def _check_given(sketch: str, given: dict[str, object]) -> None:
    if sketch not in _TAKES:
        raise unknown("--sketch", sketch, _TAKES)
    for name, value in given.items():
        if value is not None and name not in _TAKES[sketch]:
            takers = " or ".join(each for each, takes in _TAKES.items() if name in takes)
            raise InputError(
                f"the {sketch} sketch takes no {name}.\nLeave it out, or give --sketch {takers}."
            )
    if given[_TAKES[sketch][0]] is None:
        raise InputError(f"the {sketch} sketch needs {_TAKES[sketch][0]}.\nGive it, or another --sketch.")


def _pins(board: Board, channels: int, with_i2c: bool) -> Sequence[str]:
    free = [pin for pin in board.analog_pins if not (with_i2c and pin in board.i2c_pins)]
    if board.analog_pins and channels > len(free):
        beside = " beside those of I2C" * (len(free) < len(board.analog_pins))
        raise InputError(
            f"there are {channels} channels, but {board.name} has {len(free)} analog pins{beside}.\n"
            "Use fewer channels or a larger board, or name the pins with --pins."
        )
    return free[:channels]


def _captured_channels(adc: Adc) -> int:
    if adc.chip != "serial":
        raise InputError(f'the rig reads an {adc.chip}, not a board.\nGive it adc.chip = "serial".')
    channels = max(adc.inputs) + 1
    baud = capture_baud(channels, adc.rate_hz)
    if baud is None or adc.baud < baud:
        cure = f"Give the rig adc.baud = {baud}." if baud else "Use fewer channels or a lower rate."
        raise InputError(
            f"{adc.baud} baud is too slow for {channels} channels at {adc.rate_hz:g} Hz.\n{cure}"
        )
    return channels
