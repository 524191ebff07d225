"""What readers hand over: a sheet of columns whose roles are unknown, or a take whose parts are known."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from myoedge.arrays import Floats, Int32s, Numbers
from myoedge.data.names import label_text
from myoedge.data.recording import Motion
from myoedge.errors import InputError


class NoSignalError(InputError):
    """The file is readable, but is no recording. Among recordings in a folder it is passed over."""


@dataclass(frozen=True, eq=False)
class Words:
    """A column of text: for each row, an index into ``names``. The empty name means none."""

    codes: Int32s
    names: tuple[str, ...]

    @classmethod
    def of(cls, values: Numbers) -> "Words":
        distinct, codes = np.unique(values, return_inverse=True)
        return cls(codes.astype(np.int32).ravel(), tuple(map(label_text, distinct.tolist())))

    @classmethod
    def constant(cls, name: str, frames: int) -> "Words":
        return cls(np.zeros(frames, np.int32), (name,))

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, rows: Numbers | slice) -> "Words":
        return Words(self.codes[rows], self.names)


Column = Numbers | Words


@dataclass(frozen=True)
class About:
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

    def noting(self, *notes: str) -> "About":
        return replace(self, notes=(*self.notes, *notes))

    def faulting(self, *faults: str) -> "About":
        return replace(self, faults=(*self.faults, *faults))

    def tagged(self, tags: Mapping[str, str]) -> "About":
        return replace(self, tags={**self.tags, **tags})


@dataclass(frozen=True, eq=False)
class Sheet:
    about: About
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

    def title(self, column: int) -> str:
        """A column as a message names it."""
        heading = self.headings[column] if self.headings else ""
        return f"column {column + 1}" + (f" ({heading})" if heading else "")


@dataclass(frozen=True, eq=False)
class Take:
    about: About
    samples: Numbers
    """(frames, channels)."""
    channel_names: tuple[str, ...] = ()
    labels: Words | None = None
    repetitions: Int32s | None = None
    motion: Motion | None = None
    times_s: Floats | None = None
    breaks: tuple[int, ...] = ()
    """Frames that do not follow on from the one before."""
    first_frame: int = 0
    is_table: bool = False


def narrowed(values: Numbers) -> Numbers:
    """As int16 if that loses nothing."""
    if values.dtype == np.int16 or not values.size or not (values[:16] == np.rint(values[:16])).all():
        return values
    if not (values.min() >= -32768 and values.max() <= 32767):
        return values
    small = values.astype(np.int16)
    return small if (small == values).all() else values


def sheet_of(about: About, matrix: Numbers, headings: Iterable[str] = ()) -> Sheet:
    """A sheet from a (rows, columns) array."""
    return Sheet(about, tuple(matrix.T), tuple(headings))
