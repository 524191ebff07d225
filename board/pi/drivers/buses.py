"""Opening SPI, I2C, GPIO and serial devices, with the cure when one will not open."""

import contextlib
import errno
from collections.abc import Iterator
from typing import Any

from myoedge.board.pi.rig import Adc
from myoedge.errors import CheckError
from myoedge.lazy import require

SPI_CURE = "Turn SPI on with `sudo raspi-config nonint do_spi 0`, and check spi_bus and spi_select."
I2C_CURE = "Turn I2C on with `sudo raspi-config nonint do_i2c 0`, and check i2c_bus."
_I2C_TRIES = 3


@contextlib.contextmanager
def opening(path: str, group: str, if_missing: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cures = {
            errno.ENOENT: ("does not exist", if_missing),
            errno.EACCES: (
                "is not open to this user",
                f"Run `sudo usermod -aG {group} $USER`, and log in again.",
            ),
            errno.EBUSY: ("is in use", "Stop the program that has it, such as the myoedge service."),
            errno.EAGAIN: ("is in use", "Stop the program that has it, such as the myoedge service."),
        }
        cause, cure = cures.get(error.errno or 0, (f"cannot be used: {error}", "Check the rig file."))
        raise CheckError(f"{path} {cause}.\n{cure}") from error


def open_spi(adc: Adc, mode: int) -> Any:
    import fcntl

    spi = require("spidev", "pi", "an SPI ADC").SpiDev()
    with opening(f"/dev/spidev{adc.spi_bus}.{adc.spi_select}", "spi", SPI_CURE):
        spi.open(adc.spi_bus, adc.spi_select)
        fcntl.flock(spi.fileno(), fcntl.LOCK_EX | fcntl.LOCK_NB)
        spi.mode, spi.max_speed_hz = mode, adc.spi_hz
    return spi


def open_serial(port: str, baud: int, timeout_s: float) -> Any:
    import serial

    with opening(port, "dialout", "Plug the board in; `python -m serial.tools.list_ports` lists the ports."):
        try:
            return serial.serial_for_url(port, baud, timeout=timeout_s, write_timeout=1, exclusive=True)
        except ValueError as error:
            raise OSError(str(error)) from error


class I2cDevice:
    """The registers of one chip. A transfer that is not acknowledged is tried a few times."""

    def __init__(self, bus: int, address: int, name: str) -> None:
        self.name = f"{name} at {address:#x}"
        self._address = address
        self._smbus2 = require("smbus2", "pi", f"the {name}")
        with opening(f"/dev/i2c-{bus}", "i2c", I2C_CURE):
            self._bus = self._smbus2.SMBus(bus)

    def read(self, register: int, length: int, tries: int = _I2C_TRIES) -> bytes:
        reply = self._smbus2.i2c_msg.read(self._address, length)
        self._transfer(tries, self._smbus2.i2c_msg.write(self._address, [register]), reply)
        return bytes(reply)

    def write(self, register: int, *values: int) -> None:
        self._transfer(_I2C_TRIES, self._smbus2.i2c_msg.write(self._address, [register, *values]))

    def close(self) -> None:
        self._bus.close()

    def _transfer(self, tries: int, *messages: object) -> None:
        for _ in range(tries):
            with contextlib.suppress(OSError):
                self._bus.i2c_rdwr(*messages)
                return
        raise CheckError(
            f"the {self.name} does not answer.\nCheck its power, SDA, SCL and address pins; keep the wires short."
        )
