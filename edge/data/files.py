"""From paths to takes: which files count, what their paths say, and where their labels come from."""

import contextlib
import math
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from myoedge.data.cues import EVENTS_FILE, Event, events_beside, read_events, scheduled, with_events
from myoedge.data.layouts import Layout, recognise
from myoedge.data.limits import MAX_VALUES
from myoedge.data.options import DataOptions
from myoedge.data.pathlabels import guess_tags
from myoedge.data.pattern import match_pattern
from myoedge.data.readers.exports import MYO_COMPANIONS
from myoedge.data.readers.table import READERS, read_source
from myoedge.data.select import nothing_selected
from myoedge.data.sheets import roles_of, takes_of
from myoedge.data.sources import Source, find_sources, one_file, standing_apart
from myoedge.data.take import NoSignalError, Sheet, Take, Words
from myoedge.data.timing import read_clock
from myoedge.data.where import parse_where
from myoedge.errors import InputError
from myoedge.progress import Progress

_FEWEST_ROWS = 32


@dataclass(frozen=True)
class Expected:
    """What a model tells of the data that it is given."""

    rate_hz: float | None = None
    channels: int | None = None
    classes: Collection[str] = ()
    pattern: str | None = None
    """The pattern that it was trained with, which is used if it fits."""


@dataclass(frozen=True)
class _Entry:
    source: Source
    layout: Layout | None
    tags: dict[str, str]
    named_label: bool = False
    """The user's pattern gave the label."""


def read_takes(
    paths: Sequence[Path], options: DataOptions, expected: Expected, progress: Progress
) -> tuple[list[Take], list[str]]:
    """Every take under the paths, labelled, and notes on what was decided."""
    with contextlib.ExitStack() as stack:
        notes: list[str] = []
        entries = _entries(find_sources(paths, READERS, stack), options, expected, notes)
        entries = _chosen(entries, options)
        read = _read(entries, options, progress, notes)
        guesses = _guesses([entry for entry, _ in read], expected)
        read = [(entry, _placed(each, entry, guesses[0].get(entry.source.name, {}))) for entry, each in read]
        roles = roles_of([each for _, each in read if isinstance(each, Sheet)], options, expected.channels)
        events = read_events(one_file(Path(options.events)), options.encoding) if options.events else None
        takes = []
        while read:  # Each sheet is let go as soon as its take is made.
            entry, each = read.pop()
            for take in reversed(
                list(takes_of(each, roles.pop(), options)) if isinstance(each, Sheet) else [each]
            ):
                takes.append(_labelled(take, entry, options, events, expected, guesses[1]))
        _refuse_copies(entries)
        return takes[::-1], notes


def _passed_over(sources: Sequence[Source], why: str) -> list[str]:
    more = f" and {len(sources) - 1} more" if len(sources) > 1 else ""
    return [f"Passed over, as {why}: {sources[0].name}{more}."] if sources else []


def _entries(
    sources: list[Source], options: DataOptions, expected: Expected, notes: list[str]
) -> list[_Entry]:
    events = one_file(Path(options.events)).path if options.events else None
    companions = (EVENTS_FILE, MYO_COMPANIONS)
    signals = [
        each
        for each in sources
        if each.path != events and not any(kind.fullmatch(each.path.name) for kind in companions)
    ]
    signals = [
        each
        for each in signals
        if each.given or each.path.name not in ("metadata.json", "collection_details.json")
    ]
    if not signals:
        raise InputError(
            f"{sources[0].name} goes with a recording, but holds no EMG itself.\nName the EMG file, or its folder."
        )
    entries = [_Entry(source, *recognise(source)) for source in signals]
    pattern = options.pattern
    if (
        not pattern
        and expected.pattern
        and any(match_pattern(expected.pattern, each.path) is not None for each in signals)
    ):
        pattern = expected.pattern
    if pattern:
        found = [(entry, match_pattern(pattern, entry.source.path)) for entry in entries]
        entries = [
            replace(entry, tags=entry.tags | tags, named_label="label" in tags)
            for entry, tags in found
            if tags is not None
        ]
        if not entries:
            raise InputError(
                f"--pattern {pattern!r} fits no file. One of them is {signals[0].name}.\n"
                "Write the end of such a path, with {label} and {repetition} in place of what varies."
            )
        notes += _passed_over(
            [entry.source for entry, tags in found if tags is None], "the pattern does not fit"
        )
    elif any(entry.layout and entry.layout.alone for entry in entries):
        notes += _passed_over([entry.source for entry in entries if not entry.layout], "no part of the set")
        entries = [entry for entry in entries if entry.layout]
    notes += [
        f"Recognised {entry.layout.name}." for entry in entries if entry.layout and not entry.named_label
    ]
    return [
        replace(
            each, tags={"file": each.source.path.stem, "folder": each.source.path.parent.name} | each.tags
        )
        for each in entries
    ]


def _chosen(entries: list[_Entry], options: DataOptions) -> list[_Entry]:
    """Files that ``--where`` rules out by their paths are not read at all."""
    for condition in parse_where(options.where):
        # A file may hold labels and repetitions of its own, and is judged together with the others.
        if condition.key not in ("label", "repetition", "file", "folder") and all(
            condition.key in each.tags for each in entries
        ):
            kept = [entry for entry in entries if condition.accepts(entry.tags[condition.key])]
            if not kept:
                raise nothing_selected(condition, (entry.tags[condition.key] for entry in entries))
            entries = kept
    return entries


