"""Parts of a loaded data set: by condition, by class or by time."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from myoedge.core.arrays import Int32s
from myoedge.core.errors import InputError, unknown
from myoedge.data.recording import UNLABELLED, Dataset, Recording
from myoedge.data.repetitions import counted_repetitions
from myoedge.data.runs import runs
from myoedge.data.where import Condition, matches, nothing_selected, parse_where


def as_one_class(dataset: Dataset, name: str) -> Dataset:
    """The data set with this label on every frame."""
    recordings = (replace(each, labels=np.zeros_like(each.labels)) for each in dataset.recordings)
    return replace(dataset, recordings=tuple(recordings), classes=(name,))


def cut(recording: Recording, start: int, stop: int) -> Recording:
    """A stretch of a recording, with its labels and IMU samples."""
    motion, marks = recording.motion and recording.motion.between(start, stop, start), recording.repetitions
    return replace(
        recording,
        samples=recording.samples[start:stop],
        labels=recording.labels[start:stop],
        repetitions=None if marks is None else marks[start:stop],
        cues=None if recording.cues is None else recording.cues[start:stop],
        motion=motion,
        first_frame=recording.first_frame + start,
    )


def without_unused_classes(dataset: Dataset) -> Dataset:
    """The same data, with only the classes that some frame has."""
    used = np.zeros(len(dataset.classes) + 1, bool)
    for recording in dataset.recordings:
        used[recording.labels] = True
    if used[:-1].all():
        return dataset
    renumbered = np.append(np.cumsum(used[:-1]) - 1, UNLABELLED).astype(np.int16)
    return replace(
        dataset,
        recordings=tuple(replace(each, labels=renumbered[each.labels]) for each in dataset.recordings),
        classes=tuple(name for name, kept in zip(dataset.classes, used[:-1], strict=True) if kept),
    )


def subset(dataset: Dataset, where: str | Iterable[str]) -> Dataset:
    """The part of a loaded data set that meets the conditions, as ``myoedge.select`` describes them."""
    conditions = parse_where(where)
    # Repetitions that are counted, not stated, must be counted before anything is left out.
    for condition in sorted(conditions, key=lambda each: each.key != "repetition"):
        present = _values(dataset, condition.key)
        chooser = {"label": _with_labels, "repetition": _with_repetitions}.get(condition.key, _with_tag)
        kept = tuple(chooser(dataset, condition))
        if not kept:
            raise nothing_selected(condition, present)
        absent = [each for each in condition.values if not any(matches(each, value) for value in present)]
        notes = [f"--where {condition}: no {condition.key} is {', '.join(absent)}."] if absent else []
        dataset = replace(dataset, recordings=kept, notes=(*dataset.notes, *notes))
    return without_unused_classes(dataset) if conditions else dataset


def _values(dataset: Dataset, key: str) -> set[str]:
    if key == "label":
        return set(dataset.classes)
    if key == "repetition":
        return {str(number) for marks in _repetitions(dataset) for number in _distinct(marks)}
    known = dict.fromkeys(["label", "repetition", *(tag for each in dataset.recordings for tag in each.tags)])
    if key not in known:
        raise InputError(f"{unknown('--where key', key, known)} Name others in --pattern, as {{{key}}}.")
    return {each.tags[key] for each in dataset.recordings if key in each.tags}


def _distinct(marks: Int32s | str) -> list[int] | list[str]:
    return [marks] if isinstance(marks, str) else [int(mark) for mark in np.unique(marks)]


def _repetitions(dataset: Dataset) -> list[Int32s | str]:
    """For each recording, its marks, else its tag, else the count of each class's contractions from 1."""
    stated = [
        each.tags.get("repetition") if each.repetitions is None else each.repetitions
        for each in dataset.recordings
    ]
    if all(marks is not None for marks in stated):
        return [marks for marks in stated if marks is not None]
    counted = counted_repetitions(dataset)
    return [own + 1 if marks is None else marks for marks, own in zip(stated, counted, strict=True)]


def _with_tag(dataset: Dataset, condition: Condition) -> Iterator[Recording]:
    return (each for each in dataset.recordings if condition.accepts(each.tags.get(condition.key)))


def _with_labels(dataset: Dataset, condition: Condition) -> Iterator[Recording]:
    wanted = np.array([*map(condition.accepts, dataset.classes), False])
    for recording in dataset.recordings:
        kept = wanted[recording.labels]
        if kept.any():
            yield replace(recording, labels=np.where(kept, recording.labels, UNLABELLED).astype(np.int16))


def _with_repetitions(dataset: Dataset, condition: Condition) -> Iterator[Recording]:
    for recording, marks in zip(dataset.recordings, _repetitions(dataset), strict=True):
        wanted = [mark for mark in _distinct(marks) if condition.accepts(str(mark))]
        if isinstance(marks, str):
            yield from [recording] * len(wanted)
        else:
            kept, marked = np.isin(marks, wanted), replace(recording, repetitions=marks)
            yield from (cut(marked, start, stop) for start, stop in runs(kept) if kept[start])
