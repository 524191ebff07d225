"""What a lesson changes, and what it refuses."""

import numpy as np
import pytest
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

import myoedge
from myoedge.adaptation.stream import TeachableStream
from myoedge.learner.lesson import Status
from myoedge.learner.parameters import read_block
from support.models import small_model, turned
from support.motion import posed
from support.teaching import TEACHABLE, hold, lesson_of, louder, teachable_model, wearer


def right(model, dataset, name=None):
    return myoedge.evaluate(model, myoedge.select(dataset, f"label={name}") if name else dataset).accuracy


def speed(model, dataset):
    """The mean over the holds of a fist, once each has settled."""
    return np.mean([each.speed[5:] for each in myoedge.predict(model, myoedge.select(dataset, "label=fist"))])


def test_the_integer_weights_choose_as_scikit_learns_lda_does():
    model = small_model(TEACHABLE | {"classifier.shrinkage": 0})  # Three channels are no ring.
    data = myoedge.simulate(0, 3, 500, repetitions=3, seconds=1)
    decided = myoedge.predict(model, data)
    features, labels = (
        np.concatenate([getattr(each, name) for each in decided]) for name in ("features", "labels")
    )
    truth = np.concatenate(
        [each.labels[one.ends - 1] for each, one in zip(data.recordings, decided, strict=True)]
    )
    assert (LinearDiscriminantAnalysis().fit(features, truth).predict(features) == labels).mean() > 0.95


def test_a_lesson_wins_back_what_a_turned_band_lost(tmp_path):
    model, today = teachable_model(), turned(wearer(), 1)
    result, test = (
        myoedge.teach(model, myoedge.select(today, "repetition=1")),
        myoedge.select(today, "repetition!=1"),
    )
    assert result.passed
    assert right(model, test) < 0.4 and right(result.model, test) > 0.8
    assert right(myoedge.calibrate(model, myoedge.select(today, "repetition=1")).model, test) > 0.8
    saved = myoedge.load_model(myoedge.save_model(result.model, tmp_path / "taught.myo"))
    assert (saved.fingerprint, saved.learner.identity) == (result.model.fingerprint, model.learner.identity)


def test_a_mean_is_three_parts_the_lesson_and_one_part_what_it_was_and_the_others_stay():
    model, samples = teachable_model(), hold("fist", repetition=2).samples
    fist, before = model.classes.index("fist"), model.learner.parameters.means
    after = myoedge.teach(model, lesson_of(fist=samples)).model.learner.parameters.means
    heard = model.decide(samples).features.mean(axis=0) / 16
    np.testing.assert_allclose(after[fist], 0.75 * heard + 0.25 * before[fist], atol=1)
    np.testing.assert_array_equal(np.delete(after, fist, 0), np.delete(before, fist, 0))


def test_the_reaction_time_is_left_out():
    model, fist = teachable_model(), hold("fist").samples
    late = np.concatenate([hold("rest").samples[:300], fist, fist])
    prompt, slow = (
        myoedge.teach(model, lesson_of(fist=each)).model.learner.parameters for each in (fist, late)
    )
    rest = model.learner.parameters.means[model.control.rest].astype(int)
    assert np.abs(slow.means.astype(int) - prompt.means).max() < np.abs(rest - prompt.means[1]).max() / 10


def test_a_new_gesture_takes_a_spare_slot_and_its_name():
    model = teachable_model("pinch")
    assert model.classes[-1] == "spare1" and 5 not in model.decide(hold("pinch").samples).labels
    result = myoedge.teach(model, myoedge.select(wearer(), ["label=pinch", "repetition=1,2"]))
    assert (result.added, result.model.classes[-1]) == (("pinch",), "pinch")
    assert right(result.model, myoedge.select(wearer(), "repetition=3"), "pinch") > 0.8
    assert result.model.decide(hold("pinch", repetition=3).samples).action[-1] == 5
    with pytest.raises(
        myoedge.InputError, match=r"1 gesture that the model lacks \(wave\), and it has 0 spare"
    ):
        myoedge.teach(result.model, lesson_of(wave=hold("open").samples))


