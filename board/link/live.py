"""The serial commands of a teachable Live sketch, by which its parameters go out and in."""

import re
import time
from collections.abc import Iterator

from myoedge.board.link.errors import LinkError
from myoedge.board.link.framing import END, Decoder
from myoedge.board.link.wire import Wire

GREETING = re.compile(rb"# myoedge \w+ ([0-9A-F]{8}) self-test (passed|FAILED)")
_PUSH_BYTES = 8
"""They fill the longest line that the sketch takes."""
ASK_EVERY_S = 2.0
"""A bootloader hands over only after a silence."""


def asking(
    wire: Wire, question: bytes, every_s: float, timeout_s: float, first_s: float = 0
) -> Iterator[bytes]:
    """What arrives until the time-out, piece by piece, while the question is repeated from ``first_s`` on."""
    began = time.monotonic()
    due = began + first_s
    while (now := time.monotonic()) < began + timeout_s:
        if now >= due:
            wire.write(question)
            due = now + every_s
        yield wire.read(0.1)


def is_live(wire: Wire, timeout_s: float) -> bool:
    """True if Live is on the wire, and False for the link firmware. One probe holds a request for each."""
    heard, packets = b"", Decoder()
    for data in asking(wire, END + b"\n?\n" + END, min(ASK_EVERY_S, timeout_s / 2), timeout_s):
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
        self._wire, self._timeout_s = wire, timeout_s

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
        heard, every_s = b"", self._timeout_s if once else 0.5
        for data in asking(self._wire, b"\n" + command + b"\n", every_s, self._timeout_s):
            if found := re.search(answer + rb"\r\n", heard := heard[-1000:] + data):
                return found
        if b"# busy" in heard:
            raise LinkError("the Live sketch is busy with a lesson.", "Let it finish.")
        raise LinkError(
            "the Live sketch does not answer its commands.",
            "Flash it with a model that was trained with --teachable.",
        )
