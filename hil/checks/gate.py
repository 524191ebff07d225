"""The checks that make a replay pass or fail."""

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass, fields

from myoedge.control.ranks import NO_TRANSITIONS
from myoedge.core.errors import InputError
from myoedge.core.schema import check_range
from myoedge.hil.checks.baseline import Baseline
from myoedge.hil.results.catalogue import LIMITS, Figure
from myoedge.hil.results.findings import Check
from myoedge.hil.results.flat import figures_of
from myoedge.hil.results.result import Result

_RATE_TOLERANCE = 0.01
_KEEP_UP = (
    "Push every frame that is read, and queue frames from a timer if the loop can take longer than a period."
)
_MEASURE_SIZE = "Gate it on an emulated board of the same core, where the build is measured."
_MEASURE_APPLICATION = (
    "An application's sizes are measured on an emulated board, and its stack with --feed adc."
)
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
        for field, (figure, limit) in LIMITS.items():
            value = getattr(self, field)
            if figure.unit != "%":
                check_range(limit.flag, value, 0, 2**40 if figure.unit == "bytes" else 1e9)
            elif value is not None and not 0 <= value <= 1:
                raise InputError(
                    f"{limit.flag} is {value:g}, but is a fraction of 1.", "For 85 %, give 0.85."
                )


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
    values = figures_of(result)
    for figure, limit in (LIMITS[each.name] for each in fields(limits) if each.name != "baseline"):
        name, shown = limit.name, limit.form.format
        bound, value, is_least = getattr(limits, limit.field), values.get(figure.key), figure.worse == "lower"
        if bound is None:
            continue
        if value is None:
            unmeasured = f"{name} has a limit, but this replay did not measure it.\n{_cure(figure, result)}"
            yield Check(name, False, _UNSCORED if figure.key == "accuracy" else unmeasured)
            continue
        passed, is_estimate = value >= bound if is_least else value <= bound, figure.key in result.estimated
        if passed and is_estimate:
            guess = f"{name} has a limit, but was only estimated, at {shown(value)}"
            yield Check(
                name, False, f"{guess}, and a limit is never passed on an estimate.\n{_cure(figure, result)}"
            )
            continue
        side = "within" if passed else "below" if is_least else "above"
        detail = f"{name} is {shown(value)}{' (estimated)' * is_estimate}, {side} the limit of {shown(bound)}"
        yield Check(name, passed, detail.replace("%", " %"))


def _cure(figure: Figure, result: Result) -> str:
    """How to get the figure measured."""
    if figure.path.startswith("control."):
        return _MEASURE_SWITCH if figure.key == "switch_ms" and result.control else NO_TRANSITIONS
    if figure.unit == "bytes":
        return _MEASURE_APPLICATION if result.application else _MEASURE_SIZE
    return _MEASURE_TIME
