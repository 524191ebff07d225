"""What a replay found."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from myoedge.arrays import Bools, Floats, Int16s, Int64s
from myoedge.board.build.image import Image
from myoedge.data.recording import Recording
from myoedge.evaluation import Score
from myoedge.hil.compare import Mismatch
from myoedge.hil.meter import Cost
from myoedge.hil.onset import Onsets


@dataclass(frozen=True)
class Check:
    name: str
    passed: bool
    detail: str


@dataclass(frozen=True, eq=False)
class Replayed:
    """One recording, with a row for each decision that the device made."""

    recording: Recording
    ends: Int64s
    truth: Int16s
    """-1 where a window has no single class of the model's."""
    labels: Int16s
    agreed: Bools
    costs: Floats
    round_trips_ms: Floats
    stage_costs: Floats | None = None
    """A column for each of ``protocol.STAGES``."""


@dataclass(frozen=True)
class LinkFigures:
    """For one step. None of this is in a cost or a delay."""

    round_trip_ms: float
    """Median, by the host's clock. It includes the device's work, and an emulator's slowness."""
    link_ms: float | None
    """The round trip less the compute time, where both are real time."""
    bytes: float
    wire_ms: float
    """What those bytes take at the baud rate."""
    retries: int
    restarts: int
    """These two are totals."""


@dataclass(frozen=True)
class Deadlines:
    """A step's deadline is the moment that the next one is complete."""

    steps: int
    missed: int
    """By the device's compute time alone."""
    late_replies: int
    """By the host's clock, so with the link's time."""


@dataclass(frozen=True, eq=False)
class Result:
    """A figure is ``None`` when the replay ended before it was known, or it does not apply."""

    board: str
    source: str
    """emulator, host or port: what the figures come from."""
    fingerprint: int
    expected_decisions: int
    port: str | None = None
    checks: tuple[Check, ...] = ()
    error: str | None = None
    """A fault of the link or the device, which says nothing of the model."""
    self_test: bool | None = None
    feed: str | None = None
    decisions: int = 0
    mismatches: int = 0
    first_mismatch: Mismatch | None = None
    score: Score | None = None
    cost: Cost | None = None
    stage_costs: Mapping[str, Cost] = field(default_factory=dict)
    compute_ms: float | None = None
    """The 99th percentile of cost, as time."""
    delay_ms: float | None = None
    flash_bytes: int | None = None
    """The model's code and tables, without the link firmware."""
    ram_bytes: int | None = None
    """The model's state and stack."""
    state_bytes: int | None = None
    stack_bytes: int | None = None
    estimated: tuple[str, ...] = ()
    """The names of the figures that were not measured."""
    image: Image | None = None
    link: LinkFigures | None = None
    deadlines: Deadlines | None = None
    onsets: Onsets | None = None
    simulated: bool = False
    """The recordings, or those that the model learnt from, are not from a person."""
    notes: tuple[str, ...] = ()
    replayed: tuple[Replayed, ...] = field(default=(), repr=False)

    @property
    def failures(self) -> tuple[str, ...]:
        return tuple(check.detail for check in self.checks if not check.passed)

    @property
    def passed(self) -> bool:
        return bool(self.checks) and not self.failures

    @property
    def accuracy(self) -> float | None:
        """Of the device's own labels."""
        return self.score.accuracy if self.score else None
