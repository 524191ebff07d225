"""Deciding which columns are channels, labels and time. Files of one shape are judged together."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath

import numpy as np

from myoedge.arrays import Numbers
from myoedge.data.headings import role_of, volts_of, words
from myoedge.data.limits import MAX_CLASSES
from myoedge.data.options import DataOptions
from myoedge.data.readers.dialect import is_number
from myoedge.data.runs import run_edges
from myoedge.data.take import Column, Sheet, Words
from myoedge.errors import InputError

_SHORTEST_RUN = 8
"""A label lasts at least so many rows, as a rule; a signal changes sooner."""
_UNIX_TIME = 1e9
_FEATURE_WORDS = frozenset({
    "mav", "rms", "wl", "zc", "ssc", "var", "iemg", "wamp", "mnf", "mdf", "mean", "std", "dasdv", "skewness",
    "kurtosis", "feature", "feat", "energy", "entropy",
})  # fmt: skip


@dataclass(frozen=True)
class Roles:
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
    roles = []
    for at, column in enumerate(sheet.columns):
        role = sheet.roles.get(at) or (role_of(sheet.headings[at]) if sheet.headings else None)
        if isinstance(column, Words) and role not in ("label", "repetition", "tag", "imu", "unused"):
            role = "words" if any(column.names) and role in (None, "channel") else "other"
        roles.append(role)
    return tuple(roles)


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
        notes += _find_labels(sheets, roles, bool(chosen), model_channels)

    def having(*wanted: str | None) -> list[int]:
        return [at for role in wanted for at, each in enumerate(roles) if each == role]

    channels = list(dict.fromkeys(chosen)) or sorted(having("channel", None))
    if not channels or any(isinstance(sheet.columns[at], Words) for sheet in sheets for at in channels):
        fault = "a channel that holds text" if channels else "no column that looks like a signal"
        raise InputError(f"{first.about.name} has {fault}.\nName the channels with --columns.")
    label = _one_label(sheets, having("label"))
    time = next((at for at in having("time", "clock") if not isinstance(first.columns[at], Words)), None)
    repetition = next(iter(having("repetition")), None)
    counter = next(iter(having("counter", "index")), None)
    used = {*channels, label, time, repetition, *having("tag", "imu", "counter", "unused")}
    if left := [first.title(at) for at in range(len(roles)) if at not in used]:
        listed = ", ".join(left[:6]) + (f" and {len(left) - 6} more" if len(left) > 6 else "")
        notes += [] if chosen else [f"Not taken for channels: {listed}. --columns overrules."]
    is_table = (
        _is_table(first, channels, label, time, options.rate_hz) if options.table is None else options.table
    )
    if is_table and options.table is None:
        notes.append("Read as a table of ready-made features, not as a signal. --no-table overrules.")
    tags, imu = tuple(having("tag")), tuple(having("imu"))
    return Roles(tuple(channels), label, time, counter, repetition, tags, imu, is_table, tuple(notes))


def _is_none(flag: str | int) -> bool:
    return str(flag).lower() in ("none", "off")


def _find_columns(sheet: Sheet, given: str | int, flag: str) -> list[int]:
    text, width = str(given).strip().casefold(), len(sheet.columns)
    text = {"first": "1", "last": str(width), "-1": str(width)}.get(text, text)
    span = re.fullmatch(r"(\d{1,6})(?:-(\d{1,6}))?", text)
    if span and 1 <= int(span[1]) <= int(span[2] or span[1]) <= width:
        return list(range(int(span[1]) - 1, int(span[2] or span[1])))
    for spell in (str.casefold, lambda heading: re.sub(r"\s*[(\[].*", "", heading.casefold())):
        if named := [at for at, heading in enumerate(sheet.headings) if spell(heading) == text]:
            return named[:1]
    names = f", or one of: {', '.join(sheet.headings[:40])}" if sheet.headings else ""
    raise InputError(
        f"{sheet.about.name} has no column {given!r}.\nGive {flag} a number from 1 to {width}{names}."
    )


def _values(column: Column) -> Numbers:
    if isinstance(column, Words):
        return column.codes
    return column if column.dtype.kind != "f" else column[np.isfinite(column)]


def _rises(column: Column) -> bool:
    """Whether a column counts up, as time and sample numbers do. It may repeat, wrap or be reversed."""
    values = _values(column[:20_000]).astype(np.float64)
    steps = np.diff(values)
    up, down = int((steps > 0).sum()), int((steps < 0).sum())
    if len(steps) >= 48 and (
        down == len(steps) or (steps == 1).mean() > 0.7 or (up and not down and values[0] > _UNIX_TIME)
    ):
        return True
    return (up >= 48 and down <= up // 12 and up >= len(steps) // 200) or (
        up >= max(4, len(steps) // 2) and not down
    )


def _find_counters(sheets: Sequence[Sheet], roles: list[str | None]) -> None:
    for at in [at for at, role in enumerate(roles) if role is None or role == "index"]:
        rising = all(_rises(sheet.columns[at]) for sheet in sheets if sheet.rows > 4) and sheets[0].rows > 4
        if rising and roles[at] is None:
            steps = np.diff(_values(sheets[0].columns[at][:2000]).astype(np.float64))
            counts = (steps == 1).sum() > 0.9 * (steps >= 0).sum()
            roles[at] = "index" if counts or "time" in roles or 1 < at < len(roles) - 2 else "time"
        elif not rising and roles[at] == "index" and not {None, "channel"} & set(roles):
            roles[at] = "channel"  # A lone column of signal that is headed "sample".


def _check_channels(sheet: Sheet, roles: Sequence[str | None]) -> None:
    """A signal that could not be read as one must not be dropped, or be taken for labels."""
    for at, column in enumerate(sheet.columns):
        if isinstance(column, Words) and roles[at] == "words" and _are_spoilt_numbers(column):
            example = next((name for name in column.names if name and not is_number(name)), "")
            raise InputError(
                f"{sheet.title(at)} of {sheet.about.name} holds text such as {example[:40]!r} among or around its "
                "numbers.\nSave it as plain numbers, or name the other columns with --columns or --label-column."
            )
        heading = words(sheet.headings[at]) if sheet.headings else []
        if heading in (["channel"], ["ch"], ["sensor"]) and _takes_turns(column):
            raise InputError(
                f"{sheet.about.name} has a row for each channel of each sample, named in {sheet.title(at)}.\n"
                "Save it with a column for each channel."
            )


def _are_spoilt_numbers(column: Words) -> bool:
    numeric = [name for name in column.names if re.search(r"\d", name)]
    if (
        len(column) < 16
        or 2 * len(numeric) <= len(column.names)
        or np.median(np.diff(run_edges(column.codes))) >= 3
    ):
        return False
    return len(numeric) > 64 or not all(re.fullmatch(r"(?=.*[^\W\d])[\w -]+", name) for name in numeric)


def _takes_turns(column: Column) -> bool:
    values = _values(column[:1024])
    count = len(np.unique(values))
    return 1 < count <= len(values) // 8 and bool((values[count:] == values[:-count]).all())


def _holds_steps(sheets: Sequence[Sheet], at: int, others: Sequence[int]) -> bool:
    """Whether a column is whole numbers that each last long, and far longer than the signal's values do."""
    lengths = []
    for sheet in sheets:
        head = _values(sheet.columns[at][:256])
        if len(run_edges(head)) > 4 + len(head) // 4 or (head != np.rint(head)).any():
            return False
        lengths.append(np.diff(run_edges(_values(sheet.columns[at]))))
    runs = np.concatenate(lengths)
    if not len(runs) or np.median(runs) < min(_SHORTEST_RUN, sheets[0].rows / 4) or (runs == 1).mean() > 0.3:
        return False
    busiest = max(
        (sum(len(run_edges(_values(each.columns[other]))) for each in sheets) for other in others[:3]),
        default=0,
    )
    return busiest >= 4 * len(runs)


