"""Labels from a schedule of cues or from an events file, and trimming after each cue."""

import csv
import itertools
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from myoedge.arrays import Floats
from myoedge.data.headings import SECONDS, role_of, time_unit_of, words
from myoedge.data.names import label_text
from myoedge.data.options import CueSchedule
from myoedge.data.readers.cells import legacy, number
from myoedge.data.readers.dialect import is_filler
from myoedge.data.readers.text import text_pieces
from myoedge.data.readers.wrapping import most
from myoedge.data.recording import UNLABELLED, Recording
from myoedge.data.runs import runs
from myoedge.data.sources import Source
from myoedge.data.take import Take, Words
from myoedge.errors import InputError

EVENTS_FILE = re.compile(r"(.*[_.-])?events\.(tsv|csv|txt)", re.IGNORECASE)

_MAX_EVENTS = 100_000
_FIELDS = {
    "onset": "onset", "start": "onset", "begin": "onset", "time": "onset", "from": "onset", "duration": "duration",
    "length": "duration", "end": "end", "stop": "end", "offset": "end", "to": "end", "event": "label",
    "name": "label", "description": "label", "file": "file", "filename": "file", "recording": "file",
}  # fmt: skip


@dataclass(frozen=True)
class Event:
    onset_s: float
    end_s: float
    label: str
    repetition: int | None = None
    file: str = ""
    """The end of the name of the recording that it is for. Empty for all."""


def scheduled(schedule: CueSchedule, seconds: float) -> list[Event]:
    """The events of a schedule, for a recording of that length."""
    period = schedule.hold_s + schedule.rest_s
    cycle_s = schedule.cycle_s or period * len(schedule.labels)
    cycles = min(schedule.cycles or _MAX_EVENTS, math.ceil((seconds - schedule.start_s) / cycle_s))
    events = []
    for cycle, (turn, label) in itertools.product(range(cycles), enumerate(schedule.labels)):
        onset = schedule.start_s + cycle * cycle_s + turn * period
        events.append(Event(onset, onset + schedule.hold_s, label_text(label), cycle + 1))
        if schedule.rest_label:
            events.append(Event(onset + schedule.hold_s, onset + period, schedule.rest_label, cycle + 1))
    return events


def events_beside(source: Source) -> Source | None:
    """The events file that is named after a recording, as BIDS has it."""
    stem = re.sub(r"_(emg|eeg)$", "", source.path.stem)
    names = (f"{stem}{mark}events{suffix}" for mark in "_." for suffix in (".tsv", ".csv"))
    return next(filter(None, map(source.beside, names)), None)


def _field(heading: str) -> str | None:
    if "_".join(words(heading)) == "trial_type" or role_of(heading) == "label":
        return "label"
    return "repetition" if role_of(heading) == "repetition" else _FIELDS.get("".join(words(heading)[:1]))


def read_events(source: Source, encoding: str | None) -> list[Event]:
    """Rows of onset, duration or end, and label. With neither, an event lasts until the next one."""
    lines = [
        legacy(line)
        for line in itertools.islice(
            itertools.chain.from_iterable(text_pieces(source, encoding)), _MAX_EVENTS + 1
        )
    ]
    filled = [(at, line) for at, line in enumerate(lines, 1) if not is_filler(line)]
    texts = [line for _, line in filled]
    delimiter = next((mark for mark in "\t;," if most(texts, mark)), " ")
    try:
        rows = [
            (
                at,
                [
                    cell.strip()
                    for cell in next(
                        csv.reader([line], delimiter=delimiter, skipinitialspace=delimiter == " ")
                    )
                ],
            )
            for at, line in filled
        ]
    except csv.Error:
        rows = []
    header = next(
        (place for place, (_, row) in enumerate(rows[:20]) if {"onset", "label"} <= set(map(_field, row))),
        None,
    )
    if header is None or len(lines) > _MAX_EVENTS:
        raise InputError(
            f"{source.name} is not a list of events.\n"
            f"Give it the header onset,duration,label (in seconds), and at most {_MAX_EVENTS:,} rows."
        )
    headings = rows[header][1]
    units = rows[header + 1][1] if rows[header + 1 :] else []
    if any(map(time_unit_of, units)) and not re.search(r"\d", "".join(units)):
        headings = [
            f"{name} {unit}" if time_unit_of(unit) else name
            for name, unit in itertools.zip_longest(headings, units, fillvalue="")
        ]
        header += 1
    columns = {_field(heading): at for at, heading in reversed(list(enumerate(headings)))}
    events = [_event(source.name, at, row, headings, columns) for at, row in rows[header + 1 :]]
    if not any(each.label for each in events):
        raise InputError(
            f"{source.name} lists no labelled event.\nGive each row an onset, a duration and a label."
        )
    events.sort(key=lambda each: (each.file, each.onset_s))
    if "duration" in columns or "end" in columns:
        return events
    ends = [
        later.onset_s if later.file == each.file else math.inf for each, later in itertools.pairwise(events)
    ]
    return [replace(each, end_s=end) for each, end in zip(events, [*ends, math.inf], strict=False)]


