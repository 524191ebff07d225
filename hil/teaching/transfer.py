"""Pull a worn device's parameters, or push others to it, with no reflashing. It may run Live or the link firmware."""

import contextlib
import functools
from collections.abc import Callable, Iterator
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
from myoedge.board.link.wire import open_wire
from myoedge.core.errors import InputError
from myoedge.hil.boards.held_board import hold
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


@dataclass(frozen=True)
class _Reached:
    port: str
    read: Callable[[], bytes]
    write: Callable[[bytes], bool]

    def held(self, model: Model) -> Model:
        learner = learner_of(model)
        return with_parameters(model, read_block(self.read(), learner.identity, learner.parameters))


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
    model = as_model(model)
    with _reach(model, board, port, baud, timeout_s, wait_s) as device:
        held = device.held(model)
    return Transfer(held, device.port, held.fingerprint != model.fingerprint)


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
    model = as_model(model)
    with _reach(model, board, port, baud, timeout_s, wait_s) as device:
        before, block = device.held(model), learner_of(model).block
        kept = device.write(block)
        if device.read() != block:
            raise LinkError("the device does not hold the parameters that it was sent.", "Try again.")
    return Transfer(model, device.port, before.fingerprint != model.fingerprint, kept)


@contextlib.contextmanager
def _reach(
    model: Model,
    board: str | Board | None,
    port: str | None,
    baud: int | None,
    timeout_s: float,
    wait_s: float,
) -> Iterator[_Reached]:
    learner_of(model)
    with hold(board or "generic", port, baud=baud, timeout_s=timeout_s, wait_s=wait_s) as held:
        if held.port is None:
            raise InputError(
                f"{held.board.name} is emulated, so it starts afresh each time and has nothing to pull or push.",
                "Name a real board, or give --port.",
            )
        with open_wire(held.port, held.baud, timeout_s) as wire:
            if is_live(wire, timeout_s):
                live = LiveCommands(wire, timeout_s)
                yield _Reached(held.port, live.read_parameters, live.write_parameters)
                return
            device = Device(Channel(wire, timeout_s))

            def write(block: bytes) -> bool:
                teaching.write_parameters(device, block)
                return teaching.keep_parameters(device)

            yield _Reached(held.port, functools.partial(teaching.read_parameters, device), write)
