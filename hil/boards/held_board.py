"""A board, real or emulated, and the connection to it."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, replace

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
from myoedge.controller.hand import Hand
from myoedge.core.errors import InputError
from myoedge.core.schema import check_range
from myoedge.hil.boards.taught import held_model
from myoedge.hil.emulators.process import emulate, emulator_command
from myoedge.hil.results.cycles import CycleLog, cycle_log
from myoedge.model import Model


@dataclass(frozen=True)
class Connection:
    """A device that has shown which model it holds."""

    device: Device
    image: Image | None = None
    """What was built for an emulator."""
    cycle_log: CycleLog | None = None
    """Where the emulator models cycles."""


@dataclass(frozen=True)
class HeldBoard:
    """A board that this job has to itself."""

    board: Board
    port: str | None
    """``None`` for an emulator that is started for each connection."""
    baud: int
    timeout_s: float
    image: Image | None = None
    """What an emulator runs in place of myoedge's own link firmware."""

    @contextlib.contextmanager
    def connect(
        self, model: Model, compiler: str | None = None, edit: Edit | None = None, hand: Hand | None = None
    ) -> Iterator[Connection]:
        """The device, once it has shown that it holds this model. An emulated one is built with the hand."""
        if self.port is not None and (compiler or edit):
            raise InputError("a device on a port is not built again.", "Leave out --compiler, or --port.")
        image = (
            None
            if self.port is not None
            else self.image or build_firmware(model, self.board, compiler, edit, hand)
        )
        with cycle_log(self.board) as log, replace(self, image=image).channel(log) as channel:
            device = Device(channel)
            held_model(device, model)
            yield Connection(device, image, log)

    @contextlib.contextmanager
    def channel(self, log: CycleLog | None = None) -> Iterator[Channel]:
        """To the port, or to an emulator that runs ``image`` from power-on."""
        if self.port is not None:
            with self._open(self.port) as channel:
                yield channel
            return
        assert self.image
        with emulate(emulator_command(self.board, self.image) + ([str(log.path)] if log else [])) as emulator:
            try:
                with self._open(emulator.url) as channel:
                    yield channel
            except LinkError as error:
                if reason := emulator.exit_reason():
                    raise LinkError(f"the emulated {self.board.name} stopped: {reason}.") from error
                raise

    @contextlib.contextmanager
    def _open(self, url: str) -> Iterator[Channel]:
        with open_wire(url, self.baud, self.timeout_s, reusable=self.port is not None) as wire:
            yield Channel(wire, self.timeout_s)


def port_of(board: Board, port: str | None) -> str | None:
    """The port that is given, else a real board's by its USB ID. ``None`` for an emulator yet to be started."""
    if port is not None or board.emulator:
        return port
    if not board.usb_ids:
        raise InputError(f"the board {board.name} needs a port.", "Give one, as in --port /dev/ttyACM0.")
    return find_port(board)


@contextlib.contextmanager
def hold(
    board: str | Board,
    port: str | None = None,
    *,
    baud: int | None = None,
    timeout_s: float = TIMEOUT_S,
    wait_s: float = LOCK_WAIT_S,
) -> Iterator[HeldBoard]:
    """Take a board for this job, waiting up to ``wait_s`` for another job to let go of its port."""
    board = find_board(board)
    check_range("--baud", baud, 50, 1e8)
    check_range("--timeout", timeout_s, 0.1, 86400)
    check_range("--wait", wait_s, 0, 86400)
    port = port_of(board, port)
    with contextlib.nullcontext() if port is None else lock_port(port, wait_s):
        yield HeldBoard(board, port, baud or board.baud, timeout_s)


# Released names.
Rig = HeldBoard