def _event(
    name: str, line: int, row: Sequence[str], headings: Sequence[str], columns: dict[str | None, int]
) -> Event:
    cells = {field: row[at] if at < len(row) else "" for field, at in columns.items()}

    def seconds(field: str) -> float:
        unit = SECONDS[time_unit_of(headings[columns[field]]) or "s"]
        value = (
            0.0
            if field == "duration" and cells[field].lower() == "n/a"
            else number(cells[field].replace(",", "."))
        )
        if not math.isfinite(value) or "sample" in words(headings[columns[field]]):
            raise InputError(
                f"line {line} of {name} has no {field} in seconds.\nMend that line, or the header."
            )
        return value * unit

    onset = seconds("onset")
    end = onset + seconds("duration") if "duration" in cells else seconds("end") if "end" in cells else onset
    if end < onset:
        raise InputError(f"the event on line {line} of {name} ends before it starts.\nMend that line.")
    repetition = cells.get("repetition", "")
    counted = int(repetition) if repetition.isdecimal() and len(repetition) < 10 else None
    return Event(onset, end, label_text(cells["label"]), counted, cells.get("file", ""))


def with_events(take: Take, events: Sequence[Event], rate_hz: float | None) -> Take:
    """The take, labelled by the events that are for it. Its own time stamps count, where it has them."""
    if rate_hz is None:
        raise InputError(
            f"{take.about.name} does not state its rate, so cues cannot be placed.\nGive --rate."
        )
    name = f"/{take.about.name}"
    events = [
        each
        for each in events
        if not each.file
        or f"/{each.file}" in (name[-len(each.file) - 1 :], name.rpartition(".")[0][-len(each.file) - 1 :])
    ]
    frames = len(take.samples)
    times: Floats = (
        np.arange(frames) / rate_hz if take.times_s is None else np.maximum.accumulate(take.times_s)
    )
    names = ("", *dict.fromkeys(each.label for each in events))
    codes, repetitions = np.zeros(frames, np.int32), np.zeros(frames, np.int32)
    late = 0
    for event in events:
        start, stop = np.searchsorted(times, [event.onset_s - 1e-7, event.end_s - 1e-7])
        codes[start:stop], repetitions[start:stop] = names.index(event.label), event.repetition or 0
        late += start >= frames
    about = take.about.faulting(f"{late} of {len(events)} events start after its end") if late else take.about
    marks = repetitions if repetitions.any() else take.repetitions
    return replace(take, about=about, labels=Words(codes, names), repetitions=marks)


def trimmed(recording: Recording, after_cue: int, before_end: int) -> Recording:
    """With so many frames unlabelled at the start and the end of each contraction."""
    labels, marks = recording.labels.copy(), recording.repetitions
    for start, stop in runs(recording.labels, *(() if marks is None else (marks,))):
        labels[start : min(start + after_cue, stop)] = UNLABELLED
        labels[max(stop - before_end, start) : stop] = UNLABELLED
    return replace(recording, labels=labels)
