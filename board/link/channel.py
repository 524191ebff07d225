"""One request and its reply at a time, repeated until both arrive whole."""

import secrets
import struct
import time
from dataclasses import dataclass

from myoedge.board.link.errors import LinkError
from myoedge.board.link.framing import Decoder, encode
from myoedge.board.link.protocol import REPLY, Command, Status
from myoedge.board.link.wire import Wire

TIMEOUT_S = 10.0
_LONGEST_RETRY_S = 1.0
_QUICK_RETRIES = 8


@dataclass
class Traffic:
    sent_bytes: int = 0
    received_bytes: int = 0
    retries: int = 0
    restarts: int = 0
    """Times that a recording had to be sent again from its start."""


class Channel:
    """A repeat is harmless, as the device knows a request by its sequence number."""

    def __init__(self, wire: Wire, timeout_s: float = TIMEOUT_S, retry_s: float = 0.25) -> None:
        self._wire, self._timeout_s, self._retry_s = wire, timeout_s, retry_s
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
        began = now = due = time.monotonic()
        patience = max(self._retry_s, 4 * self._round_trip_s)
        attempts, heard, damaged = 0, b"", 0
        while now < began + self._timeout_s:
            if now >= due:
                self._send(body, attempts)
                attempts += 1
                sent = time.monotonic()
                due = sent + min(patience * 1.5 ** min(attempts - 1, 20), max(patience, _LONGEST_RETRY_S))
            data = self._wire.read(min(due, began + self._timeout_s) - now)
            now = time.monotonic()
            self.traffic.received_bytes += len(data)
            heard = (heard + data)[-60:]
            for reply in self._decoder.feed(data):
                if reply and len(reply) > 3 and reply.startswith(expected):
                    self._answered, self._round_trip_s = True, now - sent
                    return reply[3], reply[4:]
                if reply == body:
                    raise LinkError(
                        "the port echoes what is sent to it.\nCheck --port, and that RX is not wired to TX."
                    )
                if reply is None or reply[3:4] == bytes([Status.DAMAGED]):
                    damaged += 1
                    due = now if attempts < _QUICK_RETRIES else due
        raise LinkError(self._explain(heard, damaged))

    def _send(self, body: bytes, attempts: int) -> None:
        packet = encode(body)
        self._wire.write(packet)
        self.traffic.sent_bytes += len(packet)
        self.traffic.retries += bool(attempts and self._answered)

    def _explain(self, heard: bytes, damaged: int) -> str:
        seconds = f"{self._timeout_s:g} s"
        if self._answered and damaged > 2:
            return (
                f"nothing got through whole for {seconds}: the link is too noisy.\n"
                "Check the cable, or lower the baud rate."
            )
        if self._answered:
            return (
                f"the device stopped answering for {seconds}: it has hung or crashed.\n"
                "Check its power and its free RAM. For a very slow model, raise --timeout."
            )
        if heard:
            return (
                f"the device does not speak the link protocol: it sent {heard!r}.\n"
                "Load the link firmware with `myoedge flash`, and check --baud."
            )
        return (
            f"the device was silent for {seconds}.\n"
            "Check --port and --baud, and load the link firmware with `myoedge flash`."
        )
