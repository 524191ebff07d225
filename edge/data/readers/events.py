"""Events files and cue files: reading them, and putting their times on a recording's clock."""

import csv
import itertools
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from myoedge.core.errors import InputError
from myoedge.data.cues import MAX_EVENTS, Event
from myoedge.data.headings import SECONDS, role_of, time_unit_of, words
from myoedge.data.names import label_text
from myoedge.data.readers.cells import clock_seconds, legacy, number
from myoedge.data.readers.delimited import text_pieces
from myoedge.data.readers.dialect import is_filler, is_number
from myoedge.data.readers.wrapping import most
from myoedge.data.sources import DataFile
from myoedge.data.take import Take

EVENTS_FILE = re.compile(r"(.*[_.-])?events\.(tsv|csv|txt)", re.IGNORECASE)

_FIELDS = {
    "onset": "onset", "start": "onset", "begin": "onset", "time": "onset", "from": "onset", "duration": "duration",
    "length": "duration", "end": "end", "stop": "end", "offset": "end", "to": "end", "event": "label",
    "prompt": "label", "marker": "label", "annotation": "label",
    "name": "label", "description": "label", "file": "file", "filename": "file", "recording": "file",
}  # fmt: skip


_SWITCHES = ("true", "false", "")
Row = tuple[int, list[str]]
"""A line's number and its cells."""


@dataclass(frozen=True)
class EventsFile:
    """Events with their times as the file has them, which may be another recording's time stamps."""

    events: tuple[Event, ...]
    has_unit: bool
    """The times are known to be in seconds."""
    stamped: bool
    """They are headed as time stamps, not as onsets."""
    extras: tuple[frozenset[str], ...]
    """The distinct cells of each column that is not a time, a label, a repetition or a file."""
    headings: tuple[str, ...]

    def placed(self, take: Take, seconds: float) -> tuple[Sequence[Event], str]:
        """The events in seconds from the take's start, by whichever clock puts them inside it, and a note."""
        unit, first = take.about.stamp_unit_s, take.about.first_stamp
        origin, factor = (first * unit, 1.0) if self.has_unit else (first, unit)
        if take.times_s is None or (origin, factor) == (0, 1):
            return self.events, ""
        moved = [
            replace(each, onset_s=(each.onset_s - origin) * factor, end_s=(each.end_s - origin) * factor)
            for each in self.events
        ]
        own, shared = (_outside(each, seconds) for each in (self.events, moved))
        if shared < own or (shared == own and self.stamped and factor == 1):
            return moved, "The times of the cues are taken to be on the clock of the recording's time column."
        return self.events, ""


def _outside(events: Sequence[Event], seconds: float) -> tuple[int, float]:
    """How many events start outside a recording, and how far from it the nearest is."""
    distances = [max(-each.onset_s, each.onset_s - seconds, 0) for each in events]
    return sum(map(bool, distances)), min(distances)


def events_beside(source: DataFile) -> DataFile | None:
    """The events file that is named after a recording, as BIDS has it."""
    stem = re.sub(r"_(emg|eeg)$", "", source.path.stem)
    names = (f"{stem}{mark}events{suffix}" for mark in "_." for suffix in (".tsv", ".csv"))
    return next(filter(None, map(source.beside, names)), None)


def _field(heading: str) -> str | None:
    role = role_of(heading)
    if "_".join(words(heading)) == "trial_type" or role == "label":
        return "label"
    named = _FIELDS.get("".join(words(heading)[:1]))
    return "repetition" if role == "repetition" else named or ("onset" if role == "time" else None)


def read_events(source: DataFile, encoding: str | None) -> EventsFile:
    """Rows of onset, duration or end, and label. With neither, an event lasts until the next one.

    With no column of labels, each distinct row of the other columns is a class.
    """
    headings, rows = _under_header(source.name, _rows(source, encoding))
    columns = {field: at for at, heading in reversed(list(enumerate(headings))) if (field := _field(heading))}
    cells = [[label_text(row[at]) if at < len(row) else "" for _, row in rows] for at in range(len(headings))]
    extras = [
        at
        for at, heading in enumerate(headings)
        if heading and not _field(heading) and not (role_of(heading) == "index" and len(set(cells[at])) > 2)
    ]
    # Beside cues that are numbers, a column of text is a remark.
    numeric = [at for at in extras if all(is_number(cell) or cell.lower() in _SWITCHES for cell in cells[at])]
    cues = [columns["label"]] if "label" in columns else numeric or extras
    if numeric and all(set(cells[at]) == {"0", "1"} for at in (*cues, *numeric)):
        cues = list({*cues, *numeric})  # One cue of several may be headed like labels, as "grasp" is.
    cues = sorted(cues, key=lambda at: headings[at].casefold())
    labels = _class_names([headings[at] for at in cues], [cells[at] for at in cues])
    if not any(labels):
        raise InputError(
            f"{source.name} lists no labelled event.", "Give each row an onset, a duration and a label."
        )
    events = [
        _event(source.name, row, label, headings, columns) for row, label in zip(rows, labels, strict=True)
    ]
    events.sort(key=lambda each: (each.file, each.onset_s))
    if "duration" not in columns and "end" not in columns:
        ends = [
            later.onset_s if later.file == each.file else math.inf
            for each, later in itertools.pairwise(events)
        ]
        events = [replace(each, end_s=end) for each, end in zip(events, [*ends, math.inf], strict=True)]
    heading = headings[columns["onset"]]
    has_unit = time_unit_of(heading) is not None or ":" in cells[columns["onset"]][0]
    distinct = tuple(frozenset(cells[at]) for at in extras)
    return EventsFile(tuple(events), has_unit, role_of(heading) == "time", distinct, tuple(headings))


