"""The class names that LibEMG's screen-guided training saves beside each folder of numbered recordings."""

import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import PurePosixPath

from myoedge.core.errors import InputError, first_few
from myoedge.data.names import label_text, natural_key
from myoedge.data.readers.myo_json import read_json_text
from myoedge.data.sources import DataFile
from myoedge.data.take import LabelWarning

METADATA_FILES = ("metadata.json", "collection_details.json")

_CLASS_NUMBER = re.compile(r"(?:R_\d+_)?C_(\d+)(?:_R_\d+)?(?:_emg)?\.csv", re.IGNORECASE)
_OVERRULE = "Check them, or give --pattern to use the numbers."

Names = dict[str, str]
"""By the number in the files' names."""


def class_names(sources: Sequence[DataFile], notes: list[str]) -> dict[PurePosixPath, Names]:
    """The names for each folder. One with no metadata takes those on which the others agree."""
    folders = {source.path.parent: source for source in sources}
    listed = {folder: names for folder, source in folders.items() if (names := _listed(source))}
    if not listed:
        return {}
    every: dict[str, set[str]] = defaultdict(set)
    for names in listed.values():
        for number, name in names.items():
            every[number].add(name.casefold())
    disputed = next((number for number, names in every.items() if len(names) > 1), None)
    dispute = (
        f"class {disputed} is {' and '.join(sorted(every[disputed]))} in different folders"
        if disputed
        else ""
    )
    shared = {number: name for names in listed.values() for number, name in names.items()}
    bare = [folder.name for folder in folders if folder not in listed]
    if bare and dispute:
        raise InputError(
            f"{bare[0]} has no metadata.json to name its classes, and {dispute}.",
            "Copy the right metadata.json into it, or give --pattern to use the numbers.",
        )
    if bare:
        notes.append(
            f"No metadata.json in {first_few(bare, 1)}: the class names are taken from the other folders."
        )
    if dispute:
        notes.append(LabelWarning(f"The metadata disagree: {dispute}. Each folder keeps its own names."))
    found = {folder: listed.get(folder, shared) for folder in folders}
    unfit: dict[tuple[str, str], list[str]] = defaultdict(list)
    for folder, names in found.items():
        held = {
            label_text(match[1])
            for each in folders[folder].siblings()
            if (match := _CLASS_NUMBER.fullmatch(each.path.name))
        }
        if held != set(names):
            unfit[_numbers(names), _numbers(held)].append(folder.name)
    notes += [
        LabelWarning(
            f"The metadata list classes {named}, but the files of {first_few(places, 1)} hold {held}, so the names "
            f"may be shifted. {_OVERRULE}"
        )
        for (named, held), places in unfit.items()
    ]
    return found


def _numbers(numbers: Names | set[str]) -> str:
    return ", ".join(sorted(numbers, key=natural_key))


def _listed(source: DataFile) -> Names:
    metadata = next(filter(None, map(source.beside, METADATA_FILES)), None)
    if metadata is None:
        return {}
    try:
        entries = read_json_text(metadata, 1 << 24)
        pairs = [*entries.get("class_map", {}).items()] + [
            (each["class_idx"], each["class_name"])
            for each in entries.values()
            if isinstance(each, dict) and "class_name" in each
        ]
    except (ValueError, KeyError, AttributeError, RecursionError) as error:
        raise InputError(
            f"{metadata.name} is not LibEMG's list of classes ({error}).", "Mend it, or give --pattern."
        ) from error
    names: Names = {}
    for number, name in ((label_text(number), label_text(name)) for number, name in pairs):
        if names.setdefault(number, name).casefold() != name.casefold():
            raise InputError(
                f"{metadata.name} names class {number} both {names[number]!r} and {name!r}.",
                "Mend it, or give --pattern to use the numbers.",
            )
    return names
