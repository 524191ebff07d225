"""A serial port by any pyserial URL, held by one job at a time."""

import contextlib
import hashlib
import io
import os
import select
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Protocol

import filelock
import serial

from myoedge.board.link.errors import LinkError
from myoedge.errors import InputError

LOCK_WAIT_S = 600.0
_POLL_S = 0.01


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
            raise LinkError("the device has stopped taking bytes: it has hung.\nReset it.") from error
        except OSError as error:
            raise LinkError(
                f"the device was disconnected ({error}).\nCheck its cable and its power."
            ) from error


@contextlib.contextmanager
def open_wire(url: str, baud: int, timeout_s: float) -> Iterator[Wire]:
    try:
        port = serial.serial_for_url(url, baudrate=baud, timeout=_POLL_S, do_not_open=True)
        if not url.lower().startswith("rfc2217:"):  # which has no time-out for writing
            port.write_timeout = timeout_s
        port.open()
    except (ValueError, TypeError, KeyError) as error:
        raise InputError(
            f"cannot use the port {url!r}: {error}.\nGive a device such as /dev/ttyACM0 or COM3, or socket://HOST:PORT."
        ) from error
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else str(error).rpartition(f"{url}: ")[2]
        cure = (
            "Join the dialout group."
            if "denied" in cause
            else "Check --port, and that the device is connected."
        )
        raise LinkError(f"cannot open {url}: {cause}.\n{cure}") from error
    try:
        yield SerialWire(port)
    finally:
        with contextlib.suppress(OSError):
            port.close()


@contextlib.contextmanager
def lock_port(url: str, wait_s: float = LOCK_WAIT_S) -> Iterator[None]:
    """Wait until no other job on this machine has the port. The lock ends with its process, however that ends."""
    name = (
        url.partition("?")[0].lower()
        if "://" in url
        else os.path.realpath(url)
        if os.name == "posix"
        else url.upper()
    )
    folder = Path(
        os.environ.get("MYOEDGE_LOCKS") or ("/tmp" if Path("/tmp").is_dir() else tempfile.gettempdir())
    )
    path = folder / f"myoedge-port-{hashlib.sha256(os.fsencode(name)).hexdigest()[:16]}.lock"
    lock = filelock.FileLock(path, timeout=wait_s, mode=0o666)
    try:
        lock.acquire()
    except filelock.Timeout as error:
        raise LinkError(
            f"another job still has {url} after {wait_s:g} s.\nLet it finish, or wait longer."
        ) from error
    except OSError as error:
        raise LinkError(
            f"cannot lock {url} with {path}: {error.strerror}.\n"
            "Set MYOEDGE_LOCKS to a folder that all jobs can write to."
        ) from error
    try:
        yield
    finally:
        lock.release()