def _distinct(sheet: Sheet, at: int) -> set[float]:
    values = _values(sheet.columns[at])
    return set(values[run_edges(values)[:-1]].tolist())


def _find_labels(
    sheets: Sequence[Sheet], roles: list[str | None], chosen: bool, model_channels: int | None
) -> list[str]:
    """Mark the columns that behave as labels do, and say so."""
    first, notes = sheets[0], []
    signals = [at for at, role in enumerate(roles) if role in (None, "channel")]
    unnamed = [at for at in signals if roles[at] is None]
    stepped = [at for at in unnamed if _holds_steps(sheets, at, [each for each in signals if each != at])]
    varying = [at for at in stepped if len(set[float]().union(*(_distinct(each, at) for each in sheets))) > 1]
    ends = (signals[0], signals[-1]) if signals else ()
    textual = [at for at, role in enumerate(roles) if role == "words" and _name_classes(sheets, at)]
    if "label" in roles:
        for at in varying:
            roles[at] = "other"
        return []
    found = textual or varying
    if not found and unnamed:
        surplus = chosen or (model_channels is not None and len(signals) == model_channels + 1)
        found = [at for at in stepped if at in ends and (surplus or _named_after(sheets, at))][-1:]
        found = (
            found
            or [at for at in reversed(ends) if at in unnamed and _is_class_of_rows(sheets, at, signals)][:1]
        )
    doubtful = (
        found
        and not textual
        and not chosen
        and (found[0] not in ends or not _could_be_classes(sheets, found[0]))
    )
    if len(found) > 1 or doubtful:
        raise InputError(
            f"in {first.about.name}, {' and '.join(map(first.title, found[:4]))} may hold labels or be a stuck "
            f"channel.\nSay which with --label-column {found[-1] + 1}, or with --label-column none."
        )
    for at in varying:
        roles[at] = "other"
    for at in found:
        roles[at] = "label"
        notes.append(f"The labels are taken from {first.title(at)}. --label-column overrules.")
    if not found and ends and ends[1] in stepped and not any("label" in each.about.tags for each in sheets):
        notes.append(
            "The last column never changes, and is taken for a channel. --label-column last overrules."
        )
    return notes


