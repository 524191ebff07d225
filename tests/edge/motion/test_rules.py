import numpy as np
import pytest

from myoedge.core.errors import InputError
from myoedge.core.formats import NO_ANGLE
from myoedge.motion.options import MotionOptions, Rule
from myoedge.motion.rules import plan_rule

CLASSES = ("down", "fist", "Rest", "up")
DOWN, FIST, REST, UP, REJECTED = 0, 1, 2, 3, -1
RULES = (Rule("UP", above_deg=30), Rule("down", below_deg=-30), Rule("fist", above_deg=60))


def rule(conflict="angle", classes=CLASSES, rest=None):
    return plan_rule(MotionOptions("or", RULES, conflict), classes, ("hand",), rest)


def test_limits_are_included_and_the_first_condition_counts():
    angles = np.int16([[2999], [3000], [9000], [-3000], [-18000], [NO_ANGLE]])
    assert rule().alone(angles).tolist() == [-1, UP, UP, DOWN, DOWN, -1]


@pytest.mark.parametrize(
    ("emg", "angle", "if_angle_wins", "if_emg_wins"),
    [
        (FIST, 0, FIST, FIST),
        (REST, 0, REST, REST),
        (REJECTED, 0, REJECTED, REJECTED),
        (REST, 4000, UP, UP),
        (REJECTED, 4000, UP, UP),
        (FIST, 4000, UP, FIST),
        (FIST, NO_ANGLE, FIST, FIST),
    ],
)
def test_either_source_fires_and_a_conflict_goes_as_set(emg, angle, if_angle_wins, if_emg_wins):
    fused = [rule(conflict).fuse(np.int16([emg]), np.int16([[angle]]))[0] for conflict in ("angle", "emg")]
    assert fused == [if_angle_wins, if_emg_wins]


def test_the_emg_can_win_only_if_rest_is_known():
    classes = ("0", "down", "fist", "up")
    assert rule("emg", classes, rest="0").rest == 0
    with pytest.raises(InputError, match=r"Set control\.rest"):
        rule("emg", classes)


def test_a_numbered_gesture_is_a_name_and_no_index():
    options = MotionOptions("or", (Rule(3, above_deg=30),))
    assert plan_rule(options, ("1", "3", "5", "7"), ("hand",), None).alone(np.int16([[4000]])) == [1]
