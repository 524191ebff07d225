"""Replay recordings through a board, and compare every decision with the reference."""

import contextlib
from dataclasses import replace

from myoedge.board.build.firmware import Edit
from myoedge.board.catalogue.board import Board
from myoedge.board.link.errors import LinkError
from myoedge.data.recording import Dataset
from myoedge.errors import unknown
from myoedge.evaluation import data_for
from myoedge.hil.figures import with_figures
from myoedge.hil.gate import Limits, judge
from myoedge.hil.result import Result
from myoedge.hil.rig import Rig, hold
from myoedge.hil.session import Session
from myoedge.model import Model
from myoedge.progress import Progress, silent

FEEDS = ("step", "push")


def replay(
    model: Model,
    dataset: Dataset,
    board: str | Board | Rig = "emu-m4",
    *,
    port: str | None = None,
    compiler: str | None = None,
    feed: str = "step",
    stages: bool = False,
    realtime: bool = False,
    limits: Limits | None = None,
    edit: Edit | None = None,
    progress: Progress = silent,
) -> Result:
    """A fault of the link or the device does not raise: the result has ``error``, and all that came before it.

    ``feed`` is the call that is timed; a device with no room for a step is always pushed. ``stages`` replays
    everything once more to time each stage. ``edit`` changes the generated sources before they are built.
    """
    if feed not in FEEDS:
        raise unknown("--feed", feed, FEEDS)
    dataset, limits = data_for(model, dataset), limits or Limits()
    with contextlib.nullcontext(board) if isinstance(board, Rig) else hold(board, port) as rig:
        if limits.baseline:
            limits.baseline.require(rig.board.name)
        result, session = _blank(model, dataset, rig), None
        try:
            with rig.connect(model, compiler, edit) as connection:
                result = replace(result, image=connection.image)
                session = Session(connection.device, rig.board, model, dataset, feed == "push")
                session.replay(stages, realtime, progress)
        except LinkError as error:
            result = replace(result, error=str(error))
    if session:
        result = with_figures(result, session, rig.baud, realtime)
    return replace(result, checks=judge(result, limits))


def _blank(model: Model, dataset: Dataset, rig: Rig) -> Result:
    emulated = "host" if rig.board.emulator == "native" else "emulator"
    source = emulated if rig.port is None or (rig.board.emulator and emulated == "emulator") else "port"
    expected = sum(len(model.geometry.ends(len(each.samples))) for each in dataset.recordings)
    return Result(rig.board.name, source, model.fingerprint, expected, simulated=dataset.simulated)
