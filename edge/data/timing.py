"""What time stamps say: the rate, how even it is, and where samples are missing."""

from dataclasses import dataclass, replace

import numpy as np

from myoedge.core.arrays import Floats, Int64s, Numbers
from myoedge.core.errors import InputError
from myoedge.data.headings import SECONDS, time_unit_of
from myoedge.data.limits import MAX_RATE_HZ, MIN_RATE_HZ
from myoedge.data.options import DataOptions
from myoedge.data.take import Metadata, Sheet

GAP_S = 0.010
"""Lost time that no window may span. At low rates it is two and a half periods."""

_SECONDS = {unit: SECONDS[unit] for unit in ("s", "ms", "us", "ns")}
"""The units that a time column may have without saying so."""
_LIKELY_HZ = (19.0, 8100.0)
_DAY_S = 86_400
_SHORTEST_STEP = 1e-30


@dataclass(frozen=True, eq=False)
class Clock:
    frames: int
    seconds: float
    """The time that those frames take, gaps left out."""
    gaps: Int64s
    """Frames that follow a gap."""
    longest_gap_s: float
    repeated: float
    """The share of stamps that are the same as the one before."""
    uneven: float
    """The share of steps that are more than a third away from the mean."""
    longest_step_s: float
    lost: int = 0
    """Samples that an even clock skips, in stretches too short to be gaps."""
    wander: float = 0.0
    """By what share the fastest eighth of the file is faster than the slowest."""

    @property
    def rate_hz(self) -> float:
        return self.frames / self.seconds


