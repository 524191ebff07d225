"""The checks that make a replay pass or fail."""

from collections.abc import Iterator
from dataclasses import dataclass

from myoedge.errors import InputError
from myoedge.hil.baseline import Baseline
from myoedge.hil.result import Check, Result
from myoedge.schema import check_range

_LIMITS = (
    # The limit's field, the figure's, its name, how it is shown, and whether more is better.
    ("min_accuracy", "accuracy", "accuracy", "{:.2%}", True),
    ("max_latency_ms", "delay_ms", "latency", "{:.2f} ms", False),
    ("max_compute_ms", "compute_ms", "compute time", "{:.3f} ms", False),
    ("max_flash_bytes", "flash_bytes", "flash", "{:,} bytes", False),
    ("max_ram_bytes", "ram_bytes", "RAM", "{:,} bytes", False),
)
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

    def __post_init__(self) -> None:
        if self.min_accuracy is not None and not 0 <= self.min_accuracy <= 1:
            raise InputError(
                f"--min-accuracy is {self.min_accuracy:g}, but is a fraction of 1.\nFor 85 %, give 0.85."
            )
        check_range("--max-latency-ms", self.max_latency_ms, 0, 1e9)
        check_range("--max-compute-ms", self.max_compute_ms, 0, 1e9)
        check_range("--max-flash", self.max_flash_bytes, 0, 2**40)
        check_range("--max-ram", self.max_ram_bytes, 0, 2**40)


def judge(result: Result, limits: Limits) -> tuple[Check, ...]:
    """After a fault of the link, only what was seen to be wrong is judged."""
    link = Check("link", result.error is None, result.error or f"all {result.decisions:,} decisions arrived")
    if result.error:
        return (link, *(check for check in _exactness(result) if not check.passed))
    regressions = limits.baseline.checks(result) if limits.baseline else ()
    return (link, *_exactness(result), *_deadlines(result), *_within(result, limits), *regressions)


def _exactness(result: Result) -> Iterator[Check]:
    wrong = f"{result.mismatches:,} of {result.decisions:,} decisions differ from the reference"
    detail = f"{wrong}.\nThe first: {result.first_mismatch}." if result.mismatches else wrong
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
    for field, figure, name, form, more_is_better in _LIMITS:
        limit, value = getattr(limits, field), getattr(result, figure)
        if limit is None:
            continue
        if value is None:  # Once all decisions have come, only accuracy can be unknown.
            yield Check(name, False, _UNSCORED)
            continue
        passed = value >= limit if more_is_better else value <= limit
        side = "within" if passed else "below" if more_is_better else "above"
        note = " (estimated)" if figure in result.estimated else ""
        detail = f"{name} is {form.format(value)}{note}, {side} the limit of {form.format(limit)}"
        yield Check(name, passed, detail.replace("%", " %"))
