"""The ADCs that a rig can name, and what each can do."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    from myoedge.core.arrays import Int16s

Reading = tuple[int, int, bytes]
"""A frame's slot in time, counted from 0; how many nanoseconds late it was read, or -1; its raw bytes."""


class AdcDriver(Protocol):
    """An open ADC. Opening it checks the chip and the wiring, and raises ``MyoedgeError`` with the cure."""

    description: str
    read_ns: int
    """How long one frame takes to read; 0 where the source sets its own pace."""

    def stream(self, start_ns: int) -> Iterator[Reading]:
        """Frames from ``start_ns`` on, until the chip fails. A slot that is skipped is a lost frame."""

    def decode(self, raw: bytes) -> "tuple[Int16s, int]":
        """Whole raw frames as counts, and a bit for each channel that the chip finds disconnected."""

    def close(self) -> None: ...


@dataclass(frozen=True)
class Chip:
    """A row of ``CHIPS``."""

    keys: tuple[str, ...]
    """The keys of ``[adc]`` that it takes beyond the common ones."""
    needs: tuple[str, ...] = ()
    inputs: int = 8
    bits: int | None = None
    """Counts run from 0 to ``2**bits - 1``. ``None``: they are signed and fill 16 bits."""
    clock_hz: int = 0
    """The SPI clock that is safe at 3.3 V."""
    top_clock_hz: int = 0
    rates_hz: tuple[int, ...] = ()
    """Where the chip has its own clock."""
    gains: tuple[int, ...] = ()
    """In the order of their register codes."""
    reference_v: float = 0.0


_SPI = ("spi_bus", "spi_select", "clock_hz")
_ADS = (*_SPI, "drdy_gpio", "gpio_chip", "gain", "range_mv", "lead_off", "bias")
_ADS_RATES = (250, 500, 1000, 2000, 4000)

CHIPS = {
    "mcp3008": Chip(_SPI, bits=10, clock_hz=1_350_000, top_clock_hz=3_600_000),
    "mcp3208": Chip(_SPI, bits=12, clock_hz=1_000_000, top_clock_hz=2_000_000),
    "ads1298": Chip(
        _ADS, ("drdy_gpio",), clock_hz=2_000_000, top_clock_hz=15_000_000,
        rates_hz=_ADS_RATES, gains=(6, 1, 2, 3, 4, 8, 12), reference_v=2.4,
    ),
    "ads1299": Chip(
        _ADS, ("drdy_gpio",), clock_hz=2_000_000, top_clock_hz=15_000_000,
        rates_hz=_ADS_RATES, gains=(1, 2, 4, 6, 8, 12, 24), reference_v=4.5,
    ),
    "serial": Chip(("port", "baud", "bits"), ("port",), inputs=32),
    "brainflow": Chip(
        ("board", "port", "mac_address", "serial_number", "file", "master_board", "range_mv"), ("board",), inputs=32
    ),
}  # fmt: skip
