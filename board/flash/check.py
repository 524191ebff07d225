"""Asking a board that has just been written whether it runs the program."""

import re
import time
from collections.abc import Callable
from dataclasses import replace

from myoedge.board.build.program import Program
from myoedge.board.flash.ports import NoPortError
from myoedge.board.link.channel import Channel
from myoedge.board.link.device import Device
from myoedge.board.link.wire import open_wire
from myoedge.board.pi.drivers.serial_source import SerialSource
from myoedge.errors import CheckError, MyoedgeError

RETURNS_S = 10.0
"""How long a board may take to come back on USB with its new program."""

_GREETING = re.compile(rb"# myoedge \w+ ([0-9A-F]{8}) self-test (passed|FAILED)")
_ASK_EVERY_S = 2.0
"""A bootloader hands over only after a silence."""


def check_running(program: Program, port: Callable[[], str], timeout_s: float) -> tuple[str, bool | None]:
    """The port, and whether the self-test passed; Capture has none."""
    deadline = time.monotonic() + RETURNS_S
    while True:
        try:
            found = port()
            return found, _CHECKS[program.sketch](program, found, timeout_s)
        except MyoedgeError as error:
            if time.monotonic() > deadline or not isinstance(error, CheckError | NoPortError):
                cause = str(error).partition("\n")[0]
                raise CheckError(
                    f"the {program.board.name} was written, but {cause}\n"
                    "Check that --board is the right one, and that nothing else has its port."
                ) from error
            time.sleep(0.25)


def _hil(program: Program, port: str, timeout_s: float) -> bool:
    assert program.fingerprint is not None
    with open_wire(port, program.board.baud, timeout_s) as wire:
        device = Device(Channel(wire, timeout_s))
        device.require_model(program.fingerprint)
        return device.self_test()


def _live(program: Program, port: str, timeout_s: float) -> bool:
    heard, began = b"", time.monotonic()
    with open_wire(port, program.board.baud, timeout_s) as wire:
        asked = began
        while not (greeting := _GREETING.search(heard)):
            if (now := time.monotonic()) > began + timeout_s:
                raise CheckError(f"it did not give its fingerprint within {timeout_s:g} s.")
            if now > asked + min(_ASK_EVERY_S, timeout_s / 2):
                wire.write(b"?")
                asked = now
            heard = heard[-200:] + wire.read(0.1)
    if (held := int(greeting[1], 16)) != program.fingerprint:
        raise CheckError(
            f"it holds another model: its fingerprint is {held:08x}, not {program.fingerprint:08x}."
        )
    return greeting[2] == b"passed"


def _capture(program: Program, port: str, timeout_s: float) -> None:
    assert program.adc
    SerialSource(replace(program.adc, port=port)).close()  # It opens once a whole frame has come.


_CHECKS: dict[str, Callable[[Program, str, float], bool | None]] = {
    "hil": _hil,
    "live": _live,
    "capture": _capture,
}