def test_speed_gate_and_health_follow_a_wearer_who_is_three_times_as_strong():
    model, today = teachable_model(control__proportional=True, control__rest_gate=2.0), louder(wearer(), 3)
    taught = myoedge.teach(model, today).model
    rest = hold("rest", today).samples
    assert np.median(model.decide(rest).power) > 6 * 256
    assert np.median(taught.decide(rest).power) == pytest.approx(256, rel=0.3)
    assert speed(taught, today) == pytest.approx(speed(model, wearer()), rel=0.1)
    assert speed(model, today) > 1.1 * speed(model, wearer())
    assert taught.health.limit("loud") / model.health.limit("loud") == pytest.approx(3, rel=0.15)


def stuck(samples):
    return np.column_stack([samples[:, :2], np.full(len(samples), 4095), samples[:, 3:]]).astype(np.int16)


@pytest.mark.parametrize(
    ("holds", "words"),
    [
        (lambda: {"fist": hold("rest").samples}, "'fist' was too quiet"),
        (
            lambda: {"open": hold("open").samples, "fist": stuck(hold("fist").samples)},
            "at fault during 'fist'",
        ),
        (lambda: {"fist": hold("fist").samples[:100]}, "'fist' was too short"),
        (lambda: {"fist": hold("open", repetition=2).samples}, "'fist' was too like 'open'"),
        (lambda: {"wave": hold("flex").samples}, "'wave' was too like 'flex'"),
        (lambda: {"rest": hold("flex").samples}, "'flex' was too like 'rest'|'rest' was too like 'flex'"),
    ],
)
def test_a_bad_lesson_is_refused_by_name_and_changes_nothing(holds, words):
    result = myoedge.teach(teachable_model(), lesson_of(**holds()))
    assert any(each in result.refusal for each in words.split("|"))
    assert (result.passed, result.model.fingerprint) == (False, teachable_model().fingerprint)


def test_until_a_lesson_is_taken_up_it_can_be_dropped_and_then_no_frame_goes_without_a_decision():
    model, samples = teachable_model(), np.tile(hold("fist", turned(wearer(), 2)).samples, (3, 1))
    dropped, learnt = TeachableStream(model), TeachableStream(model)
    for stream in (dropped, learnt):
        stream.lesson.teach(model.classes.index("fist"), 0, 15)
        stream.feed(samples[:500])
        stream.lesson.finish()
        stream.feed(samples[500:525])
    dropped.lesson.cancel()
    np.testing.assert_array_equal(dropped.feed(samples[525:]).scores, model.decide(samples).scores[20:])
    after = learnt.feed(samples[525:])
    assert learnt.lesson.report.status == Status.LEARNT
    assert (len(after), (after.labels < 0).sum()) == (39, model.learner.slices // 2)
    np.testing.assert_array_equal(after.scores[-20:], learnt.model.decide(samples).scores[-20:])


def test_a_model_with_imus_is_taught_too():
    data = posed(fist=40)
    result = myoedge.teach(small_model(TEACHABLE | {"motion.fusion": "learnt"}, data), data, "host")
    assert (result.passed, result.mismatches) == (True, 0)


def test_a_block_is_read_only_if_it_is_whole_and_this_models():
    learner, other = teachable_model().learner, teachable_model(classifier__shrinkage=0.1).learner
    assert read_block(learner.block, learner.identity, learner.parameters) == learner.parameters
    with pytest.raises(myoedge.InputError, match="another model"):
        read_block(other.block, learner.identity, learner.parameters)
    for at in range(len(learner.block)):
        damaged = bytearray(learner.block)
        damaged[at] ^= 0x10
        with pytest.raises(myoedge.InputError, match="damaged"):
            read_block(bytes(damaged), learner.identity, learner.parameters)


@pytest.mark.parametrize(
    "changes", [{"classifier.name": "knn"}, {"classifier.srda": True}, {"features.scaling": "min-max"}]
)
def test_only_plain_lda_is_teachable(changes):
    with pytest.raises(myoedge.InputError, match="needs plain lda"):
        small_model(TEACHABLE | changes)


def test_control_settings_change_without_losing_a_lesson_or_the_identity():
    taught = myoedge.teach(teachable_model(), louder(wearer(), 3)).model
    adjusted = myoedge.adjust(taught, proportional=True, steadiness=2)
    assert adjusted.learner.block == taught.learner.block
    assert 500 < speed(adjusted, louder(wearer(), 3)) < 900
