"""The ADS1298 and ADS1299. They keep their own pace, and pull DRDY low when a frame is ready."""

import contextlib
import math
import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from myoedge.arrays import Floats, Int16s, Int32s
from myoedge.board.pi.drivers.buses import open_spi, opening
from myoedge.board.pi.drivers.table import Reading
from myoedge.board.pi.rig import Adc
from myoedge.errors import CheckError
from myoedge.lazy import require

_RESET, _START, _STOP, _RDATAC, _SDATAC, _RREG, _WREG = 0x06, 0x08, 0x0A, 0x10, 0x11, 0x20, 0x40
_ID, _CONFIG1, _CONFIG3, _LOFF, _CH1SET, _BIAS_SENSP, _LOFF_SENSP, _CONFIG4 = 0, 1, 3, 4, 5, 0x0D, 0x0F, 0x17
_BIAS_ON, _CHANNEL_OFF, _COMPARATORS_ON = 0x0C, 0x81, 0x02
_COMMAND_HZ = 2_000_000
_FRAME_BYTES = 27
_SATURATED = (1 << 23) - (1 << 13)
_REFERENCE_SETTLES_S, _DRDY_TIMEOUT_S = 0.15, 0.25
_OFFSET_HZ = 1.0
_STUCK_S = 0.08
"""Noise changes the low bits of 24 all the time. The counts cannot show a freeze: the offset filter decays."""


@dataclass(frozen=True)
class _Family:
    id_mask: int
    id_value: int
    config1: int
    """With a data rate of 16 kHz, which each step of the low three bits halves."""
    config3: int
    """With the internal reference on."""
    dc_lead_off: int


_FAMILIES = {
    "ads1298": _Family(0xB8, 0x90, 0x00, 0xC0, 0x03),
    "ads1299": _Family(0x1C, 0x1C, 0x90, 0xE0, 0x00),
}


