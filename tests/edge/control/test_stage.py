from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import softmax

from myoedge.control.plan import plan_rejection
from myoedge.control.rest import find_rest
from myoedge.control.stage import majority
from myoedge.core.errors import InputError
from support.models import small_dataset, small_model


@given(st.lists(st.integers(-1, 3), max_size=30), st.integers(1, 7))
def test_the_vote_gives_the_commonest_label_and_the_latest_of_a_tie(labels, votes):
    newest_first = [labels[max(0, end - votes) : end][::-1] for end in range(1, len(labels) + 1)]
    expected = [Counter(ballots).most_common(1)[0][0] for ballots in newest_first]
    assert majority(np.array(labels, np.int16), votes).tolist() == expected


@pytest.mark.parametrize("scale", [1e-8, 3e-5, 0.01, 0.3])
@pytest.mark.parametrize("least", [0.5, 0.9, 0.99])
def test_rejection_follows_the_softmax(scale, least):
    scores = np.rint(np.random.default_rng(0).normal(0, 3, (3000, 6)).clip(-10, 10) / scale).astype(np.int32)
    best = softmax(scores * scale, axis=1).max(axis=1)
    clear = np.abs(best - least) > 0.01
    np.testing.assert_array_equal(plan_rejection(least, scale).rejects(scores)[clear], best[clear] < least)


def test_rejection_of_vote_shares():
    scores = np.array([[6, 4, 0], [8, 1, 1], [0, 10, -3]], np.int32)
    assert plan_rejection(0.7, None).rejects(scores).tolist() == [True, False, False]


def test_rest_is_found_by_name_then_by_quietness():
    assert find_rest(["fist", "No_Motion"], [1, 9]) == 1
    assert find_rest(["a", "b", "c"], [50, 1, 40]) == 1
    assert find_rest(["a", "b"], [50, 40]) is None
    assert find_rest(["a", "b"], [1, 40], "b") == 1
    with pytest.raises(InputError, match=r"control\.rest"):
        find_rest(["a", "b"], [1, 40], "c")


def held(name):
    return next(each for each in small_dataset().recordings if each.name == f"{name}/1.csv").samples


def test_power_is_the_mean_square_over_rests_and_speed_follows_effort():
    model = small_model({"control.proportional": True})
    rest, firm = model.decide(held("rest")), model.decide(held("flex"))
    gentle = model.decide((held("flex") - 2048) * 2 // 3 + 2048)
    squares = [(each.filtered[-50:].astype(float) ** 2).sum() for each in (firm, rest)]
    assert 0.5 < np.median(rest.power) / 256 < 2
    assert firm.power[-1] / rest.power[-1] == pytest.approx(squares[0] / squares[1], rel=0.02)
    assert not rest.speed[5:].any()
    assert 200 < np.median(gentle.speed) < 0.75 * np.median(firm.speed) <= 750


def test_the_rest_gate_overrules_the_classifier_below_its_power():
    model = small_model({"control.rest_gate": 100_000})
    decisions = model.decide(held("flex"))
    assert set(decisions.labels) == {model.classes.index("rest")}
    assert decisions.scores[-1].argmax() == model.classes.index("flex")
