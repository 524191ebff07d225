"""Public data sets that are recognised from the names of their files."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from myoedge.data.names import label_text
from myoedge.data.options import CueSchedule
from myoedge.data.sources import DataFile

LIBEMG = "a LibEMG folder"

_MYO_GESTURES = ("neutral", "radial", "flexion", "ulnar", "extension", "close", "open")
_LONG_TERM_MOTIONS = ("rest", "flexion", "extension", "radial", "ulnar", "pronation", "supination", "close")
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


def _as_found(tags: Tags, source: DataFile) -> Tags:
    return tags


def _myo_armband(tags: Tags, source: DataFile) -> Tags:
    cycle, gesture = divmod(int(tags.pop("number")), len(_MYO_GESTURES))
    return tags | {"label": _MYO_GESTURES[gesture], "repetition": str(cycle + 1)}


def _long_term(tags: Tags, source: DataFile) -> Tags:
    """The eight single motions have names, and the combined ones after them keep their numbers."""
    names = {str(number): name for number, name in enumerate(_LONG_TERM_MOTIONS, 1)}
    return tags | {"label": names.get(tags["label"], tags["label"]), "session": tags["day"]}


def _fors(tags: Tags, source: DataFile) -> Tags:
    spelt = {name.lower(): name for name in _FORS_GESTURES.split("|")}
    orientation = {"orientation": tags["orientation"].lower()} if "orientation" in tags else {}
    return tags | orientation | {"label": spelt.get(tags["label"].lower(), "Ulnar_Deviation")}


def _ozdemir(tags: Tags, source: DataFile) -> Tags | None:
    """Anyone may call a file ``1_raw.csv``, so it must also be in its place, or as long as the set's."""
    placed = source.path.parent.name.lower() in (tags["format"].lower(), tags["version"].lower())
    return tags if placed or source.size > 1 << 22 else None


@dataclass(frozen=True)
class Layout:
    name: str
    tail: str
    """An expression for the end of the path. Its named groups become tags."""
    finish: Callable[[Tags, DataFile], Tags | None] = _as_found
    """Completes the tags, or gives ``None`` if the file is not of the set after all."""
    rate_hz: float | None = None
    volts_per_unit: float | None = None
    cues: CueSchedule | None = None
    renamed: Mapping[str, str] = field(default_factory=dict)
    """Names for the values of the label column. The empty name leaves a value unlabelled."""
    alone: bool = False
    """The set has other files among its recordings, which are passed over."""

    def match(self, source: DataFile) -> Tags | None:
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
    Layout(
        "the 30-day armband set",
        r"(sub(?P<subject>\d+)/day\d+/)?D(?P<day>\d+)M(?P<label>\d+)T(?P<repetition>\d+)\.csv",
        _long_term,
        rate_hz=200.0,
    ),
    *(
        Layout(LIBEMG, rf"(subject(?P<subject>\d+)/([^/]+/)??)?(?P<session>[^/]+)/{name}\.csv")
        for name in (
            r"R_(?P<repetition>\d+)_C_(?P<label>\d+)(_emg)?",
            r"C_(?P<label>\d+)_R_(?P<repetition>\d+)(_emg)?",
        )
    ),
)


def recognise(source: DataFile) -> tuple[Layout | None, Tags]:
    """The layout that a file belongs to, and the tags that its path gives."""
    for layout in LAYOUTS:
        if (tags := layout.match(source)) is not None:
            return layout, tags
    return None, {}
