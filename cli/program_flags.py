"""The flags that ``build`` and ``flash`` share."""

import dataclasses
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

if TYPE_CHECKING:
    from myoedge.board.build.program import Program
    from myoedge.board.catalogue.board import Board

OptionalModel = Annotated[
    Path | None, Argument(metavar="[MODEL]", help="A model file from `myoedge train`. Capture needs none.")
]
_SKETCH = "hil answers `myoedge hil`, live prints gestures, and capture feeds `myoedge record`."
_COMPILER = "arduino-cli or arduino-builder; without an Arduino core, ziglang or arm-none-eabi-gcc."


@dataclass(frozen=True)
class ProgramFlags:
    board: Annotated[str, Option("--board", metavar="NAME", help="From `myoedge boards`, or FILE.toml.")]
    sketch: Annotated[str, Option("--sketch", metavar="hil|live|capture", help=_SKETCH)] = "hil"
    pins: Annotated[str | None, Option(metavar="A0,A1", help="The analog pin of each channel.")] = None
    servo_pin: Annotated[str | None, Option(metavar="PIN", help="For live: move a servo on this pin.")] = None
    rig: Annotated[
        Path | None, Option(metavar="FILE.toml", help="For capture: the rig that `myoedge record` will use.")
    ] = None
    baud: Annotated[int | None, Option(metavar="N", help="For hil and live, instead of the catalogue's.")] = (
        None
    )
    compiler: Annotated[str | None, Option(metavar="NAME", help=_COMPILER)] = None

    def entry(self, uploader: str | None = None) -> "Board":
        from myoedge.board.catalogue.load import find_board

        board = find_board(self.board)
        baud = board.baud if self.baud is None else self.baud
        return dataclasses.replace(board, baud=baud, uploader=uploader or board.uploader)

    def build(self, board: "Board", model: Path | None) -> "Program":
        from myoedge.board.build.program import build_program
        from myoedge.board.pi.rig import read_rig
        from myoedge.modelfile import load_model

        return build_program(
            board,
            load_model(model) if model else None,
            self.sketch,
            adc=read_rig(self.rig).adc if self.rig else None,
            pins=() if self.pins is None else self.pins.split(","),
            servo_pin=self.servo_pin,
            compiler=self.compiler,
        )


def program_rows(program: "Program") -> list[tuple[str, str]]:
    board, image = program.board, program.image
    rows = [("Built", f"the {program.sketch} sketch for {board.name}, with {image.compiler}")]
    if program.fingerprint is not None:
        rows.append(("Fingerprint", f"{program.fingerprint:08x}"))
    for name, used, size in (
        ("Flash", image.flash_bytes, board.flash_bytes),
        ("Static RAM", image.ram_bytes, board.ram_bytes),
    ):
        if used is not None:
            rows.append((name, f"{used:,}{f' of {size:,}' if size else ''} bytes"))
    return rows
