"""The OR rule: a gesture fires when the EMG classifier or its angle condition says so."""

from dataclasses import dataclass

import numpy as np

from myoedge.arrays import Int16s
from myoedge.data.names import label_text
from myoedge.errors import InputError, unknown
from myoedge.motion.options import MotionOptions

NO_GESTURE = -1
_REST_NAMES = ("rest", "neutral", "relax", "relaxed", "idle", "none", "nomotion", "nomovement")


@dataclass(frozen=True)
class Condition:
    """``label`` fires while ``low <= angles[angle] <= high``. ``NO_ANGLE`` is below every ``low``."""

    label: int
    angle: int
    low: int
    high: int


@dataclass(frozen=True)
class OrRule:
    conditions: tuple[Condition, ...] = ()
    rest: int | None = None
    """When set, the classifier wins a conflict unless it chose this class. Otherwise the angle wins."""

    def alone(self, angles: Int16s) -> Int16s:
        """The gesture of the first condition that holds at each decision, or ``NO_GESTURE``."""
        labels = np.full(len(angles), NO_GESTURE, np.int16)
        for condition in reversed(self.conditions):
            angle = angles[:, condition.angle]
            labels[(angle >= condition.low) & (angle <= condition.high)] = condition.label
        return labels

    def fuse(self, labels: Int16s, angles: Int16s) -> Int16s:
        fired = self.alone(angles)
        wins = fired != NO_GESTURE
        if self.rest is not None:
            wins &= (labels == self.rest) | (labels == NO_GESTURE)
        return np.where(wins, fired, labels).astype(np.int16)


def plan_rule(options: MotionOptions, classes: tuple[str, ...], angle_names: tuple[str, ...]) -> OrRule:
    if not options.uses_rules:
        return OrRule()
    conditions = []
    for rule in options.rules:
        if rule.angle not in angle_names:
            raise InputError(
                f"the motion rule for {rule.gesture!r} uses the angle {rule.angle!r}, which needs two IMUs, "
                'but the recordings have one.\nUse angle = "hand", or record with a second IMU.'
            )
        label = _class_index(rule.gesture, classes, "motion.rules gesture")
        low, high = round(100 * rule.above_deg), round(100 * rule.below_deg)
        conditions.append(Condition(label, angle_names.index(rule.angle), low, high))
    return OrRule(tuple(conditions), _rest(options, classes) if options.conflict == "emg" else None)


def _rest(options: MotionOptions, classes: tuple[str, ...]) -> int:
    if options.rest is not None:
        return _class_index(options.rest, classes, "motion.rest class")
    for index, name in enumerate(classes):
        if "".join(filter(str.isalnum, name.casefold())) in _REST_NAMES:
            return index
    raise InputError(
        'with motion.conflict = "emg" a condition fires only while the EMG is at rest, but no class is '
        f"named so.\nSet motion.rest to one of: {', '.join(classes)}."
    )


def _class_index(given: str | int, classes: tuple[str, ...], what: str) -> int:
    name = label_text(given)
    if name in classes:
        return classes.index(name)
    alike = [index for index, each in enumerate(classes) if each.casefold() == name.casefold()]
    if len(alike) != 1:
        raise unknown(what, str(given), classes)
    return alike[0]
