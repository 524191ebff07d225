"""Deciding which columns are channels, labels and time.

Each column has one role, or ``None`` while nothing is known of it. Evidence is taken in order of strength, and
what is still ``None`` at the end is a channel:

1. The flags: ``--columns``, ``--label-column`` and ``--time-column``.
2. The format, such as an OpenBCI header (``Sheet.roles``).
3. The heading (``headings.py``).
4. The values (``behaviour.py``): a column that rises is time or a count, and one with long steps is labels
   (``label_columns.py``).

Files of one shape are judged together, since one file alone may hold a single class, and its label column then
looks like a dead channel. Every guess leaves a note, and a choice that is in doubt is an error.

The roles are:

``channel``, ``label``, ``repetition``, ``imu``
    What their names say.
``time``, ``clock``
    Time in any unit, and the time of day in seconds.
``counter``, ``index``
    Sample numbers, whose skips show lost samples. A format states the first, and the second is a guess.
``tag``
    A subject or a session, at whose changes the file is split.
``words``
    Text that may yet turn out to be the labels.
``other``, ``unused``
    Left out: the first with a note, and the second silently, because the format is known.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from myoedge.core.errors import InputError, first_few
from myoedge.data.behaviour import are_damaged_numbers, finite_values, holds_steps, rises, takes_turns
from myoedge.data.feature_rows import is_feature_table
from myoedge.data.headings import columns_named, roles_of_headings, words
from myoedge.data.label_columns import mark_labels, one_label
from myoedge.data.options import DataOptions
from myoedge.data.readers.dialect import is_number
from myoedge.data.take import Sheet, TextColumn


@dataclass(frozen=True)
class Roles:
    """The columns that have each role, numbered from 0."""

    channels: tuple[int, ...]
    label: int | None
    time: int | None
    counter: int | None
    repetition: int | None
    tags: tuple[int, ...]
    imu: tuple[int, ...]
    is_table: bool
    notes: tuple[str, ...]


def stated_roles(sheet: Sheet) -> tuple[str | None, ...]:
    """What the format, the headings and the kind of cell say of each column."""
    roles, headed = [], roles_of_headings(sheet.headings)
    for at, column in enumerate(sheet.columns):
        role = sheet.roles.get(at) or (headed[at] if headed else None)
        if at not in sheet.roles and role == "other" and _is_named_position(sheet, at):
            role = None
        if isinstance(column, TextColumn) and role not in ("label", "repetition", "tag", "imu", "unused"):
            role = "words" if any(column.names) and role in (None, "channel") else "other"
        roles.append(role)
    return tuple(roles)


def _is_named_position(sheet: Sheet, at: int) -> bool:
    """``position`` heads a joint's angle in some files, and the hand's gesture in others."""
    column = sheet.columns[at]
    return words(sheet.headings[at])[-1:] == ["position"] and (
        isinstance(column, TextColumn) or holds_steps([sheet], at, range(len(sheet.columns)))
    )


def decide_roles(sheets: Sequence[Sheet], options: DataOptions, model_channels: int | None) -> Roles:
    """The roles in sheets that have the same stated ones. Flags overrule headings, and headings guesses."""
    first = sheets[0]
    roles, notes = list(stated_roles(first)), list[str]()
    chosen = [at for text in options.columns for at in _find_columns(first, text, "--columns")]
    for role, flag, rivals in (
        ("label", options.label_column, ("label",)),
        ("time", options.time_column, ("time", "clock")),
    ):
        if flag is not None:
            roles = ["other" if each in rivals else each for each in roles]
            for at in [] if _is_none(flag) else _find_columns(first, flag, f"--{role}-column")[:1]:
                roles[at] = role
    for at in chosen:
        roles[at] = "channel"
    if options.time_column is None or not _is_none(options.time_column):
        _find_counters(sheets, roles)
    if not chosen:
        _check_channels(first, roles)
    if options.label_column is None or not _is_none(options.label_column):
        notes += mark_labels(sheets, roles, bool(chosen), model_channels)

    def having(*wanted: str | None) -> list[int]:
        return [at for role in wanted for at, each in enumerate(roles) if each == role]

    channels = list(dict.fromkeys(chosen)) or sorted(having("channel", None))
    if not channels or any(isinstance(sheet.columns[at], TextColumn) for sheet in sheets for at in channels):
        raise _no_signal(first, bool(channels))
    label = one_label(sheets, having("label"))
    time = next((at for at in having("time", "clock") if not isinstance(first.columns[at], TextColumn)), None)
    repetition = next(iter(having("repetition")), None)
    counter = next(iter(having("counter", "index")), None)
    used = {*channels, label, time, repetition, *having("tag", "imu", "counter", "unused")}
    if left := [first.title(at) for at in range(len(roles)) if at not in used]:
        notes += [] if chosen else [f"Not taken for channels: {first_few(left, 6)}. --columns overrules."]
    is_table = (
        is_feature_table(first, channels, label, time, options.rate_hz)
        if options.table is None
        else options.table
    )
    if not chosen and not is_table and (unsure := _unlike_the_emg(first, roles)):
        notes.append(
            f"Taken for EMG, though headed unlike the other channels: {unsure}. --columns overrules."
        )
    if is_table and options.table is None:
        notes.append("Read as a table of ready-made features, not as a signal. --no-table overrules.")
    tags, imu = tuple(having("tag")), tuple(having("imu"))
    return Roles(tuple(channels), label, time, counter, repetition, tags, imu, is_table, tuple(notes))


def _no_signal(sheet: Sheet, textual: bool) -> InputError:
    if textual:
        return InputError(f"{sheet.about.name} has a channel that holds text.", "Leave it out of --columns.")
    held = (
        f"its columns are {', '.join(sheet.headings[:8])}"
        if sheet.headings
        else "its columns are counts or labels"
    )
    return InputError(
        f"{sheet.about.name} holds no EMG: {held}.",
        "Name the file that holds the EMG. If one of these columns is EMG after all, give it to --columns.",
    )


def _unlike_the_emg(sheet: Sheet, roles: Sequence[str | None]) -> str:
    """The columns that are channels only for want of evidence, beside ones that are headed as channels."""
    unknown = [at for at, role in enumerate(roles) if role is None and sheet.headings and sheet.headings[at]]
    return ", ".join(map(sheet.title, unknown[:6])) if "channel" in roles else ""


def _is_none(flag: str | int) -> bool:
    return str(flag).lower() in ("none", "off")


def _find_columns(sheet: Sheet, given: str | int, flag: str) -> list[int]:
    width = len(sheet.columns)
    if found := columns_named(given, sheet.headings, width):
        return found
    names = f", or one of: {', '.join(sheet.headings[:40])}" if sheet.headings else ""
    raise InputError(
        f"{sheet.about.name} has no column {given!r}.", f"Give {flag} a number from 1 to {width}{names}."
    )


def _find_counters(sheets: Sequence[Sheet], roles: list[str | None]) -> None:
    """Mark the unknown columns that rise. One that counts in ones, or stands among the channels, is no time."""
    for at in [at for at, role in enumerate(roles) if role is None or role == "index"]:
        rising = all(rises(sheet.columns[at]) for sheet in sheets if sheet.rows > 4) and sheets[0].rows > 4
        if rising and roles[at] is None:
            steps = np.diff(finite_values(sheets[0].columns[at][:2000]).astype(np.float64))
            counts = (steps == 1).sum() > 0.9 * (steps >= 0).sum()
            roles[at] = "index" if counts or "time" in roles or 1 < at < len(roles) - 2 else "time"
        elif not rising and roles[at] == "index" and not {None, "channel"} & set(roles):
            roles[at] = "channel"  # A lone column of signal that is headed "sample".


def _check_channels(sheet: Sheet, roles: Sequence[str | None]) -> None:
    """A signal that could not be read as one must not be dropped, or be taken for labels."""
    for at, column in enumerate(sheet.columns):
        if isinstance(column, TextColumn) and roles[at] == "words" and are_damaged_numbers(column):
            example = next((name for name in column.names if name and not is_number(name)), "")
            raise InputError(
                f"{sheet.title(at)} of {sheet.about.name} holds text such as {example[:40]!r} among or around its "
                "numbers.",
                "Save it as plain numbers, or name the other columns with --columns or --label-column.",
            )
        heading = words(sheet.headings[at]) if sheet.headings else []
        if heading in (["channel"], ["ch"], ["sensor"]) and takes_turns(column):
            raise InputError(
                f"{sheet.about.name} has a row for each channel of each sample, named in {sheet.title(at)}.",
                "Save it with a column for each channel.",
            )