class Ads129x:
    def __init__(self, adc: Adc) -> None:
        self._adc = adc
        self._offset: Floats | None = None
        with contextlib.ExitStack() as stack:
            self._spi = stack.enter_context(contextlib.closing(open_spi(adc, mode=1)))
            identity = self._identify()
            self.description = (
                f"{adc.chip.upper()} (ID {identity:#04x}) on SPI {adc.spi_bus}.{adc.spi_select}"
            )
            self._configure()
            self._drdy = stack.enter_context(_watch_line(adc))
            began = time.monotonic_ns()
            for _ in range(16):
                self._read()
            self.read_ns = (time.monotonic_ns() - began) // 16
            self._open = stack.pop_all()

    def stream(self, start_ns: int) -> Iterator[Reading]:
        period_ns = 1e9 / self._adc.rate_hz
        time.sleep(max(0.0, start_ns - period_ns - time.monotonic_ns()) / 1e9)
        self._command(_START)
        self._command(_RDATAC)
        last, repeats = b"", 0
        while self._drdy.wait_edge_events(_DRDY_TIMEOUT_S):
            edge = self._drdy.read_edge_events()[-1]
            frame = self._read()
            late = time.monotonic_ns() - edge.timestamp_ns
            if frame[0] >> 4 != 0xC:
                raise CheckError(
                    f"the {self.description} sends frames with no status word.\n"
                    "That is wiring: check its power, CS, SCLK and DOUT to MISO, or lower adc.clock_hz."
                )
            last, repeats = frame, repeats + 1 if frame == last else 0
            if repeats > _STUCK_S * self._adc.rate_hz and not self._all_off(frame):
                raise CheckError(f"the {self.description} is stuck: no channel changes.\nCheck its power.")
            if late < period_ns:  # Otherwise the next conversion may have overwritten part of it.
                yield edge.line_seqno - 1, late, frame
        raise CheckError(
            f"the {self.description} does not signal DRDY on GPIO {self._adc.drdy_gpio}.\n"
            "Check that wire, adc.drdy_gpio and the chip's power."
        )

    def decode(self, raw: bytes) -> tuple[Int16s, int]:
        inputs, words = self._adc.inputs, _words(raw)
        samples = words[:, 1:][:, inputs]
        status = int(np.bitwise_and.reduce(words[:, 0]))
        saturated = np.abs(samples).min(axis=0) >= _SATURATED
        leads = status >> 12 | status >> 4
        off = sum(1 << at for at, number in enumerate(inputs) if leads >> number & 1 or saturated[at])
        counts = np.rint(self._without_offset(samples.astype(np.float64)) / (1 << self._adc.shift))
        return counts.clip(-32768, 32767).astype(np.int16), off

    def close(self) -> None:
        with self._open, contextlib.suppress(OSError):
            self._command(_STOP)

    def _all_off(self, frame: bytes) -> bool:
        """Inputs with no electrode saturate, and so stand still on a sound chip."""
        return bool((np.abs(_words(frame)[0, 1:].take(self._adc.inputs)) >= _SATURATED).all())

    def _without_offset(self, samples: Floats) -> Floats:
        """The electrodes' own voltage is many times the signal, and must go before 24 bits become 16."""
        if self._offset is None:
            self._offset = samples[0].copy()
        share = 2 * math.pi * _OFFSET_HZ / self._adc.rate_hz
        for frame in samples:
            frame -= self._offset
            self._offset += share * frame
        return samples

    def _read(self) -> bytes:
        return bytes(self._spi.xfer2([0] * _FRAME_BYTES))

    def _command(self, *values: int) -> bytes:
        # The chip needs 4 of its clocks after the last byte before chip select rises.
        return bytes(self._spi.xfer2(list(values), min(self._adc.spi_hz, _COMMAND_HZ), 3))

    def _identify(self) -> int:
        adc, family = self._adc, _FAMILIES[self._adc.chip]
        self._command(_RESET)
        time.sleep(0.001)
        self._command(_SDATAC)  # It wakes streaming, and ignores register commands until told to stop.
        identity = self._command(_RREG | _ID, 0, 0)[2]
        if identity in (0x00, 0xFF):
            raise CheckError(
                f"every read from the {adc.chip.upper()} is all {'ones' if identity else 'zeros'}.\n"
                "That is wiring: check its power, PWDN, RESET and CLKSEL (all high), CS, SCLK, DIN and DOUT."
            )
        if identity & family.id_mask != family.id_value:
            raise CheckError(
                f"the ADC's ID is {identity:#04x}, which is no {adc.chip.upper()}.\nCheck adc.chip."
            )
        if max(adc.inputs) >= (inputs := 4 + 2 * (identity & 3)):
            raise CheckError(f"this {adc.chip.upper()} has only {inputs} inputs.\nShorten adc.channels.")
        return identity

    def _configure(self) -> None:
        adc, family = self._adc, _FAMILIES[self._adc.chip]
        used = sum(1 << number for number in adc.inputs)
        gain = adc.kind.gains.index(adc.amplification) << 4
        settings = {
            _CONFIG1: family.config1 | round(math.log2(16_000 / adc.rate_hz)),
            _CONFIG3: family.config3 | _BIAS_ON * adc.bias,
            _LOFF: family.dc_lead_off * adc.lead_off,
            **{_CH1SET + number: gain if used >> number & 1 else _CHANNEL_OFF for number in range(8)},
            **{_BIAS_SENSP + side: used * adc.bias for side in range(2)},
            **{_LOFF_SENSP + side: used * adc.lead_off for side in range(2)},
            _CONFIG4: _COMPARATORS_ON * adc.lead_off,
        }
        for register, value in settings.items():
            self._command(_WREG | register, 0, value)
        if self._command(_RREG | _CONFIG1, 0, 0)[2] != settings[_CONFIG1]:
            raise CheckError(f"the {self.description} does not keep its settings.\nCheck DIN and its power.")
        time.sleep(_REFERENCE_SETTLES_S)


def _words(raw: bytes) -> Int32s:
    """For each frame, its status and eight samples."""
    overlapping = np.ndarray((len(raw) // _FRAME_BYTES, 9), ">i4", raw + b"\0", strides=(_FRAME_BYTES, 3))
    return np.asarray(overlapping >> 8, np.int32)


def _watch_line(adc: Adc) -> Any:
    gpiod = require("gpiod", "pi", "the DRDY line")
    path = f"/dev/gpiochip{adc.gpio_chip}"
    falling = gpiod.LineSettings(direction=gpiod.line.Direction.INPUT, edge_detection=gpiod.line.Edge.FALLING)
    with opening(path, "gpio", "Check adc.gpio_chip; `gpiodetect` lists the chips."):
        try:
            return gpiod.request_lines(path, consumer="myoedge", config={adc.drdy_gpio: falling})
        except ValueError as error:
            raise CheckError(f"{path} has no line {adc.drdy_gpio}.\nCheck adc.drdy_gpio.") from error