def _name_classes(sheets: Sequence[Sheet], at: int) -> bool:
    """Not so if the words are very many, or are one prefix, unit or date that every row has."""
    columns = [column for sheet in sheets if isinstance(column := sheet.columns[at], Words)]
    names = {name for column in columns for name in column.names if name}
    if len(names) != 1:
        return all(len(column.names) <= MAX_CLASSES for column in columns)
    [name] = names
    decoration = volts_of(name) or role_of(name) == "channel" or re.search(r"[:=]|\d[-/.]\d+[-/.]\d", name)
    return not decoration and len({sheet.about.tags.get("label") for sheet in sheets}) == 1


def _named_after(sheets: Sequence[Sheet], at: int) -> bool:
    """Whether a constant column repeats its file's name or label, as in ``0.txt``."""
    return all(
        {f"{value:g}" for value in _distinct(each, at)}
        <= {PurePosixPath(each.about.name).stem, each.about.tags.get("label")}
        for each in sheets
    )


def _could_be_classes(sheets: Sequence[Sheet], at: int) -> bool:
    """Small numbers that, if each file has just one, agree with the labels of the files' paths."""
    values = [_distinct(sheet, at) for sheet in sheets]
    if any(not -1 <= value < 255 for each in values for value in each):
        return False
    if any(len(each) != 1 for each in values) or not all("label" in sheet.about.tags for sheet in sheets):
        return True
    pairs = {(sheet.about.tags["label"], *each) for sheet, each in zip(sheets, values, strict=True)}
    return len(pairs) == len({pair[0] for pair in pairs}) == len({pair[1] for pair in pairs})


def _is_class_of_rows(sheets: Sequence[Sheet], at: int, signals: Sequence[int]) -> bool:
    """A few whole numbers beside columns of fractions: the classes of a table whose rows are shuffled."""
    heads = {each: _values(sheets[0].columns[each][:4096]) for each in signals}
    whole = [each for each, values in heads.items() if (values == np.rint(values)).all()]
    if at not in whole or 2 * len(whole) > len(signals):
        return False
    distinct = np.unique(heads[at])
    return 2 <= len(distinct) <= min(64, len(heads[at]) // 4) and distinct[0] >= -1


def _one_label(sheets: Sequence[Sheet], found: list[int]) -> int | None:
    """Of several label columns that say the same thing, the one with names."""
    first = sheets[0]
    edges = [
        run_edges(np.nan_to_num(each.codes if isinstance(each, Words) else each, nan=-1))
        for each in (first.columns[at] for at in found)
    ]
    if found and not all(np.array_equal(each, edges[0]) for each in edges):
        preferred = [at for at in found if first.headings[at].lower() in ("label", "restimulus")]
        if len(preferred) != 1:
            listed = " and ".join(map(first.title, found))
            raise InputError(
                f"in {first.about.name}, {listed} could each be the labels.\nName one with --label-column."
            )
        return preferred[0]
    return min(found, key=lambda at: not isinstance(first.columns[at], Words), default=None)


def _is_table(
    first: Sheet, channels: Sequence[int], label: int | None, time: int | None, rate_hz: float | None
) -> bool:
    """Features are named as such, change class from row to row, or differ in size and sign as no electrodes do."""
    kinds = [_FEATURE_WORDS.intersection(words(first.headings[at])) for at in channels if first.headings]
    # With a rate, one measure of each channel, such as its RMS, is an envelope.
    named = 0 if rate_hz and len(frozenset[str]().union(*kinds)) == 1 else sum(map(bool, kinds))
    if first.about.rate_hz or time is not None or len(channels) < 2:
        return False
    if label is None:
        return 2 * named > len(channels)
    lengths = np.diff(run_edges(_values(first.columns[label])))
    if 2 * named > len(channels) or (len(lengths) > 16 and np.median(lengths) < 3):
        return True
    heads = (
        [_values(first.columns[at]).astype(np.float64) for at in channels[:128]] if len(channels) > 16 else []
    )
    # A magnitude keeps one sign and is skewed; a signal is not.
    lopsided = [
        abs(np.mean(((each - each.mean()) / each.std()) ** 3)) > 0.7
        for each in heads
        if len(each) and each.std()
    ]
    one_signed = [each.min() >= 0 or each.max() <= 0 for each in heads if len(each)]
    return bool(heads) and 2 * sum(lopsided) > len(heads) and 2 * sum(one_signed) > len(heads)
