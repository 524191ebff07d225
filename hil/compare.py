"""Where a device's decisions part from the reference's, and in which stage."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from myoedge.arrays import Bools, Numbers
from myoedge.board.link.device import Device
from myoedge.board.link.protocol import Mode, parse_trace
from myoedge.board.link.steps import first_deciding_step
from myoedge.model import Decisions, Model

_TRACE_TRIES = 8


@dataclass(frozen=True)
class Mismatch:
    """The first decision that differs, and the earliest stage that is to blame."""

    file: str
    window: int
    """The decision's number in its recording, from 1."""
    sample: int
    """How many of the file's frames had arrived."""
    stage: str
    """filter, motion, features, classifier or control; unknown when a trace could not tell."""
    detail: str

    def __str__(self) -> str:
        return f"{self.file}, window {self.window} (sample {self.sample}), stage {self.stage}: {self.detail}"


def agreement(results: Numbers, reference: Decisions, lead: int) -> Bools:
    """For each decision that has come, whether all of it is right. ``lead`` steps come before the first."""
    rows = results[lead:]
    count = len(rows)
    agreed: Bools = rows["decided"] == 1
    for field, expected in (
        ("label", reference.labels),
        ("speed", reference.speed),
        ("power", reference.power),
    ):
        agreed &= rows[field] == expected[:count]
    agreed &= (rows["scores"] == reference.scores[:count]).all(axis=1)
    agreed &= (rows["angles"] == reference.angles[:count]).all(axis=1)
    agreed[:1] &= not results[:lead]["decided"].any()
    return agreed


def trace_stage(
    device: Device, model: Model, steps: Sequence[bytes], reference: Decisions, window: int, push: bool
) -> tuple[str, str]:
    """Replay up to one decision with traces on. Returns the first stage that differs, and how."""
    steps = steps[: first_deciding_step(model.geometry) + window + 1]
    traces: list[bytes | None] = [None] * len(steps)
    for _ in range(_TRACE_TRIES):  # A lost reply takes its trace with it, so fill the gaps.
        run = device.run(steps, Mode.TRACE, push=push)
        traces = [new if old is None else old for old, new in zip(traces, run.traces, strict=True)]
        if None not in traces:
            break
    for stage, name, got, expected, numbers in _comparisons(model, reference, window, traces, run.results):
        if len(got) != len(expected):
            return stage, f"the device has {len(got)} values of {name}, the reference {len(expected)}"
        if len(wrong := np.flatnonzero(got != expected)):
            at = wrong[0]
            if stage != "filter" and None in traces:
                return "unknown", "the link lost part of the trace"
            return (
                stage,
                f"{name} {numbers[at]}".rstrip()
                + f" is {got[at]} on the device and {expected[at]} in the reference",
            )
    return "unknown", "it did not happen again under a trace, which suggests a stack overflow or unset memory"


def _comparisons(
    model: Model, reference: Decisions, window: int, traces: Sequence[bytes | None], results: Numbers
) -> Iterator[tuple[str, str, Numbers, Numbers, Sequence[object]]]:
    """In the order of the pipeline: stage, what it gives, the device's values, the reference's, and their names."""
    step, end, front = model.geometry.step, int(reference.ends[window]), model.front
    nothing = np.zeros(0, np.int16)
    last = None
    for number, trace in enumerate(traces):
        last = None if trace is None else parse_trace(trace)
        frames = range(number * step, min((number + 1) * step, end))
        for lane, channel in enumerate(front.lane_channels if last is not None else ()):
            got = (last or {}).get(("filter", lane), nothing)[: len(frames)]
            expected = reference.filtered[frames.start : frames.stop, lane]
            yield (
                "filter",
                f"channel {channel + 1}, filtered sample",
                got,
                expected,
                range(frames.start + 1, end + 1),
            )
    result = results[-1]
    due = np.arange(len(results)) >= first_deciding_step(model.geometry)
    yield (
        "control",
        "the number of decisions in step",
        results["decided"],
        due * 1,
        range(1, len(results) + 1),
    )
    yield (
        "motion",
        "angle",
        result["angles"],
        reference.angles[window],
        front.motion.angle_names if front.motion else (),
    )
    if last is not None:
        yield (
            "features",
            "feature",
            last.get(("features", 0), nothing),
            reference.features[window],
            front.feature_names,
        )
    yield "classifier", "the score of", result["scores"], reference.scores[window], model.classes
    got = np.array([result["label"], result["power"], result["speed"]])
    expected = np.array([reference.labels[window], reference.power[window], reference.speed[window]])
    yield "control", "the", got, expected, ("label", "power", "speed")
