"""Finding the column of labels where no flag names it."""

import re
from collections.abc import Sequence
from pathlib import PurePosixPath

import numpy as np

from myoedge.core.errors import InputError
from myoedge.data.behaviour import distinct_values, finite_values, holds_steps
from myoedge.data.headings import role_of, volts_of
from myoedge.data.limits import MAX_CLASSES
from myoedge.data.runs import run_edges
from myoedge.data.take import Sheet, TextColumn


def mark_labels(
    sheets: Sequence[Sheet], roles: list[str | None], chosen: bool, model_channels: int | None
) -> list[str]:
    """Give the role ``label`` to the column that behaves as labels do, and return notes that say so.

    A column that a heading or a flag has marked ends the search. Otherwise the first of these counts:

    1. A column of a few texts.
    2. A column of whole numbers that changes, in long steps.
    3. A first or last column that never changes, if it repeats the file's name or is one more than the model
       or ``--columns`` (``chosen``) needs. Without such evidence it may as well be a dead electrode.
    4. A first or last column of a few whole numbers beside fractions, as in a shuffled feature table.

    A clipped or stuck channel has steps too. So two candidates, or one in the middle of the channels or with
    values that no class has, are an error that asks for the flag.
    """
    first, notes = sheets[0], []
    signals = [at for at, role in enumerate(roles) if role in (None, "channel")]
    unnamed = [at for at in signals if roles[at] is None]
    stepped = [at for at in unnamed if holds_steps(sheets, at, [each for each in signals if each != at])]
    varying = [
        at for at in stepped if len(set[float]().union(*(distinct_values(each, at) for each in sheets))) > 1
    ]
    ends = (signals[0], signals[-1]) if signals else ()
    textual = [at for at, role in enumerate(roles) if role == "words" and _could_name_classes(sheets, at)]
    if "label" in roles:
        for at in varying:  # Steps beside the labels are a trigger or a count of trials, not EMG.
            roles[at] = "other"
        return []
    found = textual or varying
    if not found and unnamed:
        surplus = chosen or (model_channels is not None and len(signals) == model_channels + 1)
        found = [at for at in stepped if at in ends and (surplus or _repeats_file_name(sheets, at))][-1:]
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
            f"channel.",
            f"Say which with --label-column {found[-1] + 1}, or with --label-column none.",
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


def _could_name_classes(sheets: Sequence[Sheet], at: int) -> bool:
    """Not so if the words are very many, or are one prefix, unit or date that every row has."""
    columns = [column for sheet in sheets if isinstance(column := sheet.columns[at], TextColumn)]
    names = {name for column in columns for name in column.names if name}
    if len(names) != 1:
        return all(len(column.names) <= MAX_CLASSES for column in columns)
    [name] = names
    decoration = volts_of(name) or role_of(name) == "channel" or re.search(r"[:=]|\d[-/.]\d+[-/.]\d", name)
    return not decoration and len({sheet.about.tags.get("label") for sheet in sheets}) == 1


def _repeats_file_name(sheets: Sequence[Sheet], at: int) -> bool:
    """Whether a constant column repeats its file's name or label, as in ``0.txt``."""
    return all(
        {f"{value:g}" for value in distinct_values(each, at)}
        <= {PurePosixPath(each.about.name).stem, each.about.tags.get("label")}
        for each in sheets
    )


def _could_be_classes(sheets: Sequence[Sheet], at: int) -> bool:
    """Small numbers that, if each file has just one, agree with the labels of the files' paths."""
    values = [distinct_values(sheet, at) for sheet in sheets]
    if any(not -1 <= value < 255 for each in values for value in each):
        return False
    if any(len(each) != 1 for each in values) or not all("label" in sheet.about.tags for sheet in sheets):
        return True
    pairs = {(sheet.about.tags["label"], *each) for sheet, each in zip(sheets, values, strict=True)}
    return len(pairs) == len({pair[0] for pair in pairs}) == len({pair[1] for pair in pairs})


def _is_class_of_rows(sheets: Sequence[Sheet], at: int, signals: Sequence[int]) -> bool:
    """A few whole numbers beside columns of fractions: the classes of a table whose rows are shuffled."""
    heads = {each: finite_values(sheets[0].columns[each][:4096]) for each in signals}
    whole = [each for each, values in heads.items() if (values == np.rint(values)).all()]
    if at not in whole or 2 * len(whole) > len(signals):
        return False
    distinct = np.unique(heads[at])
    return 2 <= len(distinct) <= min(64, len(heads[at]) // 4) and distinct[0] >= -1


def one_label(sheets: Sequence[Sheet], found: list[int]) -> int | None:
    """Of several label columns that say the same thing, the one with names."""
    first = sheets[0]
    edges = [
        run_edges(np.nan_to_num(each.codes if isinstance(each, TextColumn) else each, nan=-1))
        for each in (first.columns[at] for at in found)
    ]
    if found and not all(np.array_equal(each, edges[0]) for each in edges):
        preferred = [at for at in found if first.headings[at].lower() in ("label", "restimulus")]
        if len(preferred) != 1:
            listed = " and ".join(map(first.title, found))
            raise InputError(
                f"in {first.about.name}, {listed} could each be the labels.", "Name one with --label-column."
            )
        return preferred[0]
    return min(found, key=lambda at: not isinstance(first.columns[at], TextColumn), default=None)
