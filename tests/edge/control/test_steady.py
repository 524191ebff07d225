from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import myoedge
from myoedge.control.steady import ActionStream
from myoedge.control.steady_plan import plan_steadying
from myoedge.control.steady_tuning import SteadyTuning
from myoedge.core.errors import InputError
from support.models import hostile_signals, small_dataset, small_model, turned
from support.motion import posed
from support.native import assert_c_equals_reference
from support.streams import stream_model, streams, trained


def control(model, dataset=None):
    return myoedge.evaluate(model, dataset or streams()[1]).control


def without(dataset, name):
    return myoedge.select(dataset, f"label!={name}")


def settled(model, name, gain=1):
    """The actions in the second half of a gesture's cue."""
    dataset = streams()[1]
    (recording,) = turned(dataset, 0, gain).recordings
    decisions = model.decide_recording(recording)
    frames = np.flatnonzero(recording.labels == dataset.classes.index(name))
    names = np.array([*model.classes, ""])[decisions.action]
    return names[(decisions.ends > frames.mean()) & (decisions.ends <= frames[-1])]


def test_the_action_is_steadier_than_the_label_and_the_label_is_untouched():
    model, (recording,) = stream_model(), streams()[1].recordings
    off = myoedge.adjust(model, steadiness=0)
    plain, steadied = off.decide_recording(recording), model.decide_recording(recording)
    np.testing.assert_array_equal(plain.action, plain.labels)
    np.testing.assert_array_equal(steadied.labels, plain.labels)
    assert steadied.confidence.max() == 100
    assert control(model).wrong_ends == 0 < control(off).wrong_ends
    assert control(model).held > 0.95


def test_more_steadiness_is_slower():
    onsets = [control(myoedge.adjust(stream_model(), steadiness=each)).onset_ms for each in (0, 2, 6)]
    assert onsets[0] < onsets[1] < onsets[2]


@pytest.mark.parametrize("name", ["logistic", "knn", "forest"])
def test_other_classifiers_hold_their_gestures(name):
    model = trained({"classifier.name": name})
    assert (settled(model, "flex") == "flex").all()


def test_holds_alone_give_a_sound_action():
    holds = myoedge.simulate(3, 6, 250, repetitions=3, seconds=2)
    found = control(trained(dataset=holds))
    assert found.held > 0.9
    assert found.stray < 0.03


def test_with_no_rest_class_a_relaxed_arm_gives_no_action():
    model = trained(dataset=without(streams()[0], "rest"))
    decisions = model.decide_recording(streams()[1].recordings[0])
    assert model.control.rest == -1
    assert (decisions.action[:40] == -1).all()
    assert (settled(model, "flex") == "flex").all()


def test_an_untrained_movement_gives_no_action():
    made = myoedge.simulate(1, repetitions=4, seconds=2, continuous=True)
    model = myoedge.train(without(myoedge.select(made, "repetition=1-3"), "open"), {"training.folds": 0})
    recording = made.recordings[3]
    decisions, cued = model.decide_recording(recording), recording.labels == made.classes.index("open")
    held = cued[decisions.ends - 1] & cued[decisions.ends - 1000]
    assert (decisions.labels[held] != model.control.rest).mean() > 0.5
    assert np.isin(decisions.action[held], [-1, model.control.rest]).all()


def test_a_harder_squeeze_than_any_in_training_is_still_the_gesture():
    assert (settled(stream_model(), "flex", gain=1.8) == "flex").all()


def test_no_gesture_latches_while_another_is_steadily_a_little_better():
    model = stream_model()
    first, second = (model.classes.index(name) for name in ("pinch", "fist"))
    unit = 2 ** (15 + model.patterns.shift) / model.patterns.factor
    odds = np.tile(model.patterns.profiles[first], (150, 1))
    odds[30:, second] = (
        odds[0, first] + model.patterns.handicaps[second] - model.patterns.handicaps[first] + 8
    )
    never = np.zeros(150, bool)
    stream = ActionStream(model.patterns, model.steadying, model.control.rest)
    features = np.zeros((150, len(model.patterns.level_weights)), np.int16)
    actions, _ = stream.feed((odds * unit).astype(np.int32), features, never, never)
    assert (actions[5:60] == first).all()
    assert first not in actions[90:]


