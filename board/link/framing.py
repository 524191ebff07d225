"""Packets on a byte stream: SLIP framing around a body and its CRC-32."""

import zlib

END, ESC = b"\xc0", b"\xdb"
MAX_PACKET_BYTES = 1 << 24


def encode(body: bytes) -> bytes:
    packet = body + zlib.crc32(body).to_bytes(4, "little")
    return END + packet.replace(ESC, b"\xdb\xdd").replace(END, b"\xdb\xdc") + END


def fitting(data: bytes, room: int) -> int:
    """How many of the first bytes of ``data`` are sure to take at most ``room`` on the wire."""
    taken = min(len(data), room)
    while (excess := taken + data.count(END, 0, taken) + data.count(ESC, 0, taken) - room) > 0:
        taken -= (excess + 1) // 2
    return taken


class Decoder:
    """Finds the packets in bytes that arrive in any pieces."""

    def __init__(self) -> None:
        self._held = bytearray()

    def feed(self, data: bytes) -> list[bytes | None]:
        """The body of each packet that ``data`` completes, or ``None`` for one that is damaged."""
        self._held += data
        if END not in data and len(self._held) <= MAX_PACKET_BYTES:
            return []
        *frames, self._held = (self._held if END in data else self._held + END).split(END)
        return [_decode(bytes(frame)) for frame in frames if frame]


def _decode(frame: bytes) -> bytes | None:
    packet = frame.replace(b"\xdb\xdc", END).replace(b"\xdb\xdd", ESC)
    body = packet[:-4]
    return body if body and zlib.crc32(body).to_bytes(4, "little") == packet[-4:] else None
