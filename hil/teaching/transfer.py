"""Pull a worn device's parameters, or push others to it, with no reflashing. It may run Live or the link firmware."""

from contextlib import AbstractContextManager
from dataclasses import dataclass

from myoedge.adaptation.teachable import learner_of, with_parameters
from myoedge.arguments import ModelLike, as_model
from myoedge.board.catalogue.board import Board
from myoedge.board.link import teaching
from myoedge.board.link.channel import TIMEOUT_S, Channel
from myoedge.board.link.device import Device
from myoedge.board.link.errors import LinkError
from myoedge.board.link.live import LiveCommands, is_live
from myoedge.board.link.lock import LOCK_WAIT_S
from myoedge.board.link.wire import Wire, open_wire
from myoedge.core.errors import InputError
from myoedge.hil.boards.held_board import HeldBoard, hold
from myoedge.learner.parameters import read_block
from myoedge.model import Model


@dataclass(frozen=True, eq=False)
class Transfer:
    """What a device holds after a pull or a push."""

    model: Model
    port: str
    differed: bool
    """The device's parameters were not those of the model that was given."""
    kept: bool | None = None
    """After a push: whether the device will still have them after a reset."""

    def rows(self) -> list[tuple[str, object]]:
        """What ``teach`` prints."""
        before = "other parameters than this model's" if self.differed else "this model's parameters"
        rows: list[tuple[str, object]] = [("Device", f"on {self.port}; it had {before}")]
        if self.kept is not None:
            rows.append(("Pushed", "and kept through a reset" if self.kept else "but a reset will lose them"))
        return [*rows, ("Fingerprint", f"{self.model.fingerprint:08x}")]

    def to_json(self) -> dict[str, object]:
        """What ``teach --json`` prints."""
        figures = {"port": self.port, "differed": self.differed, "kept": self.kept}
        return {"passed": True, "fingerprint": f"{self.model.fingerprint:08x}", **figures}


def pull_parameters(
    model: ModelLike,
    board: str | Board | None = None,
    *,
    port: str | None = None,
    baud: int | None = None,
    timeout_s: float = TIMEOUT_S,
    wait_s: float = LOCK_WAIT_S,
) -> Transfer:
    """The model with whatever the device has been taught.

    The device must hold this model, or one that was taught from it.
    """
    holding = hold(board or "generic", port, baud=baud, timeout_s=timeout_s, wait_s=wait_s)
    return _transfer(as_model(model), holding, push=False)


def push_parameters(
    model: ModelLike,
    board: str | Board | None = None,
    *,
    port: str | None = None,
    baud: int | None = None,
    timeout_s: float = TIMEOUT_S,
    wait_s: float = LOCK_WAIT_S,
) -> Transfer:
    """Give the device this model's parameters, read them back, and have it keep them."""
    holding = hold(board or "generic", port, baud=baud, timeout_s=timeout_s, wait_s=wait_s)
    return _transfer(as_model(model), holding, push=True)


def _transfer(model: Model, holding: AbstractContextManager[HeldBoard], push: bool) -> Transfer:
    learner = learner_of(model)
    with holding as held:
        if held.port is None:
            raise InputError(
                f"{held.board.name} is emulated, so it starts afresh each time and has nothing to pull or push.",
                "Name a real board, or give --port.",
            )
        with open_wire(held.port, held.baud, held.timeout_s) as wire:
            device = (LiveCommands if is_live(wire, held.timeout_s) else _LinkCommands)(wire, held.timeout_s)
            before = with_parameters(
                model, read_block(device.read_parameters(), learner.identity, learner.parameters)
            )
            differed = before.fingerprint != model.fingerprint
            if not push:
                return Transfer(before, held.port, differed)
            kept = device.write_parameters(learner.block)
            if device.read_parameters() != learner.block:
                raise LinkError("the device does not hold the parameters that it was sent.", "Try again.")
            return Transfer(model, held.port, differed, kept)


class _LinkCommands:
    """What ``LiveCommands`` does, for the link firmware."""

    def __init__(self, wire: Wire, timeout_s: float) -> None:
        self._device = Device(Channel(wire, timeout_s))

    def read_parameters(self) -> bytes:
        return teaching.read_parameters(self._device)

    def write_parameters(self, block: bytes) -> bool:
        teaching.write_parameters(self._device, block)
        return teaching.keep_parameters(self._device)
