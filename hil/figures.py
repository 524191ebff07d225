"""A session's raw measurements as the figures of a result."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from myoedge.arrays import Floats
from myoedge.board.link.protocol import STAGES
from myoedge.evaluation import class_numbers, score
from myoedge.firmware_gen.c.generate import footprint
from myoedge.hil.onset import from_cues, onset_frames, summarise_onsets
from myoedge.hil.result import Deadlines, LinkFigures, Result
from myoedge.hil.session import Session

_BITS_PER_BYTE = 10


def with_figures(result: Result, session: Session, baud: int, realtime: bool) -> Result:
    result = _with_sizes(result, session)
    result = replace(result, self_test=session.self_test, feed="push" if session.push else "step")
    if not any(len(each.ends) for each in session.replayed):
        return result
    result = _with_times(_with_decisions(result, session), session)
    deadlines = _deadlines(session) if realtime else None
    result = replace(result, link=_link(session, baud, result.source), deadlines=deadlines)
    return replace(result, notes=(*result.notes, *_notes(result, session)))


def missed_deadlines(compute_ms: Iterable[float], period_ms: float) -> int:
    """Steps that end after the next one is complete. A step that overruns delays those behind it."""
    missed, backlog_ms = 0, 0.0
    for each_ms in compute_ms:
        backlog_ms = max(0.0, backlog_ms + each_ms - period_ms)
        missed += backlog_ms > 0
    return missed


def _joined(session: Session, name: str) -> Floats:
    return np.concatenate([getattr(each, name) for each in session.replayed])


def _with_sizes(result: Result, session: Session) -> Result:
    hello, (used, watched) = session.device.hello, session.stack or (0, 0)
    estimate = footprint(session.model)
    unmeasured = {"flash_bytes": not hello.model_flash_bytes, "ram_bytes": not 0 < used < watched}
    overflow = f"the stack used all {watched} bytes that were free to watch, so it may have overflowed."
    return replace(
        result,
        flash_bytes=hello.model_flash_bytes or estimate.flash_bytes,
        ram_bytes=max(hello.state_bytes + used, estimate.ram_bytes * unmeasured["ram_bytes"]),
        state_bytes=hello.state_bytes,
        stack_bytes=used or None,
        estimated=tuple(name for name, guessed in unmeasured.items() if guessed),
        notes=(*result.notes, overflow) if 0 < watched <= used else result.notes,
    )


def _with_decisions(result: Result, session: Session) -> Result:
    truth, labels, agreed = (
        _joined(session, name).astype(np.int16) for name in ("truth", "labels", "agreed")
    )
    return replace(
        result,
        replayed=tuple(each for each in session.replayed if len(each.ends)),
        decisions=len(agreed),
        mismatches=int((agreed == 0).sum()),
        first_mismatch=session.first_mismatch,
        score=score(truth, labels, len(session.model.classes)) if (truth >= 0).any() else None,
    )


def _with_times(result: Result, session: Session) -> Result:
    model, meter = session.model, session.meter
    cost = meter.summarise(_joined(session, "costs"))
    staged = [each.stage_costs for each in session.replayed if each.stage_costs is not None]
    columns = dict(zip(STAGES, np.concatenate(staged).T, strict=True)) if staged else {}
    compute_ms = cost.p99 * meter.ms_per_unit
    numbers = class_numbers(session.dataset.classes, model.classes)
    trimmed = round(session.dataset.trim_ms * model.rate_hz / 1000)
    delays = [
        delay
        for each in result.replayed
        for delay in onset_frames(
            from_cues(numbers[each.recording.labels], trimmed), each.ends, each.labels, model.control.rest
        )
    ]
    return replace(
        result,
        cost=cost,
        stage_costs={
            name: meter.summarise(costs)
            for name, costs in columns.items()
            if name != "motion" or model.front.motion
        },
        compute_ms=compute_ms,
        delay_ms=model.delay_ms + compute_ms,
        onsets=None if model.front.is_table else summarise_onsets(delays, model.rate_hz, compute_ms),
        estimated=(*result.estimated, "compute_ms", "delay_ms") if meter.is_estimate else result.estimated,
    )


def _notes(result: Result, session: Session) -> Iterator[str]:
    model, classes = session.model, session.dataset.classes
    numbers = class_numbers(classes, model.classes)
    if strangers := [name for name, number in zip(classes, numbers, strict=False) if number < 0]:
        yield f"not scored, as the model has no such class: {', '.join(strangers)}."
    step_ms = model.geometry.step_ms
    if result.deadlines and result.link and result.link.round_trip_ms > step_ms:
        yield (
            f"the replay ran slower than real time: a round trip took {result.link.round_trip_ms:.1f} ms, "
            f"and a step lasts {step_ms:g}. Deadlines are judged by compute time alone."
        )


def _link(session: Session, baud: int, source: str) -> LinkFigures:
    round_trips_ms, traffic = _joined(session, "round_trips_ms"), session.device.channel.traffic
    link_ms = None
    if source != "emulator" and not session.meter.is_estimate:
        link_ms = max(
            0.0, float(np.median(round_trips_ms - _joined(session, "costs") * session.meter.ms_per_unit))
        )
    step_bytes = session.link_bytes / sum(map(len, session.step_costs))
    wire_ms = 1000 * _BITS_PER_BYTE * step_bytes / baud
    return LinkFigures(
        float(np.median(round_trips_ms)), link_ms, step_bytes, wire_ms, traffic.retries, traffic.restarts
    )


def _deadlines(session: Session) -> Deadlines:
    period_ms, ms_per_unit = session.model.geometry.step_ms, session.meter.ms_per_unit
    missed = sum(missed_deadlines((costs * ms_per_unit).tolist(), period_ms) for costs in session.step_costs)
    return Deadlines(sum(map(len, session.step_costs)), missed, session.late)
