"""Feeding an application through its tap, on an emulated board or a real one."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from myoedge.board.link.device import require_fingerprint
from myoedge.board.link.errors import LinkError
from myoedge.board.link.tap import Tap, TapReply, tap_steps
from myoedge.core.progress import Progress
from myoedge.data.recording import Recording
from myoedge.hil.boards.held_board import HeldBoard
from myoedge.hil.replay.application.observed import Observations, Observed
from myoedge.hil.results.meter import meter_for
from myoedge.model import Model

NO_ANSWER = (
    "Check that it was built with MYOEDGE_TAP defined, that its loop reaches myoedge_tap_frame, "
    "and --port and --baud."
)


def feed_tap(
    model: Model, recordings: Sequence[Recording], held: HeldBoard, seen: Observations, progress: Progress
) -> None:
    """An emulated board is started anew for each recording. On a port there must be only one."""
    done, total = 0, sum(len(each.samples) for each in recordings)

    def on_frames(frames: int) -> None:
        progress(f"Replaying on {held.board.name}", done + frames, total)

    for recording in recordings:
        with held.channel() as channel:
            try:
                tap = Tap(channel)
            except LinkError as error:
                raise LinkError(error.cause, NO_ANSWER) from error
            require_fingerprint(tap.hello.fingerprint, model.fingerprint, "Export this one, and rebuild.")
            if tap.hello.frames:
                raise LinkError(
                    f"the application has had {tap.hello.frames:,} frames already, and its state is its own.",
                    "Reset the board before each replay.",
                )
            seen.initialised = tap.hello.initialised
            _run(model, recording, held, tap, seen, on_frames)
        done += len(recording.samples)


def _run(
    model: Model,
    recording: Recording,
    held: HeldBoard,
    tap: Tap,
    seen: Observations,
    on_frames: Callable[[int], None],
) -> None:
    meter, period_ms = meter_for(held.board, tap.hello), 1000 / model.rate_hz
    tick_ms = meter.per_tick * meter.ms_per_unit
    seen.timed_by_estimate = meter.is_estimate
    # This machine's own pauses are no fault of the application's, and a table's rows are never due.
    is_paced = held.board.emulator != "native" and not model.front.is_table
    tap.start(math.ceil(period_ms / tick_ms) if is_paced else 0)
    counts, motion = model.counts(recording), model.front.motion_of(recording)
    reference, record = model.decide(counts, motion), tap.hello.decision_type(model.legend)
    imu_values = model.front.motion.values if model.front.motion else 0
    decided: list[TapReply] = []
    lost = 0
    try:
        for number, step in enumerate(tap_steps(counts, motion, model.geometry, imu_values)):
            for reply in tap.feed(step, record.itemsize):
                lost = reply.lost_frames
                if reply.decisions > 1:
                    raise LinkError(
                        f"the application used {reply.decisions} decisions within one step.",
                        "Call myoedge_tap_decision once for each time that push returns true.",
                    )
                decided += [reply] * reply.decisions
            on_frames(min(number * model.geometry.step, len(counts)))
    finally:
        decided = decided[: len(reference)]
        lags = np.array([each.frames for each in decided], np.int64) - reference.ends[: len(decided)]
        output_ms = lags * period_ms + tick_ms * np.array([each.ticks for each in decided], np.float64)
        records = np.frombuffer(b"".join(each.decision for each in decided), record)
        seen.runs.append(
            Observed(recording, counts, reference, records, lags, output_ms, lost, lags_are_exact=True)
        )


def joined(recordings: Sequence[Recording]) -> Recording:
    """The recordings one after another, for an application that the harness cannot start anew."""
    first = recordings[0]
    starts = np.cumsum([0, *(len(each.samples) for each in recordings)])
    moving = [(each.motion, start) for each, start in zip(recordings, starts, strict=False) if each.motion]
    motion = None
    if moving:
        motion = replace(
            moving[0][0],
            samples=np.concatenate([each.samples for each, _ in moving]),
            at=np.concatenate([each.at + start for each, start in moving]),
        )
    return Recording(
        name=f"{first.name} and the {len(recordings) - 1} after it",
        samples=np.concatenate([each.samples for each in recordings]),
        labels=np.concatenate([each.labels for each in recordings]),
        motion=motion,
    )
