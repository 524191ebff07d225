"""The checks that make a replay pass or fail."""

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass

from myoedge.control.measures import ControlScore
from myoedge.control.ranks import NO_TRANSITIONS
from myoedge.core.errors import InputError
from myoedge.core.schema import check_range
from myoedge.hil.checks.baseline import Baseline
from myoedge.hil.results.findings import Check
from myoedge.hil.results.result import Result

_LIMITS = (
    # The limit's field, the figure's, its name, how it is shown, and whether more is better.
    ("min_accuracy", "accuracy", "accuracy", "{:.2%}", True),
    ("max_latency_ms", "delay_ms", "latency", "{:.2f} ms", False),
    ("max_compute_ms", "compute_ms", "compute time", "{:.3f} ms", False),
    ("max_flash_bytes", "flash_bytes", "flash", "{:,} bytes", False),
    ("max_ram_bytes", "ram_bytes", "RAM", "{:,} bytes", False),
)
_CONTROL_LIMITS = (
    ("max_stray", "stray", "stray", "{:.2%}", False),
    ("min_held", "held", "held", "{:.2%}", True),
    ("max_wrong_ends", "wrong_ends", "the share of wrong ends", "{:.2%}", False),
    ("max_false_activations_per_min", "false_activations_per_min",
     "the rate of false activations", "{:.2f} a minute", False),
    ("max_onset_ms", "onset_ms", "onset", "{:.0f} ms", False),
    ("max_release_ms", "release_ms", "release", "{:.0f} ms", False),
    ("max_switch_ms", "switch_ms", "switch", "{:.0f} ms", False),
)  # fmt: skip
_RATE_TOLERANCE = 0.01
_KEEP_UP = (
    "Push every frame that is read, and queue frames from a timer if the loop can take longer than a period."
)
_MEASURE_SIZE = "Gate it on an emulated board of the same core, where the build is measured."
_MEASURE_TIME = (
    "Gate it where cycles are counted: on a real board, on sim-uno, or over the link on emu-m0 or emu-m4."
)
_MEASURE_SWITCH = "Replay recordings in which one gesture follows straight on another."
_UNSCORED = (
    "accuracy has a limit, but no window has one of the model's classes as its label.\n"
    "Read the labels as for training (--pattern, --label-column)."
)


@dataclass(frozen=True)
class Limits:
    """What a replay must meet, besides deciding exactly as the reference does."""

    min_accuracy: float | None = None
    """A fraction of 1."""
    max_latency_ms: float | None = None
    """For the controller delay."""
    max_compute_ms: float | None = None
    max_flash_bytes: int | None = None
    max_ram_bytes: int | None = None
    baseline: Baseline | None = None
    _: KW_ONLY
    max_stray: float | None = None
    min_held: float | None = None
    max_wrong_ends: float | None = None
    """These three are fractions of 1. They and the rest judge the action, as ``evaluate`` does."""
    max_false_activations_per_min: float | None = None
    max_onset_ms: float | None = None
    max_release_ms: float | None = None
    max_switch_ms: float | None = None

    def __post_init__(self) -> None:
        for name in ("min_accuracy", "max_stray", "min_held", "max_wrong_ends"):
            if (share := getattr(self, name)) is not None and not 0 <= share <= 1:
                flag = f"--{name.replace('_', '-')}"
                raise InputError(f"{flag} is {share:g}, but is a fraction of 1.", "For 85 %, give 0.85.")
        check_range("--max-false-activations", self.max_false_activations_per_min, 0, 1e9)
        check_range("--max-onset-ms", self.max_onset_ms, 0, 1e9)
        check_range("--max-release-ms", self.max_release_ms, 0, 1e9)
        check_range("--max-switch-ms", self.max_switch_ms, 0, 1e9)
        check_range("--max-latency-ms", self.max_latency_ms, 0, 1e9)
        check_range("--max-compute-ms", self.max_compute_ms, 0, 1e9)
        check_range("--max-flash", self.max_flash_bytes, 0, 2**40)
        check_range("--max-ram", self.max_ram_bytes, 0, 2**40)


