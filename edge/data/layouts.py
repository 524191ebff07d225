"""Public data sets that are recognised from the names of their files."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from myoedge.data.names import label_text
from myoedge.data.options import CueSchedule
from myoedge.data.readers.myo_json import read_json_text
from myoedge.data.sources import Source
from myoedge.errors import InputError

_MYO_GESTURES = ("neutral", "radial", "flexion", "ulnar", "extension", "close", "open")
_FORS_GESTURES = (
    "Thumb_UP|Index|Right_Angle|Peace|Index_Little|Thumb_Little|Hand_Close|Hand_Open|Wrist_Extension|"
    "Wrist_Flexion|Uln[ea]r_Deviation|Radial_Deviation"
)
_OZDEMIR_CUES = CueSchedule(
    labels=(
        "rest", "extension", "flexion", "ulnar", "radial", "grip", "abduction", "adduction", "supination",
        "pronation",
    ),
    hold_s=6, rest_s=4, start_s=4, cycle_s=134, cycles=5,
)  # fmt: skip

Tags = dict[str, str]


def _as_found(tags: Tags, source: Source) -> Tags:
    return tags


def _myo_armband(tags: Tags, source: Source) -> Tags:
    cycle, gesture = divmod(int(tags.pop("number")), len(_MYO_GESTURES))
    return tags | {"label": _MYO_GESTURES[gesture], "repetition": str(cycle + 1)}


def _fors(tags: Tags, source: Source) -> Tags:
    spelt = {name.lower(): name for name in _FORS_GESTURES.split("|")}
    orientation = {"orientation": tags["orientation"].lower()} if "orientation" in tags else {}
    return tags | orientation | {"label": spelt.get(tags["label"].lower(), "Ulnar_Deviation")}


def _ozdemir(tags: Tags, source: Source) -> Tags | None:
    """Anyone may call a file ``1_raw.csv``, so it must also be in its place, or as long as the set's."""
    placed = source.path.parent.name.lower() in (tags["format"].lower(), tags["version"].lower())
    return tags if placed or source.size > 1 << 22 else None


def _libemg(tags: Tags, source: Source) -> Tags:
    """The class names that LibEMG's screen-guided training saves beside the recordings."""
    metadata = source.beside("metadata.json") or source.beside("collection_details.json")
    if metadata is None:
        return tags
    try:
        entries = read_json_text(metadata, 1 << 24)
        names = {str(number): name for number, name in entries.get("class_map", {}).items()} | {
            label_text(each["class_idx"]): each["class_name"]
            for each in entries.values()
            if isinstance(each, dict) and "class_name" in each
        }
    except (ValueError, KeyError, AttributeError, RecursionError) as error:
        raise InputError(
            f"{metadata.name} is not LibEMG's list of classes ({error}).\nMend it, or give --pattern."
        ) from error
    return tags | {"label": label_text(names.get(tags["label"], tags["label"]))}


@dataclass(frozen=True)
class Layout:
    name: str
    tail: str
    """An expression for the end of the path. Its named groups become tags."""
    finish: Callable[[Tags, Source], Tags | None] = _as_found
    """Completes the tags, or gives ``None`` if the file is not of the set after all."""
    rate_hz: float | None = None
    volts_per_unit: float | None = None
    cues: CueSchedule | None = None
    renamed: Mapping[str, str] = field(default_factory=dict)
    """Names for the values of the label column. The empty name leaves a value unlabelled."""
    alone: bool = False
    """The set has other files among its recordings, which are passed over."""

    def match(self, source: Source) -> Tags | None:
        found = re.search(f"/{self.tail}$", str(source.path), re.IGNORECASE)
        if not found:
            return None
        return self.finish(
            {name: label_text(text) for name, text in found.groupdict().items() if text}, source
        )


_UCI_GESTURES = ("", "rest", "fist", "flexion", "extension", "radial", "ulnar", "palm")

LAYOUTS = (
    Layout(
        "the Myo armband set",
        r"((?P<subject>[^/]+)/(?P<session>[^/]+)/)?classe_(?P<number>\d{1,6})\.dat",
        _myo_armband,
        rate_hz=200.0,
        alone=True,
    ),
    Layout(
        "FORS-EMG",
        r"(subject[ _]?(?P<subject>\d+)/)?((?P<orientation>pronation|rest|supination)/)?"
        rf"(?P<label>{_FORS_GESTURES})-(?P<repetition>\d+)\.mat",
        _fors,
        rate_hz=985.0,
        volts_per_unit=1.0,
    ),
    Layout("Ninapro", r"S(?P<subject>\d+)_E(?P<exercise>\d)_A(?P<session>\d)\.mat"),
    Layout("Ninapro DB1", r"S(?P<subject>\d+)_A(?P<session>\d)_E(?P<exercise>\d)\.mat", rate_hz=100.0),
    Layout(
        "UCI gestures",
        r"((?P<subject>\d+)/)?(?P<session>\d)_raw_data_[\d_.-]+\.txt",
        renamed={str(number): name for number, name in enumerate(_UCI_GESTURES)},
    ),
    Layout("UCI Basic Hand Movements", r"(?P<subject>(fe)?male)_day_(?P<session>\d)\.mat"),
    Layout("UCI Basic Hand Movements", r"(?P<subject>(fe)?male_\d)\.mat"),
    Layout(
        "Ozdemir 2022",
        r"(?P<subject>\d+)_(?P<version>raw|filtered)\.(?P<format>mat|csv)",
        _ozdemir,
        rate_hz=2000.0,
        volts_per_unit=1e-3,
        cues=_OZDEMIR_CUES,
    ),
    Layout(
        "the 3DC set",
        r"(Participant(?P<subject>\d+)/(?P<session>[^/]+)/EMG/)?"
        r"3dc_EMG_gesture_(?P<repetition>\d+)_(?P<label>\d+)\.txt",
    ),
    Layout(
        "the contraction intensity set",
        r"S(?P<subject>\d+)_(?P<effort>\w+)_C(?P<label>\d+)_R(?P<repetition>\d+)\.csv",
    ),
    *(
        Layout(
            "a LibEMG folder",
            rf"(subject(?P<subject>\d+)/([^/]+/)??)?(?P<session>[^/]+)/{name}\.csv",
            _libemg,
        )
        for name in (
            r"R_(?P<repetition>\d+)_C_(?P<label>\d+)(_emg)?",
            r"C_(?P<label>\d+)_R_(?P<repetition>\d+)(_emg)?",
        )
    ),
)


def recognise(source: Source) -> tuple[Layout | None, Tags]:
    """The layout that a file belongs to, and the tags that its path gives."""
    for layout in LAYOUTS:
        if (tags := layout.match(source)) is not None:
            return layout, tags
    return None, {}
