"""Recordings, and the data set that holds them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from myoedge.core.arrays import Int16s, Int32s, Int64s, Numbers
from myoedge.core.errors import counted, first_few

UNLABELLED = -1


@dataclass(frozen=True, eq=False)
class Motion:
    """IMU samples that go with a recording."""

    samples: Int16s
    """(samples, 6 for each sensor): acceleration x, y, z, then rotation x, y, z, in counts."""
    at: Int64s
    """For each sample, the EMG frame just before which it arrives. Never decreasing."""
    rate_hz: float
    counts_per_g: float
    counts_per_dps: float

    def between(self, start: int, stop: int, first: int = 0) -> "Motion":
        """The samples among frames ``start`` to ``stop - 1``, with their places counted from frame ``first``."""
        rows = slice(*np.searchsorted(self.at, [start, stop]))
        return replace(self, samples=self.samples[rows], at=self.at[rows] - first)

    def __repr__(self) -> str:
        samples, axes = self.samples.shape
        return f"<Motion: {counted(samples, 'sample')} of {axes} axes at {self.rate_hz:g} Hz>"


@dataclass(frozen=True, eq=False)
class Recording:
    """An unbroken stretch of signal. The pipeline starts each one from a reset state.

    A file gives one, or several where it has gaps in time or holds several trials.
    """

    name: str
    """The file's path from the folder that was given. The stretches of one file share it."""
    samples: Numbers
    """(frames, channels), as the file has them: counts or physical units, all finite."""
    labels: Int16s
    """For each frame, an index into the data set's classes, or ``UNLABELLED``."""
    tags: Mapping[str, str] = field(default_factory=dict)
    """Subject, session, repetition and whatever else the path or the file tells."""
    repetitions: Int32s | None = None
    """For each frame, its repetition, where one file marks several."""
    motion: Motion | None = None
    """The IMU's samples, where there are any."""
    first_frame: int = 0
    """Where this stretch starts in its file, when gaps or a selection cut the file up."""
    cues: Int32s | None = None
    """Where labels leave out part of each cue: for each frame, a number for its cue, or 0 in a pause."""
    file_times_s: tuple[float, float] | None = None
    """Of its file's first and last frames, on the clock of the file's time column."""

    def __repr__(self) -> str:
        frames, channels = self.samples.shape
        return f"<Recording {self.name!r}: {counted(frames, 'frame')} of {counted(channels, 'channel')}>"


@dataclass(frozen=True, eq=False)
class Dataset:
    """Recordings with the same channels and rate, and the names of their classes.

    ``load``, ``from_arrays`` and ``simulate`` make one, and ``select`` takes a part of it.
    """

    recordings: tuple[Recording, ...]
    classes: tuple[str, ...]
    """In natural order."""
    channel_names: tuple[str, ...]
    """As the files name them, or else ``ch1``, ``ch2`` and so on."""
    rate_hz: float | None
    """``None`` when neither the files nor the user stated it."""
    is_table: bool = False
    """Each row is a ready-made feature vector, not a frame of a signal."""
    simulated: bool = False
    """Some of the signal came from the simulator, not from a person."""
    notes: tuple[str, ...] = ()
    """What the reader decided or dropped, for the user to see."""
    volts_per_unit: float | None = None
    """Where the files state their unit."""
    trim_ms: float = 0.0
    """How much of each contraction's start lost its label to ``--trim``."""
    warnings: tuple[str, ...] = ()
    """Those of the notes which mean that the labels may be wrong."""
    active_only: bool = False
    """``--active`` has taken the label from each contraction's quiet start and end."""

    @property
    def channels(self) -> int:
        """How many channels each frame has, or features each row of a table."""
        return len(self.channel_names)

    @property
    def plain_notes(self) -> tuple[str, ...]:
        """The notes that are not warnings."""
        return tuple(note for note in self.notes if note not in self.warnings)

    def __repr__(self) -> str:
        width = counted(self.channels, "feature" if self.is_table else "channel")
        rate = f" at {self.rate_hz:g} Hz" if self.rate_hz else ""
        names = first_few(self.classes, 8)
        classes = f"classes {names}" if names else "no labels"
        return f"<Dataset: {counted(len(self.recordings), 'recording')} of {width}{rate}; {classes}>"
