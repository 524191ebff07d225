"""Where commands go. No output can block the runtime, and one that fails does not stop the others."""

import contextlib
import os
import socket
from collections.abc import Iterator
from typing import Any, Protocol

from myoedge.board.pi.acquisition import Log, one_line
from myoedge.board.pi.command import Command
from myoedge.board.pi.courier import Courier
from myoedge.board.pi.drivers.buses import open_serial
from myoedge.board.pi.rig import Rig, split_address
from myoedge.board.pi.workers.crew import Crew
from myoedge.board.pi.workers.messages import Abandoned, Move, Ready, Trouble
from myoedge.control.stage import FULL_SPEED
from myoedge.errors import CheckError, MyoedgeError
from myoedge.model import Model


class Output(Protocol):
    def send(self, command: Command) -> None: ...

    def close(self) -> None: ...


class JsonLines:
    """A line for each command on a file descriptor. ``patient`` waits for a slow reader."""

    def __init__(self, descriptor: int, patient: bool, log: Log) -> None:
        self._descriptor, self._log = descriptor, log
        self._courier = Courier(self._write, 4096, patient)

    def send(self, command: Command) -> None:
        if self._courier.error:
            raise self._courier.error
        self._courier.post(command.json_line())

    def close(self) -> None:
        self._courier.close()
        if self._courier.dropped:
            self._log(
                f"warning: {self._courier.dropped:,} lines were dropped because their reader was too slow."
            )
        if self._courier.error:
            raise self._courier.error

    def _write(self, line: bytes) -> None:
        while line:
            line = line[os.write(self._descriptor, line) :]


class Udp:
    def __init__(self, address: str, log: Log) -> None:
        host, port = split_address("outputs.udp", address)
        try:
            found = socket.getaddrinfo(host, port, type=socket.SOCK_DGRAM)
        except (OSError, UnicodeError) as error:
            # Not bad input: at boot the network may be late, and the service must then start again.
            raise CheckError(
                f"outputs.udp names {host!r}, which cannot be found.\nCheck the name and the network."
            ) from error
        family, _, _, _, target = min(found, key=lambda each: each[0] != socket.AF_INET)
        self._target = target
        self._socket = socket.socket(family, socket.SOCK_DGRAM)
        self._socket.setblocking(False)
        self._state = _State(f"UDP output to {address}", log)

    def send(self, command: Command) -> None:
        with self._state.watching():
            self._socket.sendto(command.json_line(), self._target)

    def close(self) -> None:
        self._socket.close()


class SerialLines:
    """``label,speed`` on a line. A port that goes away is opened again when it returns."""

    def __init__(self, port: str, baud: int, log: Log) -> None:
        self._settings = port, baud, 0.0
        self._port: Any = open_serial(*self._settings)
        self._state = _State(f"serial output on {port}", log)
        self._courier = Courier(self._write, 256)

    def send(self, command: Command) -> None:
        if command.fault:
            self._courier.clear()
        speed = FULL_SPEED if command.speed is None else command.speed
        self._courier.post(
            f"{' '.join(command.label.replace(',', ' ').split())},{speed}\n".encode(errors="replace")
        )

    def close(self) -> None:
        self._courier.close()
        self._port.close()

    def _write(self, line: bytes) -> None:
        with self._state.watching():
            if self._state.failed:
                self._port.close()
                self._port = open_serial(*self._settings)
            self._port.write(line)


class _State:
    """Logs when an output fails and when it works again, once each."""

    def __init__(self, name: str, log: Log) -> None:
        self._name, self._log = name, log
        self.failed = False

    @contextlib.contextmanager
    def watching(self) -> Iterator[None]:
        try:
            yield
        except (OSError, MyoedgeError) as error:
            if not self.failed:
                self._log(f"warning: the {self._name} has failed: {' '.join(str(error).splitlines())}")
            self.failed = True
        else:
            if self.failed:
                self._log(f"note: the {self._name} works again.")
            self.failed = False


class ServoLink:
    """The runtime's side of the servo worker, which must hear ``tend`` at least every tenth of a second."""

    def __init__(self, crew: Crew, rig: Rig, model: Model, log: Log) -> None:
        self._crew, self._log = crew, log
        self._worker = crew.hire("servo", "servo", rig.servos, rig.safety.pose)
        self._rest = model.classes[model.control.rest] if model.control.rest >= 0 else None
        for pose in rig.servos.poses if rig.servos else ():
            if pose not in (*model.classes, rig.safety.pose):
                log(
                    f"warning: the pose {pose!r} is for none of the model's gestures: {', '.join(model.classes)}."
                )

    def start(self) -> None:
        if isinstance(state := self._crew.first_word(self._worker), Trouble):
            raise state.error

    def send(self, command: Command) -> None:
        # Rest has no effort to set a speed by.
        share = 1.0 if command.speed is None or command.label == self._rest else command.speed / FULL_SPEED
        self._worker.channel.send(
            Move(command.label, share, command.fault is not None), droppable=not command.fault
        )

    def tend(self) -> None:
        self._worker.channel.send(Move(), droppable=True)
        for message in self._worker.receive():
            if isinstance(message, Abandoned):
                self._log("safe pose: the runtime stalled, so the servos took it by themselves.")
            elif isinstance(message, Trouble):
                self._log(f"warning: {one_line(message)}")
            elif isinstance(message, Ready):
                self._log(f"note: the {message.description} is back.")

    def close(self) -> None:
        self._worker.channel.socket.close()


class Outputs:
    """All of a rig's outputs. However the ``with`` block ends, the last thing that they get is the safe pose."""

    def __init__(self, model: Model, rig: Rig, crew: Crew, lines: Output | None, log: Log) -> None:
        self._safe_pose, self._lines, self._log = rig.safety.pose, lines, log
        self._devices: list[Output] = []
        with contextlib.ExitStack() as stack:
            if lines:
                stack.callback(lines.close)
            self._servos = ServoLink(crew, rig, model, log) if rig.servos else None
            for device in self._open(rig):
                self._devices.append(stack.enter_context(contextlib.closing(device)))
            self._opened = stack.pop_all()
        self.last: Command | None = None

    def _open(self, rig: Rig) -> Iterator[Output]:
        if self._servos:
            yield self._servos
        if rig.outputs.udp:
            yield Udp(rig.outputs.udp, self._log)
        if rig.outputs.serial:
            yield SerialLines(rig.outputs.serial, rig.outputs.baud, self._log)

    def start(self) -> None:
        if self._servos:
            self._servos.start()

    def send(self, command: Command) -> None:
        self.last = command
        for output in filter(None, (*self._devices, self._lines)):
            output.send(command)

    def send_safe(self, fault: str) -> None:
        self.send(Command(self._safe_pose, fault=fault))

    def stop(self, reason: str) -> None:
        self._log(f"safe pose: {reason}")
        self.send_safe(reason)

    def tend(self) -> None:
        if self._servos:
            self._servos.tend()

    def __enter__(self) -> "Outputs":
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        with self._opened:
            if error and self.last:
                self.stop(str(error).partition("\n")[0] or type(error).__name__)
            elif self.last and not self.last.fault:  # A finished run adds no line to its decisions.
                self._lines = None
                self.send_safe("the run has ended.")
