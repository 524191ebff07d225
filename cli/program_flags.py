"""The flags that ``build`` and ``flash`` share."""

import dataclasses
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from myoedge.cli.console import print_notes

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
    adc: Annotated[
        str | None,
        Option(metavar="mcp3008|mcp3208", help="Read this chip on SPI; --pins are then its inputs."),
    ] = None
    select_pin: Annotated[str | None, Option(metavar="PIN", help="Its chip select, instead of SS.")] = None
    servo_pin: Annotated[
        str | None, Option(metavar="PIN", help="For live: the pin of a rig's only servo.")
    ] = None
    button_pin: Annotated[
        str | None, Option(metavar="PIN", help="For a teachable live: the teach button, to ground.")
    ] = None
    led_pin: Annotated[str | None, Option(metavar="PIN", help="And the LED that prompts the wearer.")] = None
    work_pin: Annotated[
        str | None, Option(metavar="PIN", help="For hil: raise this pin while the model works, for a scope.")
    ] = None
    rig: Annotated[
        Path | None,
        Option(metavar="FILE.toml", help="Its servos, for live and hil; its [adc], which capture needs."),
    ] = None
    baud: Annotated[int | None, Option(metavar="N", help="For hil and live, instead of the catalogue's.")] = (
        None
    )
    compiler: Annotated[str | None, Option(metavar="NAME", help=_COMPILER)] = None

    def entry(self, uploader: str | None = None) -> "Board":
        from myoedge.board.catalogue.load import find_board
        from myoedge.core.errors import InputError

        board = find_board(self.board)
        baud = board.baud if self.baud is None else self.baud
        if self.work_pin is not None and self.sketch.lower() != "hil":
            raise InputError(
                f"the {self.sketch} sketch takes no --work-pin.", "Leave it out, or give --sketch hil."
            )
        work_pin = board.work_pin if self.work_pin is None else self.work_pin
        return dataclasses.replace(board, baud=baud, uploader=uploader or board.uploader, work_pin=work_pin)

    def build(self, board: "Board", model: Path | None) -> "Program":
        from myoedge.board.build.program import build_program
        from myoedge.board.rig.file import Rig, read_rig
        from myoedge.board.rig.hand import plan_hand
        from myoedge.firmware_gen.arduino.sketches import TeachPins
        from myoedge.modelfile import load_model

        loaded, rig = load_model(model) if model else None, read_rig(self.rig) if self.rig else Rig()
        # A rig with neither table is of no use, which planning its hand explains.
        wants_hand = loaded and self.rig and (rig.servos or not rig.adc)
        program = build_program(
            board,
            loaded,
            self.sketch,
            adc=rig.adc,
            pins=() if self.pins is None else self.pins.split(","),
            servo_pin=self.servo_pin,
            compiler=self.compiler,
            spi_adc=self.adc,
            select_pin=self.select_pin,
            hand=plan_hand(loaded, self.rig) if wants_hand and self.rig else None,
            teach_pins=TeachPins(self.button_pin, self.led_pin) if self.button_pin or self.led_pin else None,
            rules=rig.rules,
        )
        if loaded:
            from myoedge.hil.replay.pace import with_pace

            program = with_pace(program, loaded)
        print_notes(program.notes, "warning")
        return program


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
    if program.analog_pins:
        rows.append(("Sensors", ", ".join(program.analog_pins)))
    if program.hand:
        rows.append(("Servos", program.hand.wiring.description))
    if program.load is not None:
        rows.append(("Load", f"{100 * program.load:.0f} % of the processor's time, emulated"))
    return rows