def test_the_action_follows_a_calibrated_band():
    learnt, tested = (turned(each, 2, 1.5) for each in streams())
    assert control(stream_model(), tested).held < 0.5
    assert control(myoedge.calibrate(stream_model(), learnt).model, tested).held > 0.9


def test_calibrate_names_a_gesture_that_the_model_lacks():
    model = small_model(dataset=without(small_dataset(), "pinch"))
    assert any("'pinch'" in note for note in myoedge.calibrate(model, small_dataset()).notes)


def test_a_guessed_rest_class_is_reported():
    dataset = replace(small_dataset(), classes=tuple("abcdef"))
    model = small_model(dataset=dataset)
    assert any("class 'f' is taken for rest" in note for note in model.report.notes)


def test_adjusting_gives_the_model_that_training_would():
    given = {"steadiness": 2.5, "vote": 3, "reject": 0.8, "rest_gate": 2.0, "proportional": True}
    expected = trained({f"control.{key}": value for key, value in given.items()})
    assert myoedge.adjust(trained({"control.steadiness": 0}), **given).fingerprint == expected.fingerprint
    with pytest.raises(InputError, match="trained again"):
        myoedge.adjust(replace(expected, patterns=None, steadying=None), steadiness=1)


def test_the_or_rule_overrules_the_action_too():
    dataset = posed(sensors=2, flex=60)
    model = small_model(
        {"motion.fusion": "or", "motion.rules": [{"gesture": "fist", "above_deg": 30}]}, dataset
    )
    recording = next(each for each in dataset.recordings if each.name.startswith("flex"))
    decisions = model.decide_recording(recording)
    assert model.classes[decisions.scores[-1].argmax()] == "flex"
    assert (model.classes[decisions.action[-1]], decisions.confidence[-1]) == ("fist", 100)
    assert_c_equals_reference(model, model.counts(recording), model.front.motion_of(recording))


def test_the_speed_is_that_of_the_action():
    model = myoedge.adjust(stream_model(), proportional=True)
    decisions = model.decide_recording(streams()[1].recordings[0])
    still = np.isin(decisions.action, [-1, model.control.rest])
    assert not decisions.speed[still].any()
    assert np.median(decisions.speed[~still]) > 500


@given(st.lists(st.integers(1, 900), max_size=5))
@settings(max_examples=8)
def test_the_action_is_the_same_however_the_frames_are_cut(cuts):
    model, counts = stream_model(), streams()[1].recordings[0].samples[:1500]
    stream = model.start()
    pieces = [stream.feed(each) for each in np.split(counts, sorted(cuts))]
    for name in ("action", "confidence"):
        np.testing.assert_array_equal(
            np.concatenate([each[name] for each in pieces]), model.decide(counts)[name]
        )


@given(st.floats(0.01, 10), st.floats(0.1, 60_000))
def test_thresholds_leave_room_in_16_bits(steadiness, step_ms):
    rule = plan_steadying(steadiness, step_ms, tuning := SteadyTuning())
    assert min(vars(rule).values()) >= 0
    assert rule.start + rule.switch_penalty + 2 * tuning.gesture_lead < 2**15
    assert 1 <= rule.slow_rate <= rule.quick_rate <= 256


@pytest.fixture(scope="module", params=["rest", "no rest", "gated"])
def compiled(request):
    if request.param == "gated":
        return myoedge.adjust(stream_model(), reject=0.99, rest_gate=30, proportional=True, steadiness=0.3)
    learnt = streams()[0] if request.param == "rest" else without(streams()[0], "rest")
    return trained({"health.enabled": request.param == "no rest"}, learnt)


@given(st.data())
@settings(max_examples=6)
def test_the_c_equals_the_reference_on_streams_spliced_with_hostile_signals(compiled, data):
    real = streams()[1].recordings[0].samples
    starts = data.draw(st.lists(st.integers(0, len(real) - 700), min_size=3, max_size=3))
    pieces = [real[start : start + 700] for start in starts]
    pieces.insert(2, data.draw(hostile_signals(6, 200)))
    assert_c_equals_reference(compiled, np.concatenate(pieces))
