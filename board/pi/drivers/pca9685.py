"""Servos on a PCA9685."""

import time
from collections.abc import Sequence

from myoedge.board.pi.drivers.buses import I2cDevice
from myoedge.controller.actuator import Wiring
from myoedge.core.errors import CheckError

_MODE1, _LED0, _PRESCALE = 0x00, 0x06, 0xFE
_AUTO_INCREMENT, _SLEEP = 0x20, 0x10
_FIFTY_HZ = 121
_FULL_OFF = 0x1000


class Pca9685:
    """Call ``wake`` now and then, and ``move`` for each change."""

    def __init__(self, i2c_bus: int, wiring: Wiring) -> None:
        self._channels = wiring.channels
        self._device = I2cDevice(i2c_bus, wiring.address, "PCA9685")
        self._ticks: dict[int, int] = {}
        self.description = self._device.name

    def wake(self) -> None:
        """Set the chip up, unless it is so already. A dip in its supply puts it to sleep."""
        device = self._device
        mode = device.read(_MODE1, 1)[0] & (_AUTO_INCREMENT | _SLEEP)
        if mode == _AUTO_INCREMENT and device.read(_PRESCALE, 1)[0] == _FIFTY_HZ:
            return
        self._ticks.clear()
        device.write(_MODE1, _AUTO_INCREMENT | _SLEEP)  # The prescaler can be set only in sleep.
        device.write(_PRESCALE, _FIFTY_HZ)
        if device.read(_PRESCALE, 1)[0] != _FIFTY_HZ:
            raise CheckError(f"the {device.name} does not keep its settings.", "Check servos.address.")
        device.write(_MODE1, _AUTO_INCREMENT)
        time.sleep(0.0005)

    def move(self, ticks: Sequence[int]) -> None:
        """Each servo's pulse in 4,096ths of the period, or 0 for none."""
        for channel, width in zip(self._channels, ticks, strict=True):
            if self._ticks.get(channel) != width:
                self._ticks.pop(channel, None)
                self._device.write(_LED0 + 4 * channel, 0, 0, *(width or _FULL_OFF).to_bytes(2, "little"))
                self._ticks[channel] = width
