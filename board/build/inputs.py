"""Choosing the input that each channel of a sketch reads, from the flags, the rig file and the board."""

from myoedge.board.catalogue.board import Board
from myoedge.board.rig.file import Adc
from myoedge.core.errors import InputError
from myoedge.firmware_gen.arduino.inputs import Mcp


def choose_mcp(chip: str | None, select_pin: str | None) -> Mcp | None:
    """The SPI ADC that ``--adc`` names."""
    if chip is None and select_pin is not None:
        raise InputError("--select-pin is for an ADC on SPI.", "Give --adc mcp3008 or --adc mcp3208.")
    return None if chip is None else Mcp(chip, select_pin)


def default_pins(
    board: Board, channels: int, mcp: Mcp | None, uses_i2c: bool = False, adc: Adc | None = None
) -> list[str]:
    """The first inputs that are free, or those among them that the rig lists. Empty leaves it to the sketch."""
    if adc and len(adc.inputs) != channels:
        raise InputError(
            f"the rig has {len(adc.inputs)} channels, but the model takes {channels}.",
            "Give the rig that it was recorded with.",
        )
    wanted = adc.inputs if adc else range(channels)
    if mcp:
        return [str(number) for number in wanted]
    free = [pin for pin in board.analog_pins if not (uses_i2c and pin in board.i2c_pins)]
    if board.analog_pins and (needed := max(wanted) + 1) > len(free):
        beside = " beside those of I2C" * (len(free) < len(board.analog_pins))
        raise InputError(
            f"there are {needed} channels, but {board.name} has {len(free)} analog pins{beside}.",
            "That is too few inputs. Read up to 8 channels from an MCP3008 or MCP3208 with --adc, use fewer "
            "channels or a larger board, or name the pins with --pins.",
        )
    return [free[number] for number in wanted] if free else []