def _refuse_copies(entries: Sequence[_Entry]) -> None:
    """A set that comes raw and filtered, or in two formats, would otherwise be tested on what it was trained on."""
    for key in ("version", "format"):
        kinds = sorted({each.tags[key] for each in entries if each.layout and key in each.tags})
        if len(kinds) > 1:
            raise InputError(
                f"the same recordings are here as {' and as '.join(kinds)}.\n"
                f"Choose one, as with --where {key}={kinds[-1]}."
            )


def _read(
    entries: Sequence[_Entry], options: DataOptions, progress: Progress, notes: list[str]
) -> list[tuple[_Entry, Sheet | Take]]:
    read: list[tuple[_Entry, Sheet | Take]] = []
    barren: list[tuple[Source, InputError]] = []
    apart = standing_apart([entry.source for entry in entries])
    values = 0
    for done, entry in enumerate(entries):
        progress("Reading", done, len(entries))
        try:
            found = read_source(entry.source, options)
        except InputError as error:
            if not isinstance(error, NoSignalError) and entry.source.name not in apart:
                raise
            barren.append((entry.source, error))
            continue
        read += [(entry, each) for each in found]
        values += sum(math.prod(_shape(each)) for each in found)
        if values > MAX_VALUES:
            raise InputError(
                f"the data hold more than {MAX_VALUES:,} values.\nName fewer files, or choose some with --where."
            )
    progress("Reading", len(entries), len(entries))
    # A file with no signal that is named and placed like the recordings is a failed one, not a stray.
    kin = Counter((entry.source.path.parent, entry.source.suffix) for entry, _ in read)
    for source, failure in barren:
        alike = kin[source.path.parent, source.suffix] and any(
            letter.isdigit() for letter in source.path.stem
        )
        if source.given or not read or (alike and source.name not in apart):
            raise failure
    widths = {_shape(each)[1] for entry, each in read if entry.source.name not in apart}
    strays = {
        entry.source.name: entry.source
        for entry, each in read
        if entry.source.name in apart
        and widths
        and (_shape(each)[0] < _FEWEST_ROWS or _shape(each)[1] not in widths)
    }
    notes += _passed_over([source for source, _ in barren], "no recording")
    notes += _passed_over(list(strays.values()), "unlike the recordings")
    return [(entry, each) for entry, each in read if entry.source.name not in strays]


def _shape(read: Sheet | Take) -> tuple[int, ...]:
    return read.samples.shape if isinstance(read, Take) else (read.rows, len(read.columns))


def _guesses(entries: Sequence[_Entry], expected: Expected) -> tuple[dict[str, dict[str, str]], str]:
    bare = {
        entry.source.name: entry.source.path
        for entry in entries
        if "label" not in entry.tags and not entry.layout
    }
    if len({path.parent for name, path in bare.items() if "/" in name}) > 1:
        # A file beside the gestures' folders is in none of them.
        above = [name for name in bare if "/" not in name]
        bare = {name: path for name, path in bare.items() if "/" in name or 2 * len(above) >= len(bare)}
    tags, note = (
        guess_tags(list(bare.values()), expected.classes, all("/" in name for name in bare))
        if bare
        else ([], "")
    )
    return dict(zip(bare, tags, strict=True)), note


def _placed(read: Sheet | Take, entry: _Entry, guessed: dict[str, str]) -> Sheet | Take:
    """With what its path says. What the file states comes before that, except for the user's pattern."""
    about, layout = read.about, entry.layout
    about = replace(about, tags={**guessed, **about.tags, **entry.tags})
    if layout:
        about = replace(
            about,
            rate_hz=about.rate_hz or layout.rate_hz,
            volts_per_unit=about.volts_per_unit or layout.volts_per_unit,
        )
    return replace(read, about=about)


def _events(
    take: Take, entry: _Entry, options: DataOptions, rate_hz: float | None
) -> Iterator[Sequence[Event]]:
    """Each source of events for a take, the most binding first."""
    seconds = len(take.samples) / (rate_hz or 1) if take.times_s is None else float(take.times_s.max())
    if options.cues:
        yield scheduled(options.cues, seconds)
    if take.labels is None and not entry.named_label:
        if beside := events_beside(entry.source):
            yield read_events(beside, options.encoding)
        if entry.layout and entry.layout.cues:
            yield scheduled(entry.layout.cues, seconds)


def _labelled(
    take: Take,
    entry: _Entry,
    options: DataOptions,
    events: Sequence[Event] | None,
    expected: Expected,
    guess_note: str,
) -> Take:
    """Labels come from events or cues, else the pattern, else the file itself, else its path."""
    clock = read_clock(take.times_s) if take.times_s is not None else None
    rate_hz = options.rate_hz or take.about.rate_hz or (clock.rate_hz if clock else expected.rate_hz)
    events = next(_events(take, entry, options, rate_hz), None) if events is None else events
    label, about = take.about.tags.get("label"), take.about
    own = take.labels is not None and any(take.labels.names)
    if label is not None and "label" not in entry.tags and (own or events is not None):
        # The guess from the path was not needed, so its repetition is no better.
        several = events is not None or (take.labels is not None and len(take.labels.names) > 1)
        kept = {
            key: value
            for key, value in about.tags.items()
            if key != "repetition" or key in entry.tags or not several
        }
        take = replace(take, about=replace(about, tags=kept))
    if events is not None:
        return with_events(take, events, rate_hz)
    if label is not None and (not own or (entry.named_label and options.label_column is None)):
        note = (
            "The pattern's {label} overrules the labels inside the files."
            if own
            else ""
            if "label" in entry.tags
            else guess_note
        )
        return replace(take, about=about.noting(note), labels=Words.constant(label, len(take.samples)))
    if take.labels is not None and entry.layout and entry.layout.renamed:
        names = tuple(entry.layout.renamed.get(name, name) for name in take.labels.names)
        return replace(take, labels=Words(take.labels.codes, names))
    return take
