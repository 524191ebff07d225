"""What readers hand over: a sheet of columns whose roles are unknown, or a take whose parts are known."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from myoedge.core.arrays import Floats, Int32s, Numbers
from myoedge.core.errors import InputError
from myoedge.data.names import label_text
from myoedge.data.recording import Motion


class NoSignalError(InputError):
    """The file is readable, but is no recording. Among recordings in a folder it is passed over."""


class LabelWarning(str):
    """A note which means that the labels may be wrong."""

    __slots__ = ()


@dataclass(frozen=True, eq=False)
class TextColumn:
    """A column of text: for each row, an index into ``names``. The empty name means none."""

    codes: Int32s
    names: tuple[str, ...]

    @classmethod
    def of(cls, values: Numbers) -> "TextColumn":
        distinct, codes = np.unique(values, return_inverse=True)
        return cls(codes.astype(np.int32).ravel(), tuple(map(label_text, distinct.tolist())))

    @classmethod
    def constant(cls, name: str, frames: int) -> "TextColumn":
        return cls(np.zeros(frames, np.int32), (name,))

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, rows: Numbers | slice) -> "TextColumn":
        return TextColumn(self.codes[rows], self.names)


Column = Numbers | TextColumn


@dataclass(frozen=True)
class Metadata:
    """What is known of a file, apart from its rows."""

    name: str
    rate_hz: float | None = None
    tags: Mapping[str, str] = field(default_factory=dict)
    volts_per_unit: float | None = None
    simulated: bool = False
    notes: tuple[str, ...] = ()
    """Decisions. One that many files share is shown once."""
    faults: tuple[str, ...] = ()
    """What was wrong with this file. Each is shown after its name."""
    first_stamp: float = 0.0
    stamp_unit_s: float = 1.0
    """Where the time column starts, as written, and its unit: a cue file may be on the same clock."""
    cue_margins_s: tuple[float, float] | None = None
    """Each cue began so long before its label and ended so long after. The wearer relaxed in between."""

    def noting(self, *notes: str) -> "Metadata":
        return replace(self, notes=(*self.notes, *notes))

    def faulting(self, *faults: str) -> "Metadata":
        return replace(self, faults=(*self.faults, *faults))

    def tagged(self, tags: Mapping[str, str]) -> "Metadata":
        return replace(self, tags={**self.tags, **tags})


@dataclass(frozen=True, eq=False)
class Sheet:
    """The columns of a file, before their roles are decided."""

    about: Metadata
    columns: tuple[Column, ...]
    """A cell that is empty or damaged is NaN."""
    headings: tuple[str, ...] = ()
    lines: Int32s | None = None
    """Each row's line in the file, from 1."""
    roles: Mapping[int, str] = field(default_factory=dict)
    """Columns whose role the format settles."""
    settings: Mapping[str, float] = field(default_factory=dict)
    """Numbers stated above the header, such as ``counts_per_g``."""
    motion: Motion | None = None

    @property
    def rows(self) -> int:
        return len(self.columns[0])

    @property
    def width(self) -> int:
        return len(self.columns)

    def title(self, column: int) -> str:
        """A column as a message names it."""
        heading = self.headings[column] if self.headings else ""
        return f"column {column + 1}" + (f" ({heading})" if heading else "")


@dataclass(frozen=True, eq=False)
class Take:
    """One file's signal and labels, before they are matched with the other files'."""

    about: Metadata
    samples: Numbers
    """(frames, channels)."""
    channel_names: tuple[str, ...] = ()
    labels: TextColumn | None = None
    repetitions: Int32s | None = None
    motion: Motion | None = None
    times_s: Floats | None = None
    breaks: tuple[int, ...] = ()
    """Frames that do not follow on from the one before."""
    first_frame: int = 0
    is_table: bool = False

    @property
    def rows(self) -> int:
        return len(self.samples)

    @property
    def width(self) -> int:
        return int(self.samples.shape[1])


def narrowed(values: Numbers) -> Numbers:
    """As int16 if that loses nothing."""
    if values.dtype == np.int16 or not values.size or not (values[:16] == np.rint(values[:16])).all():
        return values
    if not (values.min() >= -32768 and values.max() <= 32767):
        return values
    small = values.astype(np.int16)
    return small if (small == values).all() else values
