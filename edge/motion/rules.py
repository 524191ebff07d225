"""The OR rule: a gesture fires when the EMG classifier or its angle condition says so."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from myoedge.control.rest import find_rest
from myoedge.core.arrays import Int16s
from myoedge.core.errors import InputError, unknown
from myoedge.data.names import label_text
from myoedge.motion.options import MotionOptions

NO_GESTURE = -1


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

    def among(self, labels: Iterable[int]) -> "OrRule":
        """The rule for a model that has only these classes, numbered again from 0."""
        numbers = {int(label): number for number, label in enumerate(labels)}
        kept = (replace(each, label=numbers[each.label]) for each in self.conditions if each.label in numbers)
        return OrRule(tuple(kept), None if self.rest is None else numbers.get(self.rest, NO_GESTURE))


def plan_rule(
    options: MotionOptions, classes: tuple[str, ...], angle_names: tuple[str, ...], rest: str | None
) -> OrRule:
    if not options.uses_rules:
        return OrRule()
    conditions = []
    for rule in options.rules:
        if rule.angle not in angle_names:
            raise InputError(
                f"the motion rule for {rule.gesture!r} uses the angle {rule.angle!r}, which needs two IMUs, "
                "but the recordings have one.",
                'Use angle = "hand", or record with a second IMU.',
            )
        label = _class_index(rule.gesture, classes)
        low, high = round(100 * rule.above_deg), round(100 * rule.below_deg)
        conditions.append(Condition(label, angle_names.index(rule.angle), low, high))
    return OrRule(tuple(conditions), _rest(classes, rest) if options.conflict == "emg" else None)


def _rest(classes: tuple[str, ...], named: str | None) -> int:
    rest = find_rest(classes, (), named)
    if rest is None:
        raise InputError(
            'with motion.conflict = "emg" a condition fires only while the EMG is at rest, but no class is '
            "named so.",
            f"Set control.rest to one of: {', '.join(classes)}.",
        )
    return rest


def _class_index(gesture: str | int, classes: tuple[str, ...]) -> int:
    name = label_text(gesture)
    if name in classes:
        return classes.index(name)
    alike = [index for index, each in enumerate(classes) if each.casefold() == name.casefold()]
    if len(alike) != 1:
        raise unknown("gesture in motion.rules:", str(gesture), classes)
    return alike[0]
