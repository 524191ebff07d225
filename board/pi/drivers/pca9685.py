"""Servos on a PCA9685."""

import time
from collections.abc import Sequence

from myoedge.board.pi.drivers.buses import I2cDevice
from myoedge.board.pi.rig import Servos
from myoedge.errors import CheckError

_MODE1, _LED0, _PRESCALE = 0x00, 0x06, 0xFE
_AUTO_INCREMENT, _SLEEP = 0x20, 0x10
_FIFTY_HZ = 121
_TICK_US = (_FIFTY_HZ + 1) / 25
"""Of the 4,096 in a period, from the 25 MHz oscillator."""


class Pca9685:
    def __init__(self, servos: Servos) -> None:
        self._servos = servos
        self._device = I2cDevice(servos.i2c_bus, servos.address, "PCA9685")
        self._ticks: dict[int, int] = {}
        self.description = self._device.name

    def wake(self) -> None:
        """Set the chip up, unless it is so already. A dip in its supply puts it back to sleep."""
        device = self._device
        mode = device.read(_MODE1, 1)[0] & (_AUTO_INCREMENT | _SLEEP)
        if mode == _AUTO_INCREMENT and device.read(_PRESCALE, 1)[0] == _FIFTY_HZ:
            return
        self._ticks.clear()
        device.write(_MODE1, _AUTO_INCREMENT | _SLEEP)  # The prescaler can be set only in sleep.
        device.write(_PRESCALE, _FIFTY_HZ)
        if device.read(_PRESCALE, 1)[0] != _FIFTY_HZ:
            raise CheckError(f"the {device.name} does not keep its settings.\nCheck servos.address.")
        device.write(_MODE1, _AUTO_INCREMENT)
        time.sleep(0.0005)

    def move(self, angles_deg: Sequence[float]) -> None:
        low, high = self._servos.pulse_us
        for channel, angle in zip(self._servos.channels, angles_deg, strict=True):
            ticks = round((low + (high - low) * angle / self._servos.travel_deg) / _TICK_US)
            if self._ticks.get(channel) != ticks:
                self._ticks.pop(channel, None)
                self._device.write(_LED0 + 4 * channel, 0, 0, ticks & 0xFF, ticks >> 8)
                self._ticks[channel] = ticks
