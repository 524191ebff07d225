"""Asking a board that has just been written whether it runs the program."""

import re
import time
from collections.abc import Callable
from dataclasses import replace

from myoedge.board.build.program import Program
from myoedge.board.flash.ports import NoPortError
from myoedge.board.link.channel import Channel
from myoedge.board.link.device import Device, require_fingerprint
from myoedge.board.link.live import ASK_EVERY_S, GREETING, asking
from myoedge.board.link.tap import Tap
from myoedge.board.link.wire import Wire, open_wire
from myoedge.board.rig.serial_source import SerialSource
from myoedge.core.errors import CheckError, MyoedgeError

RETURNS_S = 10.0
"""How long a board may take to come back on USB with its new program."""

_NOT_SAMPLING = re.compile(rb"# not sampling: ([^\r\n]+)\r?\n")
_DECISION = re.compile(rb"self-test passed\r?\n(#.*\n)*[^#]")
_NOTE_EVERY_S = 1.0


def check_running(program: Program, port: Callable[[], str], timeout_s: float) -> tuple[str, bool | None]:
    """The port, and whether the self-test passed; Capture and a tap have none."""
    deadline = time.monotonic() + RETURNS_S
    while True:
        try:
            found = port()
            return found, _CHECKS[program.sketch](program, found, timeout_s)
        except MyoedgeError as error:
            if time.monotonic() > deadline or not isinstance(error, CheckError | NoPortError):
                cause = error.cause
                raise CheckError(
                    f"the {program.board.name} was written, but {cause}",
                    "Check that --board is the right one, and that nothing else has its port.",
                ) from error
            time.sleep(0.25)


def _hil(program: Program, port: str, timeout_s: float) -> bool:
    assert program.fingerprint is not None
    with open_wire(port, program.board.baud, timeout_s) as wire:
        device = Device(Channel(wire, timeout_s))
        device.require_model(program.fingerprint)
        return device.self_test()


def _live(program: Program, port: str, timeout_s: float) -> bool:
    heard, every_s = b"", min(ASK_EVERY_S, timeout_s / 2)
    with open_wire(port, program.board.baud, timeout_s) as wire:
        for data in asking(wire, b"?", every_s, timeout_s, first_s=every_s):
            if greeting := GREETING.search(heard := heard[-200:] + data):
                break
        else:
            raise CheckError(f"it did not give its fingerprint within {timeout_s:g} s.")
        _require_sampling(wire, heard)
    if (held := int(greeting[1], 16)) != program.fingerprint:
        raise CheckError(
            f"it holds another model: its fingerprint is {held:08x}, not {program.fingerprint:08x}."
        )
    return greeting[2] == b"passed"


def _require_sampling(wire: Wire, heard: bytes) -> None:
    """Listen for a first decision, or for the note that a Live which cannot sample gives each second."""
    until = time.monotonic() + _NOTE_EVERY_S + 0.2
    while not (note := _NOT_SAMPLING.search(heard)):
        if _DECISION.search(heard) or time.monotonic() > until:
            return
        heard = heard[-200:] + wire.read(0.1)
    raise CheckError(f"it is not sampling: {note[1].decode(errors='replace')}.")


def _tap(program: Program, port: str, timeout_s: float) -> None:
    assert program.fingerprint is not None
    with open_wire(port, program.board.baud, timeout_s) as wire:
        held = Tap(Channel(wire, timeout_s)).hello.fingerprint
    require_fingerprint(held, program.fingerprint, "Export this one, and rebuild.")


def _capture(program: Program, port: str, timeout_s: float) -> None:
    assert program.adc
    SerialSource(replace(program.adc, port=port)).close()  # It opens once a whole frame has come.


_CHECKS: dict[str, Callable[[Program, str, float], bool | None]] = {
    "hil": _hil,
    "live": _live,
    "capture": _capture,
    "tap": _tap,
}
