"""The serial commands of a teachable Live sketch, by which its parameters go out and in."""

import re
import time

from myoedge.board.link.errors import LinkError
from myoedge.board.link.framing import END, Decoder
from myoedge.board.link.wire import Wire

GREETING = re.compile(rb"# myoedge \w+ ([0-9A-F]{8}) self-test (passed|FAILED)")
_PUSH_BYTES = 8
"""They fill the longest line that the sketch takes."""
ASK_EVERY_S = 2.0
"""A bootloader hands over only after a silence."""


def is_live(wire: Wire, timeout_s: float) -> bool:
    """True if Live is on the wire, and False for the link firmware. One probe holds a request for each."""
    heard, packets, began = b"", Decoder(), time.monotonic()
    due = began
    while (now := time.monotonic()) < began + timeout_s:
        if now >= due:
            wire.write(END + b"\n?\n" + END)
            due = now + min(ASK_EVERY_S, timeout_s / 2)
        data = wire.read(0.1)
        if GREETING.search(heard := heard[-200:] + data):
            return True
        if any(packets.feed(data)):
            return False
    raise LinkError(
        f"neither the Live sketch nor the HIL sketch answered within {timeout_s:g} s.",
        "Check --port and --baud, and that nothing else has the port.",
    )


class LiveCommands:
    """Asks again until the answer comes, since a sketch that is busy with a lesson or a save says so and no more."""

    def __init__(self, wire: Wire, timeout_s: float) -> None:
        self._wire, self._timeout_s, self._heard = wire, timeout_s, b""

    def read_parameters(self) -> bytes:
        """The sketch's block of parameters."""
        block = b""
        while piece := self._ask(b"pull %X" % len(block), rb"# pulled %X ((?:[0-9A-F]{2})*)" % len(block))[1]:
            block += bytes.fromhex(piece.decode())
        return block

    def write_parameters(self, block: bytes) -> bool:
        """Load a block, which the sketch checks first. True if it will still have it after a reset."""
        for at in range(0, len(block), _PUSH_BYTES):
            piece = b"%X %s" % (at, block[at : at + _PUSH_BYTES].hex().upper().encode())
            self._ask(b"push " + piece, b"# pushed " + piece)
        answer = self._ask(b"load", rb"# (kept|not kept|not loaded).*", once=True)[1]
        if answer == b"not loaded":
            raise LinkError("the device refused the parameters: they were damaged on the way.", "Try again.")
        return answer == b"kept"

    def _ask(self, command: bytes, answer: bytes, once: bool = False) -> re.Match[bytes]:
        began = due = time.monotonic()
        self._heard = b""
        while not (found := re.search(answer + rb"\r\n", self._heard)):
            if (now := time.monotonic()) > began + self._timeout_s:
                busy = b"# busy" in self._heard
                raise LinkError(
                    f"the Live sketch {'is busy with a lesson' if busy else 'does not answer its commands'}.",
                    "Let it finish." if busy else "Flash it with a model that was trained with --teachable.",
                )
            if now >= due:
                self._wire.write(b"\n" + command + b"\n")
                due = now + (self._timeout_s if once else 0.5)
            self._heard = self._heard[-1000:] + self._wire.read(0.1)
        return found
