from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.metrics import accuracy_score, f1_score

import myoedge
from myoedge.classifiers.lda import Options, fit_gaussians
from myoedge.evaluation.scoring import score
from myoedge.windows import extract, is_uniform, plan_front
from support.models import relabelled, small_dataset, small_model


def test_lda_gives_scikit_learns_probabilities():
    random = np.random.default_rng(0)
    labels = random.integers(0, 4, 400).astype(np.int16)
    features = random.normal(size=(400, 6)) + random.normal(size=(4, 6))[labels]
    weights, bias = fit_gaussians(features, labels, 4, Options(0.1, "data")).discriminants()
    wanted = LinearDiscriminantAnalysis(solver="lsqr", shrinkage=0.1).fit(features, labels)
    gaps = features @ weights.T + bias - wanted.decision_function(features)
    assert np.ptp(gaps, axis=1).max() < 1e-3


def test_scores_agree_with_scikit_learn():
    truth, labels = np.random.default_rng(0).integers(-1, 5, (2, 300)).astype(np.int16)
    result, known = score(truth, labels, 6), truth >= 0
    assert result.accuracy == pytest.approx(accuracy_score(truth[known], labels[known]))
    assert result.macro_f1 == pytest.approx(
        f1_score(truth[known], labels[known], labels=range(5), average="macro")
    )
    assert (result.windows, result.rejected) == (known.sum(), (labels[known] < 0).sum())


def test_a_window_is_scored_only_when_all_its_frames_have_one_label():
    labels = np.array([0, 0, 0, 1, 1, 1, 1, 0, 1, 1])
    assert is_uniform(labels, np.arange(3, 11), 3).tolist() == [1, 0, 0, 1, 1, 0, 0, 0]


def test_cross_validation_scores_chance_when_labels_only_name_the_contraction():
    """Windows of one contraction are alike, so any leak between the sides would score well."""
    dataset = myoedge.simulate(channels=8, rate_hz=500, repetitions=4, seconds=1)
    shuffles = {str(n + 1): np.random.default_rng(n).permutation(6) for n in range(4)}
    shuffled = relabelled(dataset, lambda each: shuffles[each.tags["repetition"]][each.labels])
    honest, chance = (small_model({"training.folds": 5}, each).report for each in (dataset, shuffled))
    assert honest.folds == 4
    assert honest.accuracy > 0.8
    assert chance.accuracy < 0.3


def test_one_repetition_trains_and_says_why_there_is_no_accuracy():
    report = small_model({"training.folds": 5}, myoedge.select(small_dataset(), "repetition=1")).report
    assert report.accuracy is None
    assert "two repetitions" in report.notes[-1]


def test_evaluate_matches_classes_by_name_and_says_what_it_left_out():
    model = small_model(dataset=myoedge.select(small_dataset(), "label=flex,rest"))
    shouted = replace(small_dataset(), classes=tuple(name.upper() for name in small_dataset().classes))
    result = myoedge.evaluate(model, shouted)
    assert (result.windows, result.classes) == (2 * 3 * 19, ("flex", "rest"))
    assert result.accuracy > 0.9
    assert "PINCH" in result.notes[0]


@settings(max_examples=10)
@given(st.lists(st.integers(0, 500), max_size=8))
def test_a_stream_decides_alike_however_it_is_cut(cuts):
    model = small_model({"control.vote": 4, "control.proportional": True, "window.step_ms": 40})
    counts = small_dataset().recordings[1].samples
    stream, whole = model.start(), model.decide(counts)
    pieces = [stream.feed(piece) for piece in np.split(counts, sorted(cuts))]
    for name, values in vars(whole).items():
        np.testing.assert_array_equal(
            np.concatenate([getattr(piece, name) for piece in pieces]), values, name
        )


def test_decisions_do_not_depend_on_the_future():
    model, counts = small_model(), small_dataset().recordings[0].samples
    early = model.decide(counts[:200]).scores
    np.testing.assert_array_equal(model.decide(counts).scores[: len(early)], early)


@pytest.mark.parametrize(
    "frames", [np.zeros((60, 4), np.int16), np.full((60, 3), 0.5), np.full((60, 3), 40000)]
)
def test_frames_that_are_not_the_models_counts_are_refused(frames):
    with pytest.raises(myoedge.InputError, match="frames"):
        small_model().decide(frames)


def test_selection_drops_unused_channels_from_the_front_end():
    model = small_model({"features.top_k": 2}, small_dataset(8))
    assert len(model.front.feature_names) == 2 >= model.front.lanes
    windows = extract(plan_front(small_dataset(8), model.recipe), small_dataset(8))
    first = model.scaler.apply(windows.features[windows.recordings == 0][:, model.selected])
    np.testing.assert_array_equal(model.decide(small_dataset(8).recordings[0].samples).features, first)


def test_the_default_window_stretches_for_a_slow_envelope_and_a_given_one_does_not():
    slow = replace(small_dataset(), rate_hz=10.0)
    geometry = myoedge.train(slow, {"training.folds": 0}).geometry
    assert (geometry.window, geometry.step) == (4, 1)
    with pytest.raises(myoedge.InputError, match=r"window\.length_ms 100 ms is 1 sample at 10 Hz"):
        myoedge.train(slow, {"window.length_ms": 100})
    with pytest.raises(myoedge.InputError, match="check it and the rate"):
        myoedge.train(replace(slow, rate_hz=1.0))
