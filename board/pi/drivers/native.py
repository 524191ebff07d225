"""The way into ``stream.c``, which samples an SPI ADC with no Python between the frames."""

import ctypes
import enum
import os
import sys
from pathlib import Path
from typing import Protocol, runtime_checkable

from myoedge.core.errors import CheckError, MyoedgeError

_SOURCE = Path(__file__).with_name("stream.c")
_NUMBERS = (
    # From the sampler. Slots count periods; the C sets next_slot to the one after the last that it read.
    "socket", "start_ns", "first_slot", "next_slot", "batch", "most_held",
    # From the driver: the ioctl that reads a frame, where its reply lands, and an MCP's highest count.
    "spi", "request", "message", "replies", "channels", "top",
    # For an ADS: its DRDY line (otherwise -1), and the limits at which it has failed.
    "drdy", "drdy_timeout_us", "most_damaged", "most_repeats", "saturated",
)  # fmt: skip


class Settings(ctypes.Structure):
    """All that the loop needs to know."""

    _fields_ = (
        *((name, ctypes.c_int64) for name in _NUMBERS),
        ("inputs", ctypes.c_int64 * 8),
        *((name, ctypes.c_double) for name in ("period_ns", "offset_share", "scale")),
    )


class Ending(enum.IntEnum):
    """Why a stream ended."""

    CLOSED = 0
    NO_DRDY = 1
    NO_STATUS = 2
    STUCK = 3


@runtime_checkable
class NativeDriver(Protocol):
    """An ADC's driver whose frames the C can read."""

    def stream_natively(self, library: Path, settings: Settings) -> None:
        """Add the chip's part to the settings, and send frames until the socket closes or the chip fails."""


def build_stream() -> Path | None:
    """The shared library, or ``None`` where it cannot be built. The runtime asks, so the worker stays small."""
    from myoedge.board.pi.system.library import shared_library

    sources = {_SOURCE.name: _SOURCE.read_text("utf-8")}
    try:
        return shared_library(sources, lambda: sources) if sys.platform == "linux" else None
    except MyoedgeError:
        return None


def stream(library: Path, settings: Settings) -> Ending:
    """Run the loop. A transfer that fails raises ``OSError``."""
    try:
        loop = ctypes.CDLL(str(library)).stream
    except OSError as error:
        raise CheckError(
            f"the built sampler cannot be loaded: {error}.", f"Delete {library.parent}."
        ) from error
    if (result := loop(ctypes.byref(settings))) < 0:
        raise OSError(-result, os.strerror(-result))
    return Ending(result)
