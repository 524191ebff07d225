"""A board, real or emulated, and the connection to it."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass

from myoedge.board.build.firmware import Edit, build_firmware
from myoedge.board.build.image import Image
from myoedge.board.catalogue.board import Board
from myoedge.board.catalogue.load import find_board
from myoedge.board.flash.ports import find_port
from myoedge.board.link.channel import TIMEOUT_S, Channel
from myoedge.board.link.device import Device
from myoedge.board.link.errors import LinkError
from myoedge.board.link.lock import LOCK_WAIT_S, lock_port
from myoedge.board.link.wire import open_wire
from myoedge.errors import InputError
from myoedge.hil.emulators.process import emulate, emulator_command
from myoedge.model import Model
from myoedge.schema import check_range


@dataclass(frozen=True)
class Connection:
    device: Device
    image: Image | None = None
    """What was built for an emulator."""


@dataclass(frozen=True)
class Rig:
    """A board that this job has to itself."""

    board: Board
    port: str | None
    """``None`` for an emulator that is started for each connection."""
    baud: int
    timeout_s: float

    @contextlib.contextmanager
    def connect(
        self, model: Model, compiler: str | None = None, edit: Edit | None = None
    ) -> Iterator[Connection]:
        """The device, once it has shown that it holds this model."""
        if self.port is not None:
            if compiler or edit:
                raise InputError("a device on a port is not built again.\nLeave out --compiler, or --port.")
            with self._open(self.port, model) as device:
                yield Connection(device)
            return
        image = build_firmware(model, self.board, compiler, edit)
        with emulate(emulator_command(self.board, image)) as emulator:
            try:
                with self._open(emulator.url, model) as device:
                    yield Connection(device, image)
            except LinkError as error:
                if words := emulator.last_words():
                    raise LinkError(f"the emulated {self.board.name} stopped: {words}.") from error
                raise

    @contextlib.contextmanager
    def _open(self, url: str, model: Model) -> Iterator[Device]:
        with open_wire(url, self.baud, self.timeout_s) as wire:
            device = Device(Channel(wire, self.timeout_s))
            device.require_model(model.fingerprint)
            yield device


def port_of(board: Board, port: str | None) -> str | None:
    """The port that is given, else a real board's by its USB ID. ``None`` for an emulator yet to be started."""
    if port is not None or board.emulator:
        return port
    if not board.usb_ids:
        raise InputError(f"the board {board.name} needs a port.\nGive one, as in --port /dev/ttyACM0.")
    return find_port(board)


@contextlib.contextmanager
def hold(
    board: str | Board,
    port: str | None = None,
    *,
    baud: int | None = None,
    timeout_s: float = TIMEOUT_S,
    wait_s: float = LOCK_WAIT_S,
) -> Iterator[Rig]:
    """Take a board for this job, waiting up to ``wait_s`` for another job to let go of its port."""
    board = find_board(board)
    check_range("--baud", baud, 50, 1e8)
    check_range("--timeout", timeout_s, 0.1, 86400)
    check_range("--wait", wait_s, 0, 86400)
    port = port_of(board, port)
    with contextlib.nullcontext() if port is None else lock_port(port, wait_s):
        yield Rig(board, port, baud or board.baud, timeout_s)
