"""The MCP3008 and MCP3208. They convert when asked, so the pace is kept here."""

import ctypes
import fcntl
import math
import struct
import time
from collections.abc import Iterator

import numpy as np

from myoedge.arrays import Int16s
from myoedge.board.pi.drivers.buses import open_spi
from myoedge.board.pi.drivers.table import Reading
from myoedge.board.pi.rig import Adc
from myoedge.errors import CheckError

_TRANSFER = struct.Struct("=QQIIHBB4x")
"""Linux's ``spi_ioc_transfer``: two buffers, length, clock, delay, word size and ``cs_change``."""
_SPI_IOC_MESSAGE = 0x40006B00
_PROBE_FRAMES = 64


class Mcp3x08:
    def __init__(self, adc: Adc) -> None:
        self._adc = adc
        self._top = adc.rails[1]
        # The start bit, "single-ended" and the input, placed so that the result ends with the third byte.
        shift = self._top.bit_length() + 2
        asks = b"".join(((0b11000 | number) << shift).to_bytes(3, "big") for number in adc.inputs)
        self._asks = ctypes.create_string_buffer(asks, len(asks))
        self._replies = ctypes.create_string_buffer(len(asks))
        # One system call reads a frame; chip select rises between its conversions.
        self._message = bytearray().join(
            _TRANSFER.pack(
                ctypes.addressof(self._asks) + at, ctypes.addressof(self._replies) + at,
                3, adc.spi_hz, 0, 8, at + 3 < len(asks),
            )
            for at in range(0, len(asks), 3)
        )  # fmt: skip
        self._request = _SPI_IOC_MESSAGE | len(self._message) << 16
        self._spi = open_spi(adc, mode=0)
        self._descriptor = self._spi.fileno()
        self.description = (
            f"{adc.chip.upper()} on SPI {adc.spi_bus}.{adc.spi_select} at {adc.spi_hz / 1e6:g} MHz"
        )
        self.read_ns = self._probe()

    def stream(self, start_ns: int) -> Iterator[Reading]:
        period_ns = 1e9 / self._adc.rate_hz
        slot = 0
        while True:
            due = start_ns + math.ceil(slot * period_ns)
            wait = due - time.monotonic_ns()
            if wait > 0:
                time.sleep(wait / 1e9)
            missed, late = divmod(max(0, time.monotonic_ns() - due), period_ns)
            slot += int(missed)
            yield slot, int(late), self._read()
            slot += 1

    def decode(self, raw: bytes) -> tuple[Int16s, int]:
        words = np.ndarray(len(raw) // 3, ">u2", raw, offset=1, strides=3)
        return (words & self._top).astype(np.int16).reshape(-1, len(self._adc.inputs)), 0

    def close(self) -> None:
        self._spi.close()

    def _read(self) -> bytes:
        fcntl.ioctl(self._descriptor, self._request, self._message)
        return self._replies.raw

    def _probe(self) -> int:
        """These chips have no ID, so a signal is the only proof that one is there."""
        raw, times = b"", [time.monotonic_ns()]
        for _ in range(_PROBE_FRAMES):
            raw += self._read()
            times.append(time.monotonic_ns())
        if set(raw) == {0xFF} or not self.decode(raw)[0].any():
            self.close()
            raise CheckError(
                f"every read from the {self.description} is all {'ones' if set(raw) == {0xFF} else 'zeros'}.\n"
                "That is wiring: check VDD, VREF, both grounds, CS, CLK, DIN to MOSI and DOUT to MISO."
            )
        return int(np.median(np.diff(times)))
