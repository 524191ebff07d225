"""The model decides every 50 ms, so 200 degrees a second is 10 degrees a decision."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from myoedge.controller.hand import HOME
from myoedge.controller.movement import follow
from support.hands import hand_of
from support.models import small_model

EXTEND, FIST, FLEX, OPEN, PINCH, REST = ((gesture, 1000, False) for gesture in range(6))
UNSURE, FAULT = (-1, 0, False), (-1, 0, True)
POSES = """
[servos.poses]
safe = [0, 100]
open = [0, "keep"]
fist = [35, "keep"]
flex = ["keep", 75]
"""


def planned(servos="", safety="", poses=POSES, model=None):
    return hand_of(
        f"[servos]\nchannels = [0, 1]\nspeed_dps = 200\n{servos}\n{poses}\n[safety]\n{safety}", model
    )


def degrees(hand, *steps):
    """A list for each servo, with None where it is slack."""
    return [[None if each < 0 else each / 100 for each in servo] for servo in follow(hand, steps).angles.T]


def test_a_joint_keeps_to_the_speed_limit_and_stops_at_its_pose():
    assert degrees(planned(), *[FIST] * 5) == [[10, 20, 30, 35, 35], [100] * 5]


def test_the_wrist_turns_while_the_grip_holds():
    assert degrees(planned(), FIST, FLEX, FLEX, FLEX) == [[10] * 4, [100, 90, 80, 75]]


@pytest.mark.parametrize("relaxed", [REST, UNSURE, PINCH, (6, 1000, False)])
def test_the_grip_stays_with_no_pose_to_go_to(relaxed):
    assert degrees(planned(), FIST, FIST, relaxed, relaxed)[0] == [10, 20, 20, 20]


def test_home_is_the_start_pose_at_full_speed():
    assert degrees(planned(), FIST, FIST, FLEX, (HOME, 0, False)) == [[10, 20, 20, 10], [100, 100, 90, 100]]


def test_effort_sets_the_speed_of_all_but_rest():
    hand = planned(poses=POSES + "rest = [0, 100]")
    steps = (1, 500, False), (1, 250, False), (1, 0, False), (1, 65535, False), (5, 0, False)
    assert degrees(hand, *steps)[0] == [5, 7.5, 7.5, 17.5, 7.5]


def test_the_least_effort_adds_up():
    assert degrees(planned(), *[(1, 1, False)] * 1000)[0][-1] == pytest.approx(10, rel=0.03)


def test_a_model_with_no_speed_moves_at_the_limit():
    assert degrees(planned(model=small_model()), (1, 0, False))[0] == [10]


def test_a_soft_start_gains_speed_from_standing_and_after_turning_back():
    hand = planned("soft_start_ms = 200")
    assert degrees(hand, *[FIST] * 4, OPEN, OPEN, REST, OPEN)[0] == [2.5, 7.5, 15, 25, 22.5, 17.5, 17.5, 15]


def test_servos_get_their_first_pulses_in_turn_and_only_then_move():
    hand = planned("stagger_ms = 100")
    assert hand.start().pulses_us == (1000, 0)
    assert degrees(hand, FIST, FIST, FIST) == [[0, 0, 10], [None, 100, 100]]


def test_end_stops_hold_every_pose_and_are_reported():
    hand = planned("min_deg = [5, 80]\nmax_deg = [22, 95]")
    assert degrees(hand, FIST, FIST, FLEX, FLEX, FAULT) == [[15, 22, 22, 22, 5], [95, 95, 85, 80, 95]]
    assert "servos.poses.fist asks 35 degrees of servo 0, which its end stop holds at 22." in hand.notes


@pytest.mark.parametrize(
    ("safety", "expected"),
    [
        ("", [0, 0, 0, 0, 10]),
        ("speed_dps = 80", [16, 12, 8, 4, 14]),
        ('on_fault = "hold"', [20, 20, 20, 20, 30]),
        ('on_fault = "slack"', [None, None, None, None, 0]),
    ],
)
def test_a_fault_brings_the_safe_state_until_the_signal_has_been_sound(safety, expected):
    hand = planned(safety=f"resume_ms = 100\n{safety}")
    assert degrees(hand, FIST, FIST, FAULT, (1, 1000, True), FIST, FIST, FIST)[0] == [10, 20, *expected]


def test_control_never_resumes_on_a_window_or_vote_that_saw_the_fault():
    assert planned(safety="resume_ms = 0", model=small_model({"control.vote": 3})).resume == 4


def test_faults_alone_reach_the_safe_state_and_then_say_so():
    moving = planned(safety="speed_dps = 80").start((1000, 9000))
    assert [moving.step(*FAULT) for _ in range(4)] == [True, True, True, False]
    assert (moving.angles, moving.safe) == ((0, 10000), True)


def test_each_new_switch_takes_the_next_grip():
    grips = "[servos.grips.power]\n[servos.grips.key]\nfist = [5, 95]"
    hand = planned('next_grip = "pinch"', poses=POSES + grips)
    moved = follow(hand, [PINCH, PINCH, FIST, PINCH, FIST, FAULT, PINCH])
    assert moved.grips.tolist() == [1, 1, 1, 0, 0, 0, 0]
    assert moved.angles[[2, 4]].tolist() == [[500, 9500], [1500, 9500]]


@pytest.mark.parametrize(
    ("between", "changes"),
    [
        ([UNSURE] * 40, 1),
        ([REST] * 9, 1),
        ([FIST] * 9, 1),
        ([FAULT] * 40, 1),
        ([REST] * 10, 2),
        ([FIST] * 10, 2),
    ],
)
def test_a_long_contraction_takes_one_grip_unless_it_is_gone_for_half_a_second(between, changes):
    hand = planned('next_grip = "pinch"\ngrips = {a = {}, b = {}, c = {}}', "resume_ms = 0")
    assert follow(hand, [*[PINCH] * 40, *between, *[PINCH] * 10]).grips[-1] == changes


def test_with_no_rest_class_a_relaxed_arm_lets_the_grip_change_again():
    hand = replace(planned('next_grip = "pinch"\ngrips = {a = {}, b = {}, c = {}}'), rest=-1)
    assert follow(hand, [*[PINCH] * 20, UNSURE, PINCH, *[UNSURE] * 10, PINCH]).grips[-1] == 2


def test_where_faults_are_ignored_the_label_moves_a_proportional_hand_at_full_speed():
    hand = planned(safety="electrodes = false")
    assert degrees(hand, *[hand.inputs(label=1, action=-1, speed=0, fault=2)] * 3)[0] == [10, 20, 30]


def test_pulses_follow_each_servos_own_line():
    hand = planned("travel_deg = [90, 270]\npulse_us = [[2000, 1000], [500, 2500]]")
    for angle in range(0, 9001, 7):
        moving = hand.start((angle, 3 * angle))
        exact = np.array([2000 - angle / 9, 500 + angle / 4.5])
        assert np.abs(moving.pulses_us - exact).max() < 0.53
        assert np.abs(moving.ticks - exact / 4.88).max() < 0.51


def test_the_reference_loads_no_numpy():
    script = "import sys, myoedge.board.pi.workers.servo; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], timeout=300).returncode == 0
