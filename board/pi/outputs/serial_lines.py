"""Commands as lines on a serial port."""

import time
from typing import Any

from myoedge.board.pi.outputs.command import Command
from myoedge.board.pi.sampling.acquisition import Log
from myoedge.board.pi.system.background import BackgroundWriter
from myoedge.board.rig.devices import open_serial
from myoedge.core.errors import MyoedgeError
from myoedge.core.formats import FULL_SPEED


class SerialLines:
    """``action,speed`` on a line. A port that goes away is opened again when it returns.

    Opening the port resets an Arduino, whose bootloader would swallow the lines. So none is written for ``boot_s``.
    A decision at fault gives ``safe_pose``, or its label where there is none.
    """

    def __init__(
        self, port: str, baud: int, log: Log, boot_s: float = 0.0, safe_pose: str | None = None
    ) -> None:
        self._name, self._baud, self._log = port, baud, log
        self._boot_s, self._safe_pose = boot_s, safe_pose
        self._port: Any = None
        self._booted_at = 0.0
        self._failed = False
        self._open()
        self._writer = BackgroundWriter(self._write, 256)

    def start(self) -> None:
        """Wait until the board can listen."""
        time.sleep(max(0.0, self._booted_at - time.monotonic()))

    def send(self, command: Command) -> None:
        action, speed = command.action, FULL_SPEED if command.speed is None else command.speed
        if command.fault and command.decision and not self._safe_pose:
            action, speed = command.label, FULL_SPEED
        elif command.fault:
            action, speed = self._safe_pose or command.label, FULL_SPEED
            self._writer.clear()
        self._writer.put(f"{' '.join(action.replace(',', ' ').split())},{speed}\n".encode(errors="replace"))

    def close(self) -> None:
        self._writer.close()
        if self._port:
            self._port.close()

    def _open(self) -> None:
        self._port = open_serial(self._name, self._baud, 0.0)
        self._booted_at = time.monotonic() + self._boot_s

    def _write(self, line: bytes) -> None:
        try:
            if not self._port:
                self._open()
            if time.monotonic() < self._booted_at:
                return
            self._port.write(line)
        except (OSError, MyoedgeError) as error:
            if not self._failed:
                cause = error.one_line if isinstance(error, MyoedgeError) else error
                self._log(f"warning: the serial output on {self._name} has failed: {cause}")
            if self._port:
                self._port.close()
            self._port, self._failed = None, True
        else:
            if self._failed:
                self._log(f"note: the serial output on {self._name} works again.")
            self._failed = False
