"""One request and its reply at a time, repeated until both arrive whole."""

import secrets
import struct
import time
from collections.abc import Callable
from dataclasses import dataclass

from myoedge.board.link.errors import LinkError
from myoedge.board.link.framing import Decoder, encode
from myoedge.board.link.protocol import REPLY, Command, Status
from myoedge.board.link.wire import Wire

TIMEOUT_S = 10.0
_FIRST_RETRY_S = 0.25
_QUICK_RETRIES = 16
"""A damaged packet is repeated at once, this many times. Boot chatter must not start a flood."""


@dataclass
class Traffic:
    sent_bytes: int = 0
    received_bytes: int = 0
    retries: int = 0
    restarts: int = 0
    """Times that a recording had to be sent again from its start."""


class Channel:
    """A repeat is harmless, as the device knows a request by its sequence number."""

    def __init__(
        self, wire: Wire, timeout_s: float = TIMEOUT_S, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self._wire, self._timeout_s, self.clock = wire, timeout_s, clock
        self._decoder = Decoder()
        self._sequence = secrets.randbelow(1 << 16)  # A reply left over from another job will not match.
        self._round_trip_s = 0.0
        self._answered = False
        self.traffic = Traffic()

    def request(self, command: Command, payload: bytes = b"") -> tuple[int, bytes]:
        """The reply's status and payload."""
        self._sequence = (self._sequence + 1) % (1 << 16)
        body = struct.pack("<BH", command, self._sequence) + payload
        expected = struct.pack("<BH", command | REPLY, self._sequence)
        began = now = due = self.clock()
        patience_s = max(_FIRST_RETRY_S, 2 * self._round_trip_s)
        attempts, tail, damaged, echoed = 0, b"", 0, False
        while now < began + self._timeout_s:
            if now >= due:
                self._send(body, repeat=attempts > 0)
                attempts += 1
                due = self.clock() + min(patience_s, self._timeout_s / 4)
            data = self._wire.read(min(due, began + self._timeout_s) - now)
            now = self.clock()
            if now >= due:  # The gaps grow, as a bootloader hands over only after a silence.
                patience_s = min(2 * patience_s, self._timeout_s)
            self.traffic.received_bytes += len(data)
            tail = (tail + data)[-60:]
            for reply in self._decoder.feed(data):
                if reply and len(reply) > 3 and reply.startswith(expected):
                    self._round_trip_s = (now - began) * self._answered  # The first includes booting.
                    self._answered = True
                    return reply[3], reply[4:]
                echoed |= reply == body
                if reply is None or (reply[0] == REPLY and reply[3:4] == bytes([Status.DAMAGED])):
                    damaged += 1
                    due = now if attempts < _QUICK_RETRIES else due
        raise LinkError(self._explain(tail, damaged, echoed))

    def _send(self, body: bytes, repeat: bool) -> None:
        packet = encode(body)
        self._wire.write(packet)
        self.traffic.sent_bytes += len(packet)
        self.traffic.retries += repeat and self._answered

    def _explain(self, tail: bytes, damaged: int, echoed: bool) -> str:
        """From what came while the request waited: its last bytes, its damaged packets, and any echo."""
        seconds = f"{self._timeout_s:g} s"
        if self._answered and damaged > 2:
            return (
                f"nothing got through whole for {seconds}: the link is too noisy.\n"
                "Check the cable, or lower the baud rate."
            )
        if self._answered:
            said = f" Its last bytes were {tail!r}." if tail.isascii() and tail else ""
            return (
                f"the device stopped answering for {seconds}: it has hung or crashed.{said}\n"
                "Check its power and its free RAM. For a very slow model, raise --timeout."
            )
        if echoed:
            return "the port only echoes what is sent to it.\nCheck --port, and that RX is not wired to TX."
        if tail:
            return (
                f"the device does not speak the link protocol: it sent {tail!r}.\n"
                "Load the link firmware with `myoedge flash`, and check --baud."
            )
        return (
            f"the device was silent for {seconds}.\n"
            "Check --port and --baud, and load the link firmware with `myoedge flash`."
        )
