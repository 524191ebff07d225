"""Choosing part of a data set, and telling its repetitions apart."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from statistics import median_low

import numpy as np

from myoedge.arrays import Int32s
from myoedge.data.names import natural_key
from myoedge.data.recording import UNLABELLED, Dataset, Recording
from myoedge.data.runs import runs
from myoedge.data.where import Condition, matches, parse_where
from myoedge.errors import InputError, unknown


@dataclass(frozen=True)
class Contraction:
    """A stretch of one recording with one label."""

    recording: int
    start: int
    stop: int
    label: int
    repetition: str | None
    """As the data state it."""
    turn: int
    """Which contraction of its class this is, from 0. One that a gap has cut in two counts once."""


def contractions(dataset: Dataset) -> list[Contraction]:
    """Every labelled stretch, in order."""
    found = []
    turns: dict[int, int] = defaultdict(lambda: -1)
    before: Recording | None = None
    for index, recording in enumerate(dataset.recordings):
        marks = recording.repetitions
        for start, stop in runs(recording.labels, *(() if marks is None else (marks,))):
            label = int(recording.labels[start])
            if label != UNLABELLED:
                turns[label] += not (start == 0 and before is not None and _continues(before, recording))
                stated = recording.tags.get("repetition") if marks is None else str(marks[start])
                found.append(Contraction(index, start, stop, label, stated, turns[label]))
        before = recording
    return found


def _continues(before: Recording, after: Recording) -> bool:
    if before.name != after.name or after.first_frame <= before.first_frame or not len(before.labels):
        return False
    one, other = before.repetitions, after.repetitions
    return bool(
        before.labels[-1] == after.labels[0] and (one is None or other is None or one[-1] == other[0])
    )


def repetition_groups(dataset: Dataset) -> tuple[Int32s, ...]:
    """For each frame of each recording, an id from 0 that the frames of one repetition share.

    Leaving one id out leaves every class on both sides, where the data allow it.
    """
    found = contractions(dataset)
    return _paint(dataset, found, _stated_groups(found) or _counted_groups(found))


def _stated_groups(found: Sequence[Contraction]) -> list[int] | None:
    """The stated repetitions, if each class has several. Numbers that run on from class to class are ranked."""
    stated: dict[int, set[str]] = defaultdict(set)
    for each in found:
        if each.repetition is None:
            return None
        stated[each.label].add(each.repetition)
    if not stated or min(map(len, stated.values())) < 2:
        return None
    every = set[str]().union(*stated.values())
    shared = len(every) <= 1.5 * median_low(map(len, stated.values()))
    ranks = {
        label: {name: rank for rank, name in enumerate(sorted(every if shared else own, key=natural_key))}
        for label, own in stated.items()
    }
    ranked = [ranks[each.label][str(each.repetition)] for each in found]
    return ranked if shared else _level(found, ranked)


def _counted_groups(found: Sequence[Contraction]) -> list[int]:
    return _level(found, [each.turn for each in found])


def _level(found: Sequence[Contraction], ranks: Sequence[int]) -> list[int]:
    """Share out a class with more turns than the others, as rest has, over as many groups as they have."""
    totals: dict[int, int] = defaultdict(int)
    for each, rank in zip(found, ranks, strict=True):
        totals[each.label] = max(totals[each.label], rank + 1)
    groups = median_low(totals.values()) if totals else 1
    return [
        rank * min(groups, totals[each.label]) // totals[each.label]
        for each, rank in zip(found, ranks, strict=True)
    ]


def _paint(dataset: Dataset, found: Sequence[Contraction], ids: Sequence[int]) -> tuple[Int32s, ...]:
    """Unlabelled frames go with the contraction after them, or with the last one."""
    painted = tuple(np.zeros(len(recording.labels), np.int32) for recording in dataset.recordings)
    done = [0] * len(painted)
    for each, group in zip(found, ids, strict=True):
        painted[each.recording][done[each.recording] : each.stop] = group
        done[each.recording] = each.stop
    for groups, stop in zip(painted, done, strict=True):
        groups[stop:] = groups[stop - 1] if stop else 0
    return painted


def cut(recording: Recording, start: int, stop: int) -> Recording:
    """A stretch of a recording, with its labels and IMU samples."""
    motion, marks = recording.motion, recording.repetitions
    if motion is not None:
        first, last = np.searchsorted(motion.at, [start, stop])
        motion = replace(motion, samples=motion.samples[first:last], at=motion.at[first:last] - start)
    return replace(
        recording,
        samples=recording.samples[start:stop],
        labels=recording.labels[start:stop],
        repetitions=None if marks is None else marks[start:stop],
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


def select(dataset: Dataset, where: str | Iterable[str]) -> Dataset:
    """The part of a data set that meets conditions such as ``repetition=1,3,4`` and ``label!=0``.

    Where a file holds several labels, the others stay as unlabelled signal, so the filters see no cut.
    """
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


def nothing_selected(condition: Condition, present: Iterable[str]) -> InputError:
    """The error for a condition that no recording meets."""
    choices = ", ".join(sorted(set(present), key=natural_key)[:40]) or "nothing: the data have none"
    return InputError(f"--where {condition} leaves no data.\nChoose the {condition.key} from {choices}.")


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
    found = contractions(dataset)
    counted = _paint(dataset, found, _counted_groups(found))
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
