"""What a replay found."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from myoedge.board.build.image import Image
from myoedge.control.measures import ControlScore
from myoedge.core.arrays import Bools, Floats, Int16s, Int64s
from myoedge.data.recording import Recording
from myoedge.evaluation.scoring import Score
from myoedge.hil.results.compare import Mismatch
from myoedge.hil.results.cycles import Cycles
from myoedge.hil.results.energy import Energy
from myoedge.hil.results.meter import Cost
from myoedge.hil.results.onset import Onsets


@dataclass(frozen=True)
class Check:
    """One thing that a replay must meet, and how it went."""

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
    output_ms: Floats | None = None
    """An application's time from sample to output. Its costs and round trips are NaN."""
    actions: Int16s | None = None
    """``None`` where the device's output does not show them."""


@dataclass(frozen=True)
class LinkFigures:
    """What the link takes for one step. None of it is counted in a cost or a delay."""

    round_trip_ms: float
    """Median, by the host's clock. It includes the device's work, and an emulator's slowness."""
    link_ms: float | None
    """The round trip less the compute time, where both are real time."""
    bytes: float
    wire_ms: float
    """What those bytes take at the baud rate."""
    retries: int
    restarts: int
    """``retries`` and ``restarts`` are totals for the replay."""


@dataclass(frozen=True)
class Deadlines:
    """A step's deadline is the moment that the next one is complete."""

    steps: int
    missed: int
    """By the device's compute time alone."""
    late_replies: int
    """By the host's clock, so with the link's time."""


@dataclass(frozen=True)
class Spread:
    """A figure's median, 99th percentile and greatest value over the decisions."""

    p50: float
    p99: float
    max: float


@dataclass(frozen=True)
class Application:
    """What a replay through the tap or the ADC saw of the user's own firmware."""

    decisions_from: str
    """``tap``, or ``lines`` as Live prints them."""
    initialised: bool | None
    """Whether the model's ``init`` had run. Only the tap can tell."""
    frames: int
    lost_frames: int
    rate_hz: float | None
    """The rate at which the application sampled, if it was fed through its ADC."""
    model_rate_hz: float
    output_ms: Spread | None
    """From when a window's last frame was due until its decision was used."""
    hint: str | None
    """A common mistake that its decisions point to."""


@dataclass(frozen=True, eq=False, repr=False)
class Findings:
    """The data of a ``Result``, without its ways of showing itself. The tables are made from these."""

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
    servos: int = 0
    """How many servos' angles and pulses were compared at each decision."""
    too_slow: bool = False
    """A step's work takes longer than the step, so live the board would lose frames."""
    application: Application | None = None
    data_digest: str | None = None
    """It changes with any sample or label of the recordings, but not with their names or order."""
    control: ControlScore | None = field(default=None, kw_only=True)
    """How well the device's actions follow the cues, if there are transitions. Its times exclude compute time."""
    model: str | None = None
    """The model's name, in a table of several."""
    cycles: Cycles | None = None
    """Known where the board counts or models cycles. Times are then worked out from the cycles."""
    clock_hz: int | None = None
    """As a device that counts cycles reports it; otherwise the catalogue's."""
    energy: Energy | None = None
    """Where the board's entry gives its currents."""

    @property
    def energy_uj(self) -> float | None:
        """An estimate for one decision's work."""
        return self.energy.decision_uj if self.energy else None

    @property
    def failures(self) -> tuple[str, ...]:
        """The detail of each check that did not pass."""
        return tuple(check.detail for check in self.checks if not check.passed)

    @property
    def passed(self) -> bool:
        """Whether every check passed."""
        return bool(self.checks) and not self.failures

    @property
    def verdict(self) -> str:
        """PASS, FAIL, DEVICE FAULT, or in a table of several models TOO LARGE."""
        if any(check.name == "fit" for check in self.checks):
            return "TOO LARGE"
        return "PASS" if self.passed else "DEVICE FAULT" if self.error else "FAIL"

    @property
    def accuracy(self) -> float | None:
        """Of the device's own labels."""
        return self.score.accuracy if self.score else None
