"""Replaying through a user's application, and the figures and checks that only such a replay has."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from myoedge.board.link.errors import LinkError
from myoedge.core.progress import Progress
from myoedge.data.recording import Dataset
from myoedge.hil.boards.held_board import HeldBoard
from myoedge.hil.replay.application.hints import explains, mistake
from myoedge.hil.replay.application.observed import Observations, Observed
from myoedge.hil.replay.application.through_adc import AdcFeed, check_range, wired_pins
from myoedge.hil.replay.application.through_tap import feed_tap, joined
from myoedge.hil.replay.figures import with_decisions, with_delays
from myoedge.hil.results.compare import known_classes
from myoedge.hil.results.findings import Application, Replayed, Spread
from myoedge.hil.results.result import Result
from myoedge.matching import window_labels
from myoedge.model import Model

_LABELS_ONLY = (
    "only what the lines show was compared. With the tap in the application, all of each decision is."
)


def replay_application(
    result: Result, model: Model, dataset: Dataset, held: HeldBoard, pins: Sequence[str], progress: Progress
) -> Result:
    """Fill in a blank result whose ``feed`` is ``tap`` or ``adc``."""
    recordings = [each for each in dataset.recordings if len(model.geometry.ends(len(each.samples)))]
    seen = Observations()
    if held.port is not None and len(recordings) > 1:
        recordings = [joined(recordings)]
        result = replace(result, expected_decisions=len(model.geometry.ends(len(recordings[0].samples))))
        seen.notes.append(
            "the recordings were played as one, as an application on a port cannot be started anew."
        )
    try:
        if result.feed == "adc" and held.image:
            seen.notes += filter(None, [check_range(model, recordings)])
            AdcFeed(model, held.board, held.image, wired_pins(model, held.board, pins)).feed(
                recordings, seen, progress
            )
        else:
            feed_tap(model, recordings, held, seen, progress)
    except LinkError as error:
        result = replace(result, error=str(error))
    return _with_figures(_with_sizes(result, seen), model, dataset, seen)


def _with_sizes(result: Result, seen: Observations) -> Result:
    """Of the whole image, as the model's share of another's build is not known."""
    if not result.image or result.image.ram_bytes is None:
        return result
    return replace(
        result,
        flash_bytes=result.image.flash_bytes,
        ram_bytes=result.image.ram_bytes + (seen.stack_bytes or 0),
        state_bytes=result.image.ram_bytes,
        stack_bytes=seen.stack_bytes,
        estimated=() if seen.stack_bytes else ("ram_bytes",),
    )


def _with_figures(result: Result, model: Model, dataset: Dataset, seen: Observations) -> Result:
    runs = [run for run in seen.runs if len(run.records)]
    output = None
    if runs:
        first = next(filter(None, (run.first_mismatch(model) for run in runs)), None)
        result = with_decisions(
            result, model, dataset, [_replayed(model, dataset, run) for run in runs], first
        )
        times_ms = np.concatenate([run.output_ms for run in runs]).clip(0)
        output = Spread(*np.percentile(times_ms, [50, 99, 100], method="inverted_cdf").round(3).tolist())
        result = with_delays(result, model, dataset, output.p99, seen.timed_by_estimate)
    application = Application(
        decisions_from=seen.source,
        initialised=seen.initialised,
        frames=sum(len(run.counts) for run in seen.runs),
        lost_frames=sum(_lost(model, run, seen.source) for run in seen.runs),
        rate_hz=seen.rate_hz,
        model_rate_hz=model.rate_hz,
        output_ms=output,
        hint=mistake(model, runs, seen.pin_order) or _doubt(model, runs, seen),
    )
    notes = (*result.notes, *seen.notes, *_notes(result, seen))
    return replace(result, application=application, self_test=seen.self_test, notes=notes)


def _replayed(model: Model, dataset: Dataset, run: Observed) -> Replayed:
    agreed = run.agreement()
    ends, unknown = run.reference.ends[: len(agreed)], np.full(len(agreed), np.nan)
    labels = known_classes(run.records["label"], model)
    actions = (
        known_classes(run.records["action"], model) if "action" in (run.records.dtype.names or ()) else None
    )
    truth = window_labels(model, dataset, run.recording, ends)
    return Replayed(
        run.recording, ends, truth, labels, agreed, unknown, unknown, output_ms=run.output_ms, actions=actions
    )


def _lost(model: Model, run: Observed, source: str) -> int:
    """Frames that the application drops show as decisions that fall further and further behind their windows.

    Some drift is only jitter. Scores that agree prove that, but labels alone do not.
    """
    is_exact = source == "tap" and run.agreement().all() and len(run.records) == len(run.reference)
    jitter = 0 if run.lags_are_exact else max(2, model.geometry.step // 4)
    return max(run.lost_frames, 0 if is_exact or run.drift <= jitter else run.drift)


def _doubt(model: Model, runs: Sequence[Observed], seen: Observations) -> str | None:
    """Labels alone may agree by chance with channels that are in the wrong order."""
    order = list(seen.pin_order)
    if seen.source != "lines" or order == sorted(order) or len(order) != model.channels:
        return None
    if not runs or not all(
        run.agreement().all() and explains(model, run, run.counts[:, order], whole=True) for run in runs
    ):
        return None
    what = (
        "reversed order"
        if order[::-1] == sorted(order)
        else f"the order {', '.join(str(n + 1) for n in order)}"
    )
    return (
        f"The application reads the pins in {what}, and these labels are the same in either order: "
        "check the order of the pins, or replay more gestures."
    )


def _notes(result: Result, seen: Observations) -> Iterator[str]:
    if seen.source == "lines" and result.decisions:
        yield _LABELS_ONLY
    if result.source == "host" and result.decisions:
        yield "frames that come too late are not counted on host, where this machine's own pauses would count."