def _rows(source: DataFile, encoding: str | None) -> list[Row]:
    """None, if the file is too long or is no table."""
    pieces = itertools.chain.from_iterable(text_pieces(source, encoding))
    lines = [legacy(line) for line in itertools.islice(pieces, MAX_EVENTS + 1)]
    filled = [(at, line) for at, line in enumerate(lines, 1) if not is_filler(line)]
    delimiter = next((mark for mark in "\t;,|" if most([line for _, line in filled], re.escape(mark))), " ")

    def cells(line: str) -> list[str]:
        [row] = csv.reader([line], delimiter=delimiter, skipinitialspace=True)
        return [cell.strip() for cell in row]

    try:
        return [(at, cells(line)) for at, line in filled] if len(lines) <= MAX_EVENTS else []
    except csv.Error:
        return []


def _under_header(name: str, rows: list[Row]) -> tuple[list[str], list[Row]]:
    """The headings, with any row of units joined to them, and the rows below."""
    timed = [place for place, (_, row) in enumerate(rows[:20]) if "onset" in map(_field, row)]
    labelled = [place for place in timed if "label" in map(_field, rows[place][1])]
    bare = [place for place in timed if len(rows[place][1]) == len(rows[-1][1]) > 1]
    header = next(iter(labelled + bare), None)
    if header is None:
        raise InputError(
            f"{name} is not a list of events.",
            f"Give it the header onset,duration,label (in seconds), and at most {MAX_EVENTS:,} rows.",
        )
    headings, below = rows[header][1], rows[header + 1 :]
    units = below[0][1] if below else []
    if any(map(time_unit_of, units)) and not re.search(r"\d", "".join(units)):
        pairs = itertools.zip_longest(headings, units, fillvalue="")
        return [f"{heading} {unit}" if time_unit_of(unit) else heading for heading, unit in pairs], below[1:]
    return headings, [row for row in below if row[1] != headings]


def _class_names(headings: Sequence[str], columns: Sequence[Sequence[str]]) -> list[str]:
    """For each row, the cues that are on, as in ``ring+thumb`` or ``wrist=-1``. With all off it is ``none``."""
    if len(columns) == 1:
        return list(columns[0])
    return [
        "+".join(
            heading if cell.lower() in ("1", "true") else f"{heading}={cell}"
            for heading, cell in zip(headings, row, strict=True)
            if cell.lower() not in ("0", "false", "")
        )
        or ("none" if any(row) else "")
        for row in zip(*columns, strict=True)
    ]


def _event(name: str, row: Row, label: str, headings: Sequence[str], columns: dict[str, int]) -> Event:
    line, texts = row
    cells = {field: texts[at] if at < len(texts) else "" for field, at in columns.items()}

    def seconds(field: str) -> float:
        text, heading = cells[field], headings[columns[field]]
        if field == "duration" and text.lower() == "n/a":
            return 0.0
        unit = SECONDS[time_unit_of(heading) or "s"]
        value = clock_seconds(text) if ":" in text else number(text.replace(",", ".")) * unit
        if not math.isfinite(value) or "sample" in words(heading):
            raise InputError(
                f"line {line} of {name} has no {field} in seconds.", "Mend that line, or the header."
            )
        return value

    onset = seconds("onset")
    end = onset + seconds("duration") if "duration" in cells else seconds("end") if "end" in cells else onset
    if end < onset:
        raise InputError(f"the event on line {line} of {name} ends before it starts.", "Mend that line.")
    repetition = label_text(cells.get("repetition", ""))
    counted = int(repetition) if repetition.isdecimal() and len(repetition) < 10 else None
    return Event(onset, end, label, counted, cells.get("file", ""))
