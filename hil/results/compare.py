"""Where a device's decisions part from the reference's, and in which stage."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from myoedge.board.link.device import Device
from myoedge.board.link.protocol import Mode, parse_trace
from myoedge.board.link.steps import first_deciding_step
from myoedge.controller.hand import Hand
from myoedge.controller.movement import move_hand
from myoedge.core.arrays import Bools, Int16s, Numbers
from myoedge.core.decision import FIELDS
from myoedge.model import Decisions, Model

_TRACE_TRIES = 8
_NOTHING = np.zeros(0, np.int16)

_Comparison = tuple[str, str, Numbers, Numbers, Sequence[object]]
"""A stage, what it gives, the device's values, the reference's, and their names."""


@dataclass(frozen=True)
class Mismatch:
    """The first decision that differs, and the earliest stage that is to blame."""

    file: str
    window: int
    """The decision's number in its recording, from 1."""
    sample: int
    """The window's last frame in its file, from 0, as ``predict`` has it."""
    stage: str
    """filter, motion, features, classifier, control or hand; unknown when a trace could not tell."""
    detail: str

    def __str__(self) -> str:
        return f"{self.file}, window {self.window} (sample {self.sample}), stage {self.stage}: {self.detail}"


def agreement(results: Numbers, reference: Decisions, lead: int) -> Bools:
    """For each decision that has come, whether all of it is right. ``lead`` steps come before the first."""
    rows = results[lead:]
    agreed: Bools = (rows["decided"] == 1) & fields_agree(rows, reference)
    agreed[:1] &= not results[:lead]["decided"].any()
    return agreed


def fields_agree(rows: Numbers, reference: Decisions) -> Bools:
    """For each row, whether all the fields of a decision that it has equal the reference's."""
    same = (rows[name] == reference[name][: len(rows)] for name in _sent(rows))
    return np.asarray(np.all([each.all(axis=tuple(range(1, each.ndim))) for each in same], axis=0))


def hand_agreement(rows: Numbers, hand: Hand, reference: Decisions) -> tuple[Bools, str]:
    """For each decision that has come, whether every servo's angle and pulse is right, and the first that is not."""
    movement = move_hand(hand, reference)
    got = np.hstack([rows["servo_angles"], rows["pulses_us"]])
    expected = np.hstack([movement.angles, movement.pulses_us])[: len(rows)]
    names = [f"the {what} of {servo}" for what in ("angle", "pulse") for servo in hand.columns]
    differences = (
        f"{names[at]} is {got[row, at]} on the device and {expected[row, at]} in the reference"
        for row, at in np.argwhere(got != expected)
    )
    return np.asarray((got == expected).all(axis=1)), next(differences, "")


def _sent(results: Numbers) -> list[str]:
    """The decision's fields that this device's firmware knows."""
    return [name for name in FIELDS if name in (results.dtype.names or ())]


def trace_stage(
    device: Device,
    model: Model,
    steps: Sequence[bytes],
    reference: Decisions,
    window: int,
    push: bool,
    first_frame: int,
) -> tuple[str, str]:
    """Replay up to one decision with traces on. Returns the first stage that differs, and how."""
    steps = steps[: first_deciding_step(model.geometry) + window + 1]
    traces: list[bytes | None] = [None] * len(steps)
    for _ in range(_TRACE_TRIES):  # A lost reply takes its trace with it, so fill the gaps.
        run = device.run(steps, Mode.TRACE, push=push)
        traces = [new if old is None else old for old, new in zip(traces, run.traces, strict=True)]
        if None not in traces:
            break
    comparisons = chain(
        _filtered(model, reference, window, traces, first_frame),
        _decided(model, reference, window, traces[-1], run.results),
    )
    for stage, name, got, expected, numbers in comparisons:
        if len(got) != len(expected):
            return stage, f"the device has {len(got)} values of {name}, the reference {len(expected)}"
        if len(wrong := np.flatnonzero(got != expected)):
            at = wrong[0]
            if stage != "filter" and None in traces:
                return "unknown", "the link lost part of the trace"
            return (
                stage,
                f"{name} {numbers[at]} is {got[at]} on the device and {expected[at]} in the reference",
            )
    return "unknown", "it did not happen again under a trace, which suggests a stack overflow or unset memory"


def _filtered(
    model: Model, reference: Decisions, window: int, traces: Sequence[bytes | None], first_frame: int
) -> Iterator[_Comparison]:
    """Each lane of each step whose trace came, up to the window's end."""
    step, end = model.geometry.step, int(reference.ends[window])
    for number, trace in enumerate(traces):
        if trace is None:
            continue
        values, start, stop = parse_trace(trace), number * step, min((number + 1) * step, end)
        samples = range(first_frame + start, first_frame + stop)
        for lane, channel in enumerate(model.front.lane_channels):
            got = values.get(("filter", lane), _NOTHING)[: len(samples)]
            expected = reference.filtered[start:stop, lane]
            yield "filter", f"channel {channel + 1}, filtered sample", got, expected, samples


def _decided(
    model: Model, reference: Decisions, window: int, trace: bytes | None, results: Numbers
) -> Iterator[_Comparison]:
    """What follows the filter in the last step, in the order of the pipeline."""
    front, result, steps = model.front, results[-1], range(1, len(results) + 1)
    due = np.arange(len(results)) >= first_deciding_step(model.geometry)
    yield "control", "the number of decisions in step", results["decided"], due * 1, steps

    def fields_of(stage: str) -> Iterator[_Comparison]:
        for field in (FIELDS[name] for name in _sent(results) if FIELDS[name].stage == stage):
            got, expected = np.ravel(result[field.name]), np.ravel(reference[field.name][window])
            if field.each:
                what = f"the {field.name.removesuffix('s')} of"
                yield stage, what, got, expected, getattr(model.legend, field.each)
            else:
                yield stage, "the", got, expected, (field.name,)

    yield from fields_of("motion")
    if trace is not None:
        features = parse_trace(trace).get(("features", 0), _NOTHING)
        yield "features", "feature", features, reference.features[window], front.feature_names
    yield from fields_of("classifier")
    yield from fields_of("control")


def known_classes(sent: Numbers, model: Model) -> Int16s:
    """A device's labels or actions, with -1 for any that is no class of the model's."""
    return np.where((sent >= 0) & (sent < len(model.classes)), sent, -1).astype(np.int16)
