"""Labelled recordings as the holds of one lesson."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from myoedge.adaptation.teachable import learner_of
from myoedge.core.arrays import Int16s
from myoedge.core.errors import InputError, counted
from myoedge.core.schema import check_range
from myoedge.data.recording import Dataset, Motion, Recording
from myoedge.data.runs import runs
from myoedge.data.subsets import as_one_class
from myoedge.matching import class_numbers, data_for
from myoedge.model import Model

REACTION_MS = 700
"""From a prompt until the gesture is held."""
_QUICK_REACTION_MS, _KEPT_MS = 250, 1500
_MOST_OF_A_HOLD_S, _MOST_OF_A_GESTURE_S = 6, 20


@dataclass(frozen=True, eq=False)
class Hold:
    """A stretch of one gesture, which a device is sent from a reset signal."""

    gesture: int
    counts: Int16s
    motion: Motion | None
    skip: int
    decisions: int
    """That are heard, after those that are skipped."""


@dataclass(frozen=True, eq=False)
class Course:
    """Rest first, since the others are measured against it. A gesture's holds follow each other."""

    holds: tuple[Hold, ...]
    classes: tuple[str, ...]
    """The model's, with each new gesture's name in place of the spare slot that it takes."""


def plan_course(
    model: Model, dataset: Dataset, gesture: str | None = None, reaction_ms: float | None = None
) -> Course:
    """``gesture`` labels all of the data. ``reaction_ms`` is skipped at the start of every hold."""
    check_range("--reaction", reaction_ms, 0, 60_000)
    dataset = data_for(model, dataset)
    if gesture is not None:
        if not (gesture := str(gesture).strip()):
            raise InputError("--gesture is empty.", "Give the gesture's name.")
        dataset = as_one_class(dataset, gesture)
    classes = _with_new_gestures(model, dataset)
    numbers = class_numbers(dataset.classes, classes)
    holds: list[Hold] = []
    for recording in dataset.recordings:
        holds += _holds(model, recording, numbers[recording.labels], reaction_ms, dataset.trim_ms)
    if not holds:
        raise InputError(
            f"no gesture in the data lasts a whole window of {model.geometry.window_ms:g} ms.",
            "Give labelled recordings, or say which gesture was held with --gesture NAME.",
        )
    holds.sort(key=lambda hold: (hold.gesture != model.control.rest, hold.gesture))
    frames, kept = [0] * len(classes), []
    for hold in holds:
        if frames[hold.gesture] < _MOST_OF_A_GESTURE_S * model.rate_hz:
            frames[hold.gesture] += len(hold.counts)
            kept.append(hold)
    return Course(tuple(kept), classes)


def _with_new_gestures(model: Model, dataset: Dataset) -> tuple[str, ...]:
    numbers = class_numbers(dataset.classes, model.classes)
    used = np.unique(np.concatenate([np.unique(each.labels) for each in dataset.recordings]))
    new = [dataset.classes[label] for label in used if label >= 0 and numbers[label] < 0]
    taken = numbers[used]
    empty = [slot for slot in learner_of(model).parameters.empty_slots if slot not in taken]
    if len(new) > len(empty):
        raise InputError(
            f"the data have {counted(len(new), 'gesture')} that the model lacks ({', '.join(new)}), "
            f"and it has {counted(len(empty), 'spare slot')}.",
            "Leave some out with --where, or train with more --spare.",
        )
    names = dict(zip(empty, new, strict=False))
    return tuple(names.get(slot, name) for slot, name in enumerate(model.classes))


def _holds(
    model: Model, recording: Recording, labels: Int16s, reaction_ms: float | None, trim_ms: float
) -> Iterator[Hold]:
    counts, motion, geometry = model.counts(recording), model.front.motion_of(recording), model.geometry
    for start, stop in runs(labels):
        stop = min(stop, start + max(round(_MOST_OF_A_HOLD_S * model.rate_hz), 4 * geometry.window))
        due = len(geometry.ends(stop - start))
        if labels[start] < 0 or not due:
            continue
        skipped_ms = reaction_ms
        if skipped_ms is None:  # A file that starts with its gesture may have been cut to the hold.
            to_spare_ms = 1000 * (stop - start) / model.rate_hz - _KEPT_MS
            least_ms, most_ms = (_QUICK_REACTION_MS, REACTION_MS) if start else (0, _QUICK_REACTION_MS)
            skipped_ms = min(max(to_spare_ms, least_ms), most_ms) - trim_ms
        skip = min(max(round(skipped_ms / geometry.step_ms), 0), due)
        imu = motion and motion.between(start, stop, start)
        yield Hold(int(labels[start]), counts[start:stop], imu, skip, min(due - skip, 0xFFFF))
