"""A serial port by any pyserial URL."""

import contextlib
import errno
import io
import os
import select
import threading
from collections.abc import Iterator
from typing import Protocol
from urllib.parse import urlsplit

import serial

from myoedge.board.link.errors import LinkError
from myoedge.core.errors import InputError

_POLL_S = 0.01
_CURES = {
    errno.EACCES: "Join the group that owns the port (often dialout), and log in again.",
    errno.EAGAIN: "Another program has it: close the serial monitor.",
    errno.EBUSY: "Another program has it: close the serial monitor.",
}


class Wire(Protocol):
    def write(self, data: bytes) -> None: ...

    def read(self, wait_s: float) -> bytes:
        """Whatever has arrived, after waiting up to about ``wait_s`` for the first byte."""


class SerialWire:
    def __init__(self, port: serial.SerialBase) -> None:
        self._port = port
        try:
            port.fileno()
            port.timeout, self._selectable = 0, True
        except (io.UnsupportedOperation, AttributeError):
            self._selectable = False

    def write(self, data: bytes) -> None:
        with self._connected():
            self._port.write(data)

    def read(self, wait_s: float) -> bytes:
        with self._connected():
            if not self._selectable:
                return bytes(self._port.read(self._port.in_waiting or 1))
            ready, _, _ = select.select([self._port], [], [], max(wait_s, 0))
            return bytes(self._port.read(1 << 16)) if ready else b""

    @contextlib.contextmanager
    def _connected(self) -> Iterator[None]:
        try:
            yield
        except serial.SerialTimeoutException as error:
            raise LinkError("the device has stopped taking bytes: it has hung.", "Reset it.") from error
        except OSError as error:
            raise LinkError(
                f"the device was disconnected ({error}).", "Check its cable and its power."
            ) from error


@contextlib.contextmanager
def open_wire(url: str, baud: int, timeout_s: float, reusable: bool = True) -> Iterator[Wire]:
    """pyserial sleeps 0.3 s after closing a socket, so that its server is ready for the next client.

    A port that nobody will open again is not ``reusable``, and is closed without that wait.
    """
    try:
        port = _unopened(url, baud, timeout_s)
        port.open()
    except (ValueError, TypeError, KeyError) as error:
        raise InputError(
            f"cannot use the port {url!r}: {error}.",
            "Give a device such as /dev/ttyACM0 or COM3, or socket://HOST:PORT.",
        ) from error
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else str(error).rpartition(f"{url}: ")[2]
        cure = _CURES.get(error.errno or 0, "Check --port, and that the device is connected.")
        raise LinkError(f"cannot open {url}: {cause}.", f"{cure}") from error
    try:
        yield SerialWire(port)
    finally:
        if reusable:
            with contextlib.suppress(OSError):
                port.close()
        else:
            threading.Thread(target=port.close, daemon=True).start()


def _unopened(url: str, baud: int, timeout_s: float) -> serial.SerialBase:
    parts = urlsplit(url)
    if not url or (parts.scheme in ("socket", "rfc2217") and not (parts.hostname and parts.port)):
        raise ValueError("it is incomplete")
    port = serial.serial_for_url(url, baudrate=baud, timeout=_POLL_S, do_not_open=True)
    port.exclusive = True  # Against jobs in other containers, which do not see the lock file.
    if parts.scheme != "rfc2217":  # which has no time-out for writing
        port.write_timeout = timeout_s
    return port
