"""Replay recordings through a board, and compare every decision with the reference."""

import contextlib
from dataclasses import replace

from myoedge.board.build.firmware import Edit
from myoedge.board.catalogue.board import Board
from myoedge.board.catalogue.load import find_board
from myoedge.board.link.channel import TIMEOUT_S
from myoedge.board.link.errors import LinkError
from myoedge.board.link.lock import LOCK_WAIT_S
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
    baud: int | None = None,
    timeout_s: float = TIMEOUT_S,
    wait_s: float = LOCK_WAIT_S,
    progress: Progress = silent,
) -> Result:
    """A fault of the link or the device does not raise: the result has ``error``, and all that came before it.

    ``feed`` is the call that is timed; a device with no room for a step is always pushed. ``stages`` replays
    everything once more to time each stage. ``edit`` changes the generated sources before they are built.
    """
    if feed not in FEEDS:
        raise unknown("--feed", feed, FEEDS)
    dataset, limits = data_for(model, dataset), limits or Limits()
    rig = board if isinstance(board, Rig) else None
    entry = board.board if isinstance(board, Rig) else find_board(board)
    if limits.baseline:
        limits.baseline.require(entry.name)
    result, session = _blank(model, dataset, entry, rig.port if rig else port), None
    try:
        with contextlib.ExitStack() as stack:
            rig = rig or stack.enter_context(hold(entry, port, baud=baud, timeout_s=timeout_s, wait_s=wait_s))
            result = _blank(model, dataset, entry, rig.port)
            connection = stack.enter_context(rig.connect(model, compiler, edit))
            result = replace(result, image=connection.image)
            session = Session(connection.device, entry, model, dataset, feed == "push")
            session.replay(stages, realtime, progress)
    except LinkError as error:
        result = replace(result, error=str(error))
    if session and rig:
        result = with_figures(result, session, rig.baud, realtime)
    return replace(result, checks=judge(result, limits))


def _blank(model: Model, dataset: Dataset, board: Board, port: str | None) -> Result:
    source = {None: "port", "native": "port" if port else "host"}.get(board.emulator, "emulator")
    expected = sum(len(model.geometry.ends(len(each.samples))) for each in dataset.recordings)
    simulated = dataset.simulated or model.simulated
    return Result(board.name, source, model.fingerprint, expected, port, simulated=simulated)
