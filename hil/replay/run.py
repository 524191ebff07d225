"""Replay recordings through a board, and compare every decision with the reference."""

import contextlib
import hashlib
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from myoedge.arguments import DataLike, ModelLike, as_model_and_dataset
from myoedge.board.build.firmware import Edit
from myoedge.board.catalogue.board import Board
from myoedge.board.catalogue.load import find_board
from myoedge.board.link.channel import TIMEOUT_S
from myoedge.board.link.errors import LinkError
from myoedge.board.link.lock import LOCK_WAIT_S
from myoedge.controller.hand import Hand, as_hand
from myoedge.core.errors import InputError
from myoedge.core.files import PathLike
from myoedge.core.progress import Progress, silent
from myoedge.data.recording import Dataset
from myoedge.hil.boards.held_board import HeldBoard, hold
from myoedge.hil.boards.taught import TAUGHT, model_to_replay
from myoedge.hil.checks.gate import Limits, judge
from myoedge.hil.replay.application.feeds import LINK_FEEDS, choose_feed
from myoedge.hil.replay.application.run import replay_application
from myoedge.hil.replay.figures import with_figures
from myoedge.hil.replay.session import Session
from myoedge.hil.results.result import Result
from myoedge.matching import data_for
from myoedge.model import Model

_NOT_THE_LOOP = (
    "the link feeds a state of its own, so the firmware's own loop was not tested. The tap tests it."
)


def replay(
    model: ModelLike,
    dataset: DataLike,
    board: str | Board | HeldBoard = "emu-m4",
    *,
    port: str | None = None,
    compiler: str | None = None,
    feed: str | None = None,
    firmware: PathLike | None = None,
    pins: Sequence[str] = (),
    stages: bool = False,
    realtime: bool = False,
    limits: Limits | None = None,
    hand: Hand | None = None,
    edit: Edit | None = None,
    baud: int | None = None,
    timeout_s: float = TIMEOUT_S,
    wait_s: float = LOCK_WAIT_S,
    progress: Progress = silent,
) -> Result:
    """A fault of the link or the device does not raise: the result has ``error``, and all that came before it.

    ``feed`` is the call that is timed; a device with no room for a step is always pushed. ``stages`` replays
    everything once more to time each stage. ``edit`` changes the generated sources before they are built.
    With a ``hand`` from ``plan_hand``, the device's servo angles and pulses are compared too.

    ``firmware`` is your own application, as an ELF file or as sources, for an emulated board. The feed ``tap``
    gives it frames through its tap, on a real board too, and ``adc`` plays them into ``pins``.
    """
    model, dataset = as_model_and_dataset(model, dataset, progress)
    dataset, limits = data_for(model, dataset), limits or Limits()
    if hand:
        as_hand(hand).check_planned_for(model.classes, model.geometry.step_ms)
    held = board if isinstance(board, HeldBoard) else None
    entry = board.board if isinstance(board, HeldBoard) else find_board(board)
    if limits.baseline:
        limits.baseline.require(entry.name)
    port = held.port if held else port
    feed, image = choose_feed(model, entry, port, feed=feed, firmware=firmware, pins=pins, compiler=compiler)
    if feed not in LINK_FEEDS:
        _refuse_link_options(feed, {"--stages": stages, "--realtime": realtime, "--rig": hand, "edit": edit})
    result, session = blank_result(model, dataset, entry, port), None
    try:
        with contextlib.ExitStack() as stack:
            held = held or stack.enter_context(
                hold(entry, port, baud=baud, timeout_s=timeout_s, wait_s=wait_s)
            )
            held = replace(held, image=image)
            result = replace(result, port=held.port, image=image)
            if feed in LINK_FEEDS:
                connection = stack.enter_context(held.connect(model, compiler, edit, hand))
                result = replace(result, image=connection.image, notes=(_NOT_THE_LOOP,) * bool(firmware))
                given, model = model, model_to_replay(connection.device, model)
                if model.fingerprint != given.fingerprint:
                    result = replace(result, fingerprint=model.fingerprint, notes=(*result.notes, TAUGHT))
                session = Session(
                    connection.device, entry, model, dataset, feed == "push", hand, connection.cycle_log
                )
                session.replay(stages, realtime, progress)
            else:
                result = replay_application(replace(result, feed=feed), model, dataset, held, pins, progress)
    except LinkError as error:
        result = replace(result, error=str(error))
    if session and held:
        result = with_figures(result, session, held.baud, realtime)
    notes = limits.baseline.notes(result) if limits.baseline and not result.error else ()
    return replace(result, checks=judge(result, limits), notes=(*result.notes, *notes))


def _refuse_link_options(feed: str, options: dict[str, object]) -> None:
    if given := [name for name, value in options.items() if value]:
        raise InputError(
            f"{given[0]} needs the link firmware, and --feed {feed} runs an application.", "Leave it out."
        )


def _digest(dataset: Dataset) -> str:
    """Labels count by their names, so that a class that another folder adds changes nothing else."""
    parts = []
    for each in dataset.recordings:
        changes = np.flatnonzero(np.diff(each.labels, prepend=-2))
        cues = [(int(at), (*dataset.classes, None)[each.labels[at]]) for at in changes]
        digest = hashlib.sha256(repr((each.samples.shape, cues)).encode(errors="replace"))
        digest.update(np.ascontiguousarray(each.samples, "<f4").tobytes())
        digest.update(each.motion.samples.astype("<i2").tobytes() if each.motion else b"")
        parts.append(digest.digest())
    return hashlib.sha256(b"".join(sorted(parts))).hexdigest()[:16]


def blank_result(model: Model, dataset: Dataset, board: Board, port: str | None) -> Result:
    """What is known before a replay begins."""
    source = {None: "port", "native": "port" if port else "host"}.get(board.emulator, "emulator")
    expected = sum(len(model.geometry.ends(len(each.samples))) for each in dataset.recordings)
    simulated = dataset.simulated or model.simulated
    return Result(
        board.name,
        source,
        model.fingerprint,
        expected,
        port,
        simulated=simulated,
        data_digest=_digest(dataset),
    )