def _typical_step(stamps: Floats) -> float:
    """Measured across many rows, so that repeated stamps and gaps do not count."""
    span = min(max(len(stamps) // 8, 1), 256)
    return float(np.median(stamps[span:] - stamps[:-span])) / span if len(stamps) > 1 else 0.0


def in_seconds(
    column: Numbers, sheet: Sheet, at: int, about: Metadata, options: DataOptions
) -> tuple[Floats | None, Metadata]:
    """A time column as seconds from its start. ``None`` if it does not advance."""
    stamps = column.astype(np.float64)
    if sheet.roles.get(at) == "clock":
        stamps[1:] += _DAY_S * np.cumsum(np.abs(np.diff(stamps) + _DAY_S) < 3600)  # Midnight.
    step, steps = _typical_step(stamps), np.diff(stamps[:100_000])
    if len(steps) >= 8 and (steps < 0).mean() > 0.2:
        raise InputError(
            f"the time in {sheet.title(at)} of {about.name} does not rise from row to row.",
            "Sort the rows by time, or give --time-column none.",
        )
    if step < _SHORTEST_STEP:
        return None, about.noting(f"The time in {sheet.title(at)} stands still, and is not used.")
    unit: str | None = "s" if sheet.roles.get(at) == "clock" else options.time_unit
    unit = unit or (time_unit_of(sheet.headings[at]) if sheet.headings else None)
    if unit is None:
        rate_hz = about.rate_hz or options.rate_hz
        if rate_hz and rate_hz != 1000 and (steps == 1).mean() > 0.99:
            return None, about.noting(
                f"The time in {sheet.title(at)} is taken for the number of each sample."
            )
        unit = _guess_unit(step, float(stamps[0]), rate_hz)
        if unit is None:
            raise InputError(
                f"the time in {sheet.title(at)} of {about.name} advances by {step:.6g} a row, in an unknown unit.",
                "Give --time-unit (s, ms or us), or --rate.",
            )
        about = about.noting(
            f"Time is taken from {sheet.title(at)}, in {unit}. --time-column and --time-unit overrule."
        )
    about = replace(about, first_stamp=float(stamps[0]), stamp_unit_s=SECONDS[unit])
    return (stamps - stamps[0]) * SECONDS[unit], about


def _guess_unit(step: float, start: float, rate_hz: float | None) -> str | None:
    if rate_hz:
        return min(_SECONDS, key=lambda unit: abs(np.log(step * _SECONDS[unit] * rate_hz)))
    since_1970 = [unit for unit, seconds in _SECONDS.items() if 1e9 < start * seconds < 4e9]
    likely = [
        unit for unit, seconds in _SECONDS.items() if _LIKELY_HZ[0] <= 1 / (step * seconds) <= _LIKELY_HZ[1]
    ]
    possible = [
        unit for unit, seconds in _SECONDS.items() if MIN_RATE_HZ <= 1 / (step * seconds) <= MAX_RATE_HZ
    ]
    return next(iter(likely + since_1970 + (possible if len(possible) == 1 else [])), None)


def read_clock(times_s: Floats) -> Clock | None:
    """``None`` if the stamps are too few to tell anything."""
    period, steps = _typical_step(times_s), np.diff(times_s)
    if period <= 0:
        return None
    # What waited in the port's buffer when logging began arrives at once, and tells nothing of the rate.
    backlog = int((steps >= period / 4).argmax())
    bursts = float((steps[backlog:] < period / 4).mean()) > 0.1
    middle = float(np.median(steps))
    steady = 0.0 if bursts or middle <= 0 else float((np.abs(steps / middle - 1) < 0.01).mean())
    period = middle if steady > 0.9 else period
    least = max(GAP_S, 2.5 * period)
    if bursts and (steps > period / 4).any():
        # A host stamps what has arrived since it last looked: its usual wait is no gap.
        least = max(least, 3 * float(np.percentile(steps[steps > period / 4], 90)))
    suspects = np.flatnonzero((steps > period + least) | (steps < -least)) + 1
    gaps = np.array([at for at in suspects if _lasts(times_s, int(at), period, least)], np.int64)
    inside = np.delete(steps, gaps - 1)[backlog:]
    if not len(inside) or inside.sum() <= 0:
        return None
    mean = float(inside.mean())
    frames, seconds = len(inside), float(inside.sum())
    skips = inside[inside > 2.5 * period] if steady > 0.99 and inside.min() > period / 2 else inside[:0]
    lost = int(np.rint(skips / period - 1).sum())
    frames += lost
    if bursts:
        frames, seconds = _between_bursts(times_s, gaps) or (frames, seconds)
    uneven = float((np.abs(inside / mean - 1) > 1 / 3).mean())
    longest = float(np.abs(steps[gaps - 1]).max(initial=0))
    return Clock(
        frames, seconds, gaps, longest, float((inside == 0).mean()), uneven, float(inside.max()), lost,
        0.0 if steady > 0.99 else _wander(inside),
    )  # fmt: skip


def _wander(steps: Floats) -> float:
    periods = [float(part.mean()) for part in np.array_split(steps, min(8, len(steps)))]
    return max(periods) / min(periods) - 1 if min(periods) > 0 else np.inf


def _lasts(times_s: Floats, at: int, period: float, least: float) -> bool:
    """Whether the time that was lost stays lost. After a mere delay, the rows that follow catch up."""
    reach = min(int(2 * abs(times_s[at] - times_s[at - 1]) / period) + 2, 512)
    start = max(at - reach, 0)
    lag = times_s[start : at + reach] - period * np.arange(len(times_s[start : at + reach]))
    return bool(abs(lag[at - start :].min() - lag[: at - start].min()) > least / 2)


def _between_bursts(times_s: Floats, gaps: Int64s) -> tuple[int, float] | None:
    """Frames and time by a straight line through each stretch, as a burst at either end would mislead."""
    frames, seconds = 0, 0.0
    for stretch in np.split(times_s, gaps):
        if len(stretch) > 2 and stretch[-1] > stretch[0]:
            rows = np.arange(len(stretch)) - (len(stretch) - 1) / 2
            frames += len(stretch)
            seconds += len(stretch) * float(rows @ (stretch - stretch.mean()) / (rows @ rows))
    return (frames, seconds) if seconds > 0 else None


def tidy_rate(rate_hz: float, even: bool) -> float:
    """A measured rate, without the digits that are only the rounding of its stamps."""
    for digits, tolerance in ((2, 5e-4 if even else 5e-3), (3, 1e-4 if even else 5e-3), (4, 2e-5)):
        rounded = float(f"{rate_hz:.{digits}g}")
        if abs(rounded / rate_hz - 1) <= tolerance:
            return rounded
    return round(rate_hz, 3)
