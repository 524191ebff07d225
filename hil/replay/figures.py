"""A session's raw measurements as the figures of a result."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from myoedge.board.link.protocol import STAGES
from myoedge.control.measures import ControlScore, CuedStream, measure_control
from myoedge.core.arrays import Floats, Int16s
from myoedge.data.recording import Dataset, Recording
from myoedge.evaluation.scoring import score
from myoedge.evaluation.signal_report import count_faults
from myoedge.firmware_gen.c.assembly import footprint
from myoedge.hil.replay.session import Session
from myoedge.hil.results.compare import Mismatch
from myoedge.hil.results.cycles import Cycles
from myoedge.hil.results.energy import estimate_energy
from myoedge.hil.results.findings import Deadlines, LinkFigures, Replayed
from myoedge.hil.results.onset import from_cues, onset_frames, summarise_onsets
from myoedge.hil.results.result import Result
from myoedge.matching import class_numbers, model_cues
from myoedge.model import Model

LIGHTER = "Train with a longer --step, lighter --features or fewer --channels, or let --fit choose."
_BITS_PER_BYTE = 10


def with_figures(result: Result, session: Session, baud: int, realtime: bool) -> Result:
    """The result with every figure that the session got far enough to know."""
    result = _with_sizes(result, session)
    result = replace(
        result,
        self_test=session.self_test,
        servos=len(session.hand.joints) if session.hand else 0,
        feed="push" if session.push else "step",
    )
    if not any(len(each.ends) for each in session.replayed):
        return result
    result = with_decisions(result, session.model, session.dataset, session.replayed, session.first_mismatch)
    result = _with_cycles_and_energy(_with_times(result, session), session)
    deadlines = _deadlines(session) if realtime else None
    result = replace(result, link=_link(session, baud, result.source), deadlines=deadlines)
    return replace(result, notes=(*result.notes, *_notes(result, session)))


def too_slow(board: str, compute_ms: float, step_ms: float) -> str:
    """What to say of a model whose step takes longer to work out than to sample."""
    return (
        f"the model is too slow for {board}: each step of {step_ms:g} ms takes {compute_ms:.3g} ms to compute, so "
        f"live it would lose at least {100 * (1 - step_ms / compute_ms):.0f} % of its frames. {LIGHTER}"
    )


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
    estimate = footprint(session.model, session.board.core == "avr")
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


def with_decisions(
    result: Result, model: Model, dataset: Dataset, replayed: Sequence[Replayed], first: Mismatch | None
) -> Result:
    """The result with the decisions that came, however they were fed, and their score."""
    truth, labels, agreed = (
        np.concatenate([getattr(each, name) for each in replayed]).astype(np.int16)
        for name in ("truth", "labels", "agreed")
    )
    numbers = class_numbers(dataset.classes, model.classes)
    strangers = [name for name, number in zip(dataset.classes, numbers, strict=False) if number < 0]
    unscored = [f"not scored, as the model has no such class: {', '.join(strangers)}."] * bool(strangers)
    return replace(
        result,
        replayed=tuple(each for each in replayed if len(each.ends)),
        decisions=len(agreed),
        mismatches=int((agreed == 0).sum()),
        first_mismatch=first,
        score=score(truth, labels, len(model.classes)) if (truth >= 0).any() else None,
        control=_control(model, dataset, replayed),
        notes=(*result.notes, *unscored),
    )


def _control(model: Model, dataset: Dataset, replayed: Sequence[Replayed]) -> ControlScore | None:
    """A recording that the device did not finish is judged as far as it got."""
    streams = (
        CuedStream(
            each.recording.name,
            model_cues(model, dataset, each.recording)[: each.ends[-1] + model.geometry.step],
            each.ends,
            each.actions,
        )
        for each in replayed
        if each.actions is not None and len(each.ends) and not model.front.is_table
    )
    return measure_control(streams, model.rate_hz, model.geometry.step_ms, model.control.rest)


def with_delays(
    result: Result, model: Model, dataset: Dataset, compute_ms: float, is_estimate: bool
) -> Result:
    """The result with every time that has the compute time in it."""
    delays = [
        delay
        for each in result.replayed
        for delay in onset_frames(
            _starts(model, dataset, each.recording), each.ends, each.labels, model.control.rest
        )
    ]
    return replace(
        result,
        compute_ms=compute_ms,
        delay_ms=model.delay_ms + compute_ms,
        onsets=None if model.front.is_table else summarise_onsets(delays, model.rate_hz, compute_ms),
        estimated=(*result.estimated, "compute_ms", "delay_ms") if is_estimate else result.estimated,
    )


def _starts(model: Model, dataset: Dataset, recording: Recording) -> Int16s:
    """Each frame's cue. With ``--active``, the label's onset is timed from when the muscles start."""
    if not dataset.active_only and (recording.cues is not None or not dataset.trim_ms):
        return model_cues(model, dataset, recording)
    labels = class_numbers(dataset.classes, model.classes)[recording.labels]
    return from_cues(labels, round(dataset.trim_ms * model.rate_hz / 1000))


def _with_times(result: Result, session: Session) -> Result:
    model, meter = session.model, session.meter
    staged = [each.stage_costs for each in session.replayed if each.stage_costs is not None]
    columns = dict(zip(STAGES, np.concatenate(staged).T, strict=True)) if staged else {}
    clock, steps = session.timing()
    work = clock.summarise(session.deciding(steps))
    return replace(
        with_delays(result, model, session.dataset, work.p99 * clock.ms_per_unit, clock.is_estimate),
        cost=meter.summarise(_joined(session, "costs")),
        stage_costs={
            name: meter.summarise(costs)
            for name, costs in columns.items()
            if name != "motion" or model.front.motion
        },
        too_slow=not model.front.is_table and work.p50 * clock.ms_per_unit > model.geometry.step_ms,
    )


def _with_cycles_and_energy(result: Result, session: Session) -> Result:
    (clock, steps), board = session.timing(), session.board
    work = session.deciding(steps)
    result = replace(result, clock_hz=board.clock_hz)
    if clock.unit == "cycles":  # The device knows its clock better than the catalogue does.
        spread = clock.summarise(work)
        figures = round(spread.p50), round(spread.p99), round(spread.max)
        cycles = Cycles(*figures, "measured" if result.source == "port" else "emulated")
        cycles = cycles if clock is session.meter else replace(cycles, source="modelled")
        result = replace(result, cycles=cycles, clock_hz=round(1000 / clock.ms_per_unit))
    if not board.power:
        return result
    work_ms = float(work.mean()) * clock.ms_per_unit
    energy = estimate_energy(board.power, result.clock_hz, work_ms, session.model.geometry.step_ms)
    return replace(result, energy=energy, estimated=(*result.estimated, "energy_uj", "energy"))


def _notes(result: Result, session: Session) -> Iterator[str]:
    step_ms = session.model.geometry.step_ms
    faults = count_faults(*(np.concatenate(each) for each in zip(*session.faults, strict=True)))
    if faults.count:
        yield f"a fault left no action in {faults.describe()}."
    if result.too_slow:
        clock, steps = session.timing()
        yield too_slow(
            result.board, clock.summarise(session.deciding(steps)).p50 * clock.ms_per_unit, step_ms
        )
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
    period_ms, (clock, steps) = session.model.geometry.step_ms, session.timing()
    missed = sum(missed_deadlines((costs * clock.ms_per_unit).tolist(), period_ms) for costs in steps)
    return Deadlines(sum(map(len, session.step_costs)), missed, session.late)
