"""Recordings, and the data set that holds them."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from myoedge.arrays import Int16s, Int32s, Int64s, Numbers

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


@dataclass(frozen=True, eq=False)
class Recording:
    """An unbroken stretch of signal. The pipeline starts each one from a reset state."""

    name: str
    samples: Numbers
    """(frames, channels), as the file has them: counts or physical units, all finite."""
    labels: Int16s
    """For each frame, an index into the data set's classes, or ``UNLABELLED``."""
    tags: Mapping[str, str] = field(default_factory=dict)
    """Subject, session, repetition and whatever else the path or the file tells."""
    repetitions: Int32s | None = None
    """For each frame, its repetition, where one file marks several."""
    motion: Motion | None = None
    first_frame: int = 0
    """Where this stretch starts in its file, when gaps or a selection cut the file up."""


@dataclass(frozen=True, eq=False)
class Dataset:
    """Recordings with the same channels and rate."""

    recordings: tuple[Recording, ...]
    classes: tuple[str, ...]
    """In natural order."""
    channel_names: tuple[str, ...]
    rate_hz: float | None
    """``None`` when neither the files nor the user stated it."""
    is_table: bool = False
    """Each row is a ready-made feature vector, not a frame of a signal."""
    simulated: bool = False
    notes: tuple[str, ...] = ()
    """What the reader decided or dropped, for the user to see."""
    volts_per_unit: float | None = None
    """Where the files state their unit."""
    trim_ms: float = 0.0
    """How much of each contraction's start lost its label to ``--trim``."""

    @property
    def channels(self) -> int:
        return len(self.channel_names)
