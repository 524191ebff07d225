"""What a wearer sees of the controller. The models decide every 50 ms, which is 25 frames."""

import numpy as np
import pytest

from myoedge.controller.button import Button, Order
from myoedge.controller.events import Event, Kind, Reason, State
from support.controller import FAIL, FORGET, FRAMES, GAP, RESET, TEACH, UNDO, WAIT, Bench
from support.hands import hand_of
from support.models import small_model, turned
from support.teaching import hold, teachable_model, wearer

RIG = "[servos]\nchannels = [0]\nspeed_dps = 200\nposes = {safe = [0], fist = [180]}\n"
QUICK = "[teaching]\nrelax_ms = 100\nreaction_ms = 100\nhold_ms = 400\n"
FIST, REST = 1, 5


def frames(name, count, dataset=None):
    return FRAMES, np.resize(hold(name, dataset).samples[100:], (count, 4))


def bench(rig=RIG, model=None):
    model = model or teachable_model()
    return Bench(model, hand_of(rig, model))


def gripping(rig=RIG):
    made = bench(rig).run(frames("fist", 750))
    assert (made.written, made.events[-1]) == ((18000,), Event(Kind.ACTION, FIST))
    made.events.clear()
    return made


def test_the_numbers_of_events_reasons_and_states_never_change():
    kinds = (
        "RESET ACTION GRIP FAULT SOUND SILENCE GAP SAFE RESUMED RELAX HOLD CHECKING LEARNT TOO_QUIET FAULTY TOO_SHORT "
        "TOO_ALIKE CANCELLED UNDONE FORGOTTEN BUSY NO_GESTURE"
    )
    reasons, states = "NONE SENSOR SILENCE GAP WATCHDOG ADC LATE ACTUATOR", "STARTING RUNNING SAFE TEACHING"
    for numbered, names, first in ((Kind, kinds, 1), (Reason, reasons, 0), (State, states, 0)):
        assert [numbered[name] - first for name in names.split()] == list(range(len(names.split())))


def test_it_is_starting_until_the_first_decision_with_the_hand_in_its_start_pose():
    made = bench().run(frames("rest", 49))
    assert (made.controller.state, made.written, made.events) == (State.STARTING, (0,), [Event(Kind.RESET)])
    assert made.run(frames("rest", 1)).controller.state == State.RUNNING


def test_the_safe_state_keeps_its_first_reason_and_outlasts_the_last_by_half_a_second():
    made = gripping().run((GAP, 40), frames("fist", 150), (FAIL, Reason.LATE), frames("fist", 250))
    assert (made.controller.reason, made.written) == (Reason.GAP, (0,))
    assert made.events == [Event(Kind.GAP, 40), Event(Kind.SAFE, Reason.GAP), Event(Kind.ACTION, -1)]
    made.run(frames("fist", 25))
    assert (made.events[3:], made.written) == ([Event(Kind.RESUMED), Event(Kind.ACTION, FIST)], (1000,))


def test_when_samples_stop_the_clock_takes_the_hand_to_its_safe_pose_at_the_set_speed():
    made = gripping(f"{RIG}[safety]\nspeed_dps = 100").run((WAIT, 50))
    assert (made.events, made.written) == ([], (18000,))
    assert made.run((WAIT, 1)).events[:2] == [Event(Kind.SILENCE), Event(Kind.SAFE, Reason.SILENCE)]
    assert made.run((WAIT, 500)).written == (18000 - 21 * 500,)


def test_a_watchdogs_reset_finds_the_hand_where_the_actuator_has_it():
    made = gripping(f"{RIG}[safety]\non_fault = 'hold'").run((RESET, 1))
    assert (made.written, made.events[:2]) == (
        (18000,),
        [Event(Kind.RESET, 1), Event(Kind.SAFE, Reason.WATCHDOG)],
    )


def test_a_hand_that_is_to_be_slack_gets_no_pulse_from_a_watchdogs_reset_or_new_poses():
    made = gripping(f"{RIG}[safety]\non_fault = 'slack'").run((FAIL, Reason.LATE))
    made.log.clear()
    made.controller.use(made.controller.plan, made.hand)
    made.run((RESET, 1))
    assert {angle for what, _, angle, _ in made.log if what == 1} == {-1}


def test_a_tighter_end_stop_reaches_the_actuator_at_once():
    made = gripping()
    made.controller.use(made.controller.plan, hand_of(f"{RIG}max_deg = 120", made.model))
    assert made.written == (12000,)


def test_where_faults_are_ignored_a_proportional_hand_still_closes_through_one():
    model, (_, counts) = small_model({"control.proportional": True}, wearer()), frames("fist", 750)
    counts[:, 3] = 2048
    decisions = model.decide(counts)
    assert (
        decisions.fault[4:].all() and not decisions.speed[4:].any() and (decisions.labels[4:] == FIST).all()
    )
    made = bench(f"{RIG}[safety]\nelectrodes = false", model).run((FRAMES, counts))
    assert (made.written, made.controller.state) == ((18000,), State.RUNNING)
    assert Event(Kind.FAULT, 2, 3) in made.events


def test_forgetting_twice_leaves_the_lesson_there_to_be_taken_up_again():
    today = turned(wearer(), 1)
    made = bench(RIG + QUICK).run((TEACH, FIST), frames("rest", 375, today), frames("fist", 700, today))
    taught, made.events = made.kept.present, []
    assert made.kept.is_taught and made.controller.state == State.TEACHING
    made.run((FORGET, 0), (FORGET, 0), (UNDO, 0))
    assert made.events == [Event(Kind.FORGOTTEN, 1), Event(Kind.FORGOTTEN, 0), Event(Kind.UNDONE, 1)]
    assert made.kept.present == taught


@pytest.mark.parametrize(("reason", "is_refused"), [(Reason.ADC, True), (Reason.LATE, False)])
def test_bad_samples_refuse_a_lesson_and_late_ones_do_not(reason, is_refused):
    made = bench().run((TEACH, FIST), frames("rest", 100), (FAIL, reason))
    assert (made.controller.state, Event(Kind.FAULTY, REST, -1) in made.events) == (State.SAFE, is_refused)


BOUNCE = [10, 10, 10, 10]


@pytest.mark.parametrize(
    ("lengths_ms", "orders"),
    [
        ([100, *BOUNCE, 100, *BOUNCE], [1]),
        ([100, 100, 20, 100], [1]),
        ([100, 20, 500, 20], []),
        ([100, 100, 500, 100], [2]),
        ([100, 100, 700, 100], [1, 1]),
        ([100, 2000, 10, 2000, *BOUNCE], [Order.UNDO]),
        ([100, 100, 100, 8100], [Order.FORGET]),
        ([100, 21_000], []),
        ([0, 4000, 100, 100], [1]),
    ],
)
def test_presses_are_read_through_bounce(lengths_ms, orders):
    """The contact is open and closed in turn for these times."""
    levels = [at % 2 == 1 for at, length in enumerate(lengths_ms) for _ in range(length // 10)]
    button = Button(0)
    found = [button.take(level, 10 * at, False) for at, level in enumerate(levels + [False] * 100)]
    assert list(filter(None, found)) == orders
