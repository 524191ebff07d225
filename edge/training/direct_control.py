"""Turn a model that was fitted with ``direct`` into one that a hand follows."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from myoedge.classifiers.base import Task
from myoedge.classifiers.direct import ODDS, Options, Thresholds, learn_thresholds
from myoedge.control.direct import SLOPE_BITS, Direct
from myoedge.core.errors import InputError, unknown
from myoedge.data.activity import is_rest
from myoedge.model import Model

SWITCH = "switch"
"""The name of the class that changes the grip, where the recordings have none."""
_SETTLE_MS = 100


def with_direct_control(model: Model, task: Task) -> Model:
    """With hysteresis, a speed and the switch. The notes say which class was given which part."""
    found, options = learn_thresholds(task), task.options_as(Options)
    classes, geometry = model.classes, model.geometry
    if model.recipe.srda or model.front.motion or model.recipe.control.rest_gate:
        raise InputError(
            "direct control decides by its thresholds alone, with no SRDA, IMU or rest gate.",
            "Leave classifier.srda and --rest-gate out, and give --fusion off.",
        )
    named = model.recipe.control.rest or next(filter(is_rest, classes), classes[found.rest])
    if named != classes[found.rest]:
        raise InputError(
            f"direct control needs rest to be the quietest class, but {classes[found.rest]!r} is quieter than "
            f"{named!r}.",
            "Record rest again with the arm relaxed, and check the labels.",
        )
    if found.switch == len(classes):
        classes += (next(name for name in (SWITCH + "_" * n for n in range(5)) if name not in classes),)
    one = ODDS / (model.classifier.logit_scale or 1)
    margins = np.minimum(np.rint(found.margins * one), 2**29 - 1)
    full = np.maximum(found.firm * one + margins, 1024)
    shifts = np.floor(np.log2(full)) - 10
    slopes = np.ceil((1000 << SLOPE_BITS) * 2**shifts / full) * np.isin(range(len(classes)), found.movements)

    def decisions(time_ms: float) -> int:
        return min(math.ceil(round(time_ms / geometry.step_ms, 6)), 0xFFFF)

    holds = found.switch_by == "hold"
    direct = Direct(
        found.rest,
        found.switch,
        margins.astype(np.int32),
        shifts.astype(np.int16),
        slopes.astype(np.int16),
        decisions(_SETTLE_MS),
        decisions(geometry.window_ms),
        # The window stretches each pulse by its own length.
        decisions(options.pulse_ms + geometry.window_ms) if found.switch_by == "double-pulse" else 0,
        decisions(options.hold_ms) if holds else 0,
        _hold_class(classes, found.movements, options.hold_gesture) if holds else -1,
    )
    report = replace(model.report, notes=(*model.report.notes, _roles(model, classes, found, direct)))
    return replace(
        model,
        classes=classes,
        direct=direct,
        control=replace(model.control, rest=found.rest, effort=None),
        report=report,
    )


def _hold_class(classes: Sequence[str], movements: Sequence[int], named: str | None) -> int:
    names = [classes[label] for label in movements]
    if named is not None and named not in names:
        raise unknown("movement for classifier.hold_gesture:", named, names)
    opening = (name for name in names if re.search("open|exten", name, re.IGNORECASE))
    return classes.index(named or next(opening, names[0]))


def _roles(model: Model, classes: Sequence[str], found: Thresholds, direct: Direct) -> str:
    channels = [f"channel {channel + 1}" for channel in model.front.lane_channels]
    if len(channels) < len(found.movements):
        channels = [f"a {effort} effort" for effort in ("weak", "strong")]
    roles = [f"{classes[found.rest]!r} is rest"]
    roles += [
        f"{site} gives {classes[label]!r}" for site, label in zip(channels, found.movements, strict=True)
    ]
    if found.switch >= 0:
        how = {"hold": f"a long hold of {classes[direct.hold_class]!r}", "double-pulse": "a double pulse"}
        by = how.get(found.switch_by, "a co-contraction")
        roles.append(f"{by} gives {classes[found.switch]!r}, for the rig's servos.next_grip")
    return f"direct control: {'; '.join(roles)}."
