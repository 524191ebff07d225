"""Where commands start. No output can block the runtime, and one that fails does not stop the others."""

import contextlib
import os
import socket
from collections.abc import Callable

from myoedge.board.pi.outputs.command import Command
from myoedge.board.pi.outputs.serial_lines import SerialLines
from myoedge.board.pi.outputs.servos import ServoOutput, planned_hand
from myoedge.board.pi.sampling.acquisition import Log
from myoedge.board.pi.system.background import BackgroundWriter
from myoedge.board.pi.workers.messages import Failed
from myoedge.board.pi.workers.pool import WorkerPool
from myoedge.board.rig.file import Rig, split_address
from myoedge.core.errors import CheckError, MyoedgeError
from myoedge.model import Model

Send = Callable[[Command], None]
"""Writes a command somewhere."""


class JsonLines:
    """A line for each command on a file descriptor. ``blocking`` waits for a slow reader."""

    def __init__(self, descriptor: int, blocking: bool, log: Log) -> None:
        self._descriptor, self._log = descriptor, log
        self._writer = BackgroundWriter(self._write, 4096, blocking)

    def send(self, command: Command) -> None:
        if self._writer.error:
            raise self._writer.error
        self._writer.put(command.json_line())

    def close(self) -> None:
        self._writer.close()
        if self._writer.dropped:
            self._log(
                f"warning: {self._writer.dropped:,} lines were dropped because their reader was too slow."
            )
        if self._writer.error:
            raise self._writer.error

    def _write(self, line: bytes) -> None:
        while line:
            line = line[os.write(self._descriptor, line) :]


class Udp:
    """A datagram with the JSON line of each command."""

    def __init__(self, address: str, log: Log) -> None:
        host, port = split_address("outputs.udp", address)
        try:
            found = socket.getaddrinfo(host, port, type=socket.SOCK_DGRAM)
        except (OSError, UnicodeError) as error:
            # Not bad input: at boot the network may be late, and the service must then start again.
            raise CheckError(
                f"outputs.udp names {host!r}, which cannot be found.", "Check the name and the network."
            ) from error
        family, _, _, _, target = min(found, key=lambda each: each[0] != socket.AF_INET)
        self._target = target
        self._socket = socket.socket(family, socket.SOCK_DGRAM)
        self._socket.setblocking(False)
        self._address, self._log, self._failed = address, log, False

    def send(self, command: Command) -> None:
        try:
            self._socket.sendto(command.json_line(), self._target)
        except OSError as error:
            if not self._failed:
                self._log(f"warning: the UDP output to {self._address} has failed: {error}")
            self._failed = True
        else:
            if self._failed:
                self._log(f"note: the UDP output to {self._address} works again.")
            self._failed = False

    def close(self) -> None:
        self._socket.close()


class OutputGroup:
    """All of a rig's outputs. However the ``with`` block ends, they are left in their safe state.

    The ``servos`` are the controller's actuator. The other outputs take commands, through ``send``.
    """

    def __init__(
        self, model: Model, rig: Rig, pool: WorkerPool, lines: Send | None, log: Log, armed: bool = True
    ) -> None:
        self._safe_pose, self._lines, self._log = rig.safety.pose, lines, log
        self._devices: list[Udp | SerialLines] = []
        self._serial: SerialLines | None = None
        self.servos: ServoOutput | None = None
        self.last: Command | None = None
        with contextlib.ExitStack() as stack:
            if rig.servos:
                self.servos = ServoOutput(pool, rig.servos, planned_hand(model, rig, log), log, armed)
                stack.callback(self.servos.close)
            if rig.outputs.udp:
                self._devices.append(stack.enter_context(contextlib.closing(Udp(rig.outputs.udp, log))))
            if port := rig.outputs.serial:
                pose = rig.safety.pose if rig.safety.electrodes else None
                self._serial = SerialLines(port, rig.outputs.baud, log, rig.outputs.boot_ms / 1000, pose)
                self._devices.append(stack.enter_context(contextlib.closing(self._serial)))
            self._opened = stack.pop_all()

    def start(self) -> None:
        """Wait until every output can listen, and raise what is wrong with the servos."""
        for state in self.servos.start() if self.servos else ():
            if isinstance(state, Failed):
                raise state.error
        if self._serial:
            self._serial.start()

    def send(self, command: Command) -> None:
        """To every output but the servos."""
        self.last = command
        for output in self._devices:
            output.send(command)
        if self._lines:
            self._lines(command)

    def send_safe(self, fault: str) -> None:
        """The safe pose, to every output but the servos."""
        self.send(Command(self._safe_pose, fault=fault))

    def announce(self, reason: str) -> None:
        """Log the safe state. With servos, that waits until their chip has it."""
        if self.servos:
            self.servos.announce(reason)
        else:
            self._log(f"safe pose: {reason}")

    def stop(self, reason: str) -> None:
        """Put every output in its safe state, and log why."""
        if self.servos:
            self.servos.halt()
        self.announce(reason)
        self.send_safe(reason)

    def __enter__(self) -> "OutputGroup":
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        with self._opened:
            if error and self.last:
                self.stop(
                    error.cause if isinstance(error, MyoedgeError) else str(error) or type(error).__name__
                )
            elif self.last and not (self.last.fault and not self.last.decision):
                self._lines = None  # A finished run adds no line to its decisions.
                self.send_safe("the run has ended.")
