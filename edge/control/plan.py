"""The control stage's constants, from the recipe and the training windows."""

import math
from collections.abc import Sequence

from myoedge.control.options import ControlOptions
from myoedge.control.powers import Powers, class_powers
from myoedge.control.rest import find_rest
from myoedge.control.stage import (
    HALVING_STEPS,
    LIKELIHOOD_ONE,
    POWER_ONE,
    REJECTED,
    Control,
    Effort,
    Rejection,
)
from myoedge.core.arrays import Int16s, Int64s, Numbers
from myoedge.core.formats import FULL_SPEED


def plan_control(
    options: ControlOptions,
    classes: Sequence[str],
    labels: Int16s,
    squares: Int64s,
    logit_scale: float | None,
    changes: Numbers | None = None,
) -> Control:
    """``squares`` holds each training window's sum of squares. ``changes`` are as for ``find_rest``."""
    powers = class_powers(labels, squares)
    found = find_rest(classes, powers.usual, options.rest, changes)
    rest = REJECTED if found is None else found
    return Control(
        options.vote, rest, plan_rejection(options.reject, logit_scale), plan_effort(options, rest, powers)
    )


def plan_effort(options: ControlOptions, rest: int, powers: Powers) -> Effort | None:
    """The power index, where a rest gate or a speed needs it."""
    if not (options.rest_gate or options.proportional):
        return None
    resting, shift = powers.resting(rest)
    slopes = [0 if label == rest else _slope(firm / resting) for label, firm in enumerate(powers.firm)]
    return Effort(
        shift,
        round(POWER_ONE * 2 ** (16 + shift) / resting),
        round(options.rest_gate * POWER_ONE),
        tuple(slopes) if options.proportional else (),
    )


def plan_rejection(probability: float, logit_scale: float | None, least_score: int = 0) -> Rejection | None:
    if not probability:
        return None
    limit = round(LIKELIHOOD_ONE / max(probability, 1e-3))
    if logit_scale is None:
        return Rejection(limit, floor=least_score)
    # A shifted gap is worth between a quarter and a half of a step, unless scores are coarser than that.
    steps = logit_scale / math.log(2) * HALVING_STEPS
    shift = min(30, max(0, math.floor(-math.log2(steps)) - 1))
    return Rejection(limit, shift, max(1, min(2**21, round(steps * 2 ** (12 + shift)))))


def _slope(firm_index: float) -> int:
    """A firm contraction of the class is full speed."""
    firm = math.sqrt(POWER_ONE * firm_index)
    return round(256 * FULL_SPEED / max(firm - math.sqrt(POWER_ONE), 4))
