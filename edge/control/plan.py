"""The control stage's constants, from the recipe and the training windows."""

import math
from collections.abc import Sequence

import numpy as np

from myoedge.arrays import Floats, Int16s, Int64s
from myoedge.control.options import ControlOptions
from myoedge.control.stage import (
    FULL_SPEED,
    HALVING_STEPS,
    ODDS_ONE,
    POWER_ONE,
    REJECTED,
    Control,
    Effort,
    Rejection,
)
from myoedge.data.activity import is_rest
from myoedge.errors import unknown

_FULL_SPEED_PERCENTILE = 90


def find_rest(classes: Sequence[str], powers: Sequence[float], named: str | None = None) -> int | None:
    """The class that is named as rest, else one with under half the power of any other."""
    if named is not None:
        if named not in classes:
            raise unknown("class for control.rest:", named, classes)
        return list(classes).index(named)
    for index, name in enumerate(classes):
        if is_rest(name):
            return index
    order = np.argsort(powers)
    return int(order[0]) if len(order) > 1 and 2 * powers[order[0]] < powers[order[1]] else None


def plan_control(
    options: ControlOptions,
    classes: Sequence[str],
    labels: Int16s,
    squares: Int64s,
    logit_scale: float | None,
) -> Control:
    """``squares`` holds each training window's sum of squares."""
    by_class = [squares[labels == label] for label in range(len(classes))]
    rest = find_rest(classes, [float(np.median(each)) for each in by_class], options.rest)
    effort = None
    if options.rest_gate or options.proportional:
        resting = max(1.0, float(np.percentile(squares, 5) if rest is None else np.median(by_class[rest])))
        shift = max(0, int(math.log2(resting)) - 10)
        slopes = [0 if label == rest else _slope(each / resting) for label, each in enumerate(by_class)]
        effort = Effort(
            shift,
            round(POWER_ONE * 2 ** (16 + shift) / resting),
            round(options.rest_gate * POWER_ONE),
            tuple(slopes) if options.proportional else (),
        )
    rejection = plan_rejection(options.reject, logit_scale)
    return Control(options.vote, REJECTED if rest is None else rest, rejection, effort)


def plan_rejection(probability: float, logit_scale: float | None) -> Rejection | None:
    if not probability:
        return None
    limit = round(ODDS_ONE / max(probability, 1e-3))
    if logit_scale is None:
        return Rejection(limit)
    # A shifted gap is worth between a quarter and a half of a step, unless scores are coarser than that.
    steps = logit_scale / math.log(2) * HALVING_STEPS
    shift = min(30, max(0, math.floor(-math.log2(steps)) - 1))
    return Rejection(limit, shift, max(1, min(2**21, round(steps * 2 ** (12 + shift)))))


def _slope(indices: Floats) -> int:
    """A firm contraction of the class is full speed."""
    firm = math.sqrt(POWER_ONE * float(np.percentile(indices, _FULL_SPEED_PERCENTILE)))
    return round(256 * FULL_SPEED / max(firm - math.sqrt(POWER_ONE), 4))
