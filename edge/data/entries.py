"""Which of the files that were found are recordings, and what their paths say."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

from myoedge.core.errors import InputError, first_few
from myoedge.data.companions import find_cue_files, other_streams
from myoedge.data.kinds import UNREAD
from myoedge.data.layouts import LIBEMG, Layout, recognise
from myoedge.data.libemg import METADATA_FILES, class_names
from myoedge.data.options import DataOptions
from myoedge.data.pattern import match_pattern
from myoedge.data.readers.events import EVENTS_FILE
from myoedge.data.readers.exports import MYO_COMPANIONS
from myoedge.data.readers.physionet import parts_of_records
from myoedge.data.readers.table import unread
from myoedge.data.sources import DataFile, one_file
from myoedge.data.where import nothing_selected, parse_where


@dataclass(frozen=True)
class Entry:
    """A file that is to be read."""

    source: DataFile
    layout: Layout | None
    tags: dict[str, str]
    named_label: bool = False
    """The user's pattern gave the label."""
    cues: DataFile | None = None
    """The cue file that goes with it."""


def passed_over(sources: Sequence[DataFile], why: str) -> list[str]:
    """One note for all of these files, or none."""
    return [f"Passed over, as {why}: {first_few([each.name for each in sources], 1)}."] if sources else []


def _readable(sources: list[DataFile], notes: list[str]) -> list[DataFile]:
    """A file in a format that is not read is an error if it was named, or if there is nothing else."""
    foreign = [each for each in sources if each.suffix in UNREAD]
    others = [each for each in sources if each.suffix not in UNREAD]
    refused = [each for each in foreign if each.given or all(other.suffix == ".json" for other in others)]
    if refused:
        raise unread(refused[0], refused[0].suffix)
    for suffix in dict.fromkeys(each.suffix for each in foreign):
        notes += passed_over(
            [each for each in foreign if each.suffix == suffix], f"it is {UNREAD[suffix][0]}"
        )
    return others


def _recordings(
    sources: list[DataFile], options: DataOptions, notes: list[str]
) -> tuple[list[DataFile], dict[PurePosixPath, DataFile]]:
    """The files that are left without their companions, and the cue file of each that has one."""
    cues = find_cue_files(sources, options.encoding)
    events = one_file(Path(options.events)).path if options.events else None
    companions = {events, *cues.paths, *parts_of_records(sources)}
    signals = [
        each
        for each in sources
        if each.path not in companions
        and not any(kind.fullmatch(each.path.name) for kind in (EVENTS_FILE, MYO_COMPANIONS))
        and (each.given or each.path.name not in METADATA_FILES)
    ]
    if not signals:
        raise InputError(
            f"{sources[0].name} goes with a recording, but holds no EMG itself.",
            "Name the EMG file, or its folder.",
        )
    paired = {each.path for each in cues.by_recording.values()}
    if not events:
        unpaired = [each for each in sources if each.path in cues.paths - paired]
        notes += passed_over(
            unpaired, "it lists cues, but not for one recording (--events applies it to all)"
        )
    streams = other_streams(signals)
    notes += passed_over(streams, "another sensor's stream")
    dropped = {each.path for each in streams}
    return [each for each in signals if each.path not in dropped], cues.by_recording


def _with_class_names(entries: list[Entry], notes: list[str]) -> list[Entry]:
    """LibEMG's files are numbered, and their folders must agree on the names."""
    numbered = [
        each.layout is not None and each.layout.name == LIBEMG and not each.named_label for each in entries
    ]
    names = class_names([each.source for each in itertools.compress(entries, numbered)], notes)
    named = []
    for entry, is_numbered in zip(entries, numbered, strict=True):
        name = names.get(entry.source.path.parent, {}).get(entry.tags["label"]) if is_numbered else None
        named.append(replace(entry, tags=entry.tags | {"label": name}) if name else entry)
    return named


def list_entries(
    sources: list[DataFile], options: DataOptions, model_pattern: str | None, notes: list[str]
) -> list[Entry]:
    """The recordings, each with its layout and tags. A model's own pattern is used if it fits."""
    signals, cues = _recordings(_readable(sources, notes), options, notes)
    entries = [Entry(source, *recognise(source), cues=cues.get(source.path)) for source in signals]
    pattern = options.pattern
    if (
        not pattern
        and model_pattern
        and any(match_pattern(model_pattern, each.path) is not None for each in signals)
    ):
        pattern = model_pattern
    if pattern:
        found = [(entry, match_pattern(pattern, entry.source.path)) for entry in entries]
        entries = [
            replace(entry, tags=entry.tags | tags, named_label="label" in tags)
            for entry, tags in found
            if tags is not None
        ]
        if not entries:
            raise InputError(
                f"--pattern {pattern!r} fits no file. One of them is {signals[0].name}.",
                "Write the end of such a path, with {label} and {repetition} in place of what varies.",
            )
        notes += passed_over(
            [entry.source for entry, tags in found if tags is None], "the pattern does not fit"
        )
    elif any(entry.layout and entry.layout.alone for entry in entries):
        notes += passed_over([entry.source for entry in entries if not entry.layout], "no part of the set")
        entries = [entry for entry in entries if entry.layout]
    notes += [
        f"Recognised {entry.layout.name}." for entry in entries if entry.layout and not entry.named_label
    ]
    return [
        replace(
            each, tags={"file": each.source.path.stem, "folder": each.source.path.parent.name} | each.tags
        )
        for each in _with_class_names(entries, notes)
    ]


def chosen_entries(entries: list[Entry], options: DataOptions) -> list[Entry]:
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


def refuse_copies(entries: Sequence[Entry]) -> None:
    """A set that comes raw and filtered, or in two formats, would otherwise be tested on what it was trained on."""
    for key in ("version", "format"):
        kinds = sorted({each.tags[key] for each in entries if each.layout and key in each.tags})
        if len(kinds) > 1:
            raise InputError(
                f"the same recordings are here as {' and as '.join(kinds)}.",
                f"Choose one, as with --where {key}={kinds[-1]}.",
            )