def judge(result: Result, limits: Limits) -> tuple[Check, ...]:
    """After a fault of the link, only what was seen to be wrong is judged."""
    link = Check("link", result.error is None, result.error or f"all {result.decisions:,} decisions arrived")
    if result.error:
        seen = *_application(result), *_exactness(result)
        return (link, *(check for check in seen if not check.passed))
    regressions = limits.baseline.checks(result) if limits.baseline else ()
    exact = *_application(result), *_exactness(result)
    return (link, *exact, *_deadlines(result), *_within(result, limits), *regressions)


def _application(result: Result) -> Iterator[Check]:
    if not (found := result.application):
        return
    if found.initialised is not None:
        missed = "the application took a frame without having called the model's init.\nCall NAME_init(&state) first."
        yield Check("init", found.initialised, "the model's init had run" if found.initialised else missed)
    if found.rate_hz is not None:
        off = abs(found.rate_hz / found.model_rate_hz - 1)
        detail = (
            f"the application samples at {found.rate_hz:.5g} Hz, and the model needs {found.model_rate_hz:g}"
        )
        yield Check("rate", off <= _RATE_TOLERANCE, detail)
    lost = f"the application lost {found.lost_frames:,} of {found.frames:,} frames"
    yield Check("frames", not found.lost_frames, f"{lost}.\n{_KEEP_UP}" if found.lost_frames else lost)
    if not result.error:
        made = f"the application used {result.decisions:,} of {result.expected_decisions:,} decisions"
        yield Check("decisions", result.decisions == result.expected_decisions, made)
    if found.hint and not result.mismatches:
        yield Check("wiring", False, found.hint)


def _exactness(result: Result) -> Iterator[Check]:
    wrong = f"{result.mismatches:,} of {result.decisions:,} decisions differ from the reference"
    detail = f"{wrong}.\nThe first: {result.first_mismatch}." if result.mismatches else wrong
    if result.mismatches and result.application and result.application.hint:
        detail += f"\n{result.application.hint}"
    yield Check("exactness", not result.mismatches, detail)
    if result.self_test is not None:
        yield Check(
            "self-test",
            result.self_test,
            f"the device's self-test {'passed' if result.self_test else 'failed'}",
        )


def _deadlines(result: Result) -> Iterator[Check]:
    if deadlines := result.deadlines:
        yield Check(
            "deadlines",
            not deadlines.missed,
            f"{deadlines.missed:,} of {deadlines.steps:,} steps missed their deadline",
        )


def _within(result: Result, limits: Limits) -> Iterator[Check]:
    for field, figure, name, form, more_is_better in (*_LIMITS, *_CONTROL_LIMITS):
        is_control = hasattr(ControlScore, figure)
        limit, value = getattr(limits, field), getattr(result.control if is_control else result, figure, None)
        if limit is None:
            continue
        cure = _MEASURE_SIZE if figure.endswith("_bytes") else _MEASURE_TIME
        if result.application and figure.endswith("_bytes"):
            cure = "An application's sizes are measured on an emulated board, and its stack with --feed adc."
        if is_control:
            cure = _MEASURE_SWITCH if figure == "switch_ms" and result.control else NO_TRANSITIONS
        if value is None:
            unmeasured = f"{name} has a limit, but this replay did not measure it.\n{cure}"
            yield Check(name, False, _UNSCORED if figure == "accuracy" else unmeasured)
            continue
        passed = value >= limit if more_is_better else value <= limit
        if passed and figure in result.estimated:
            guess = f"{name} has a limit, but was only estimated, at {form.format(value)}"
            yield Check(name, False, f"{guess}, and a limit is never passed on an estimate.\n{cure}")
            continue
        side = "within" if passed else "below" if more_is_better else "above"
        note = " (estimated)" if figure in result.estimated else ""
        detail = f"{name} is {form.format(value)}{note}, {side} the limit of {form.format(limit)}"
        yield Check(name, passed, detail.replace("%", " %"))
