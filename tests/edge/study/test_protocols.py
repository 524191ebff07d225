"""What each protocol learns from and tests on, and that nothing leaks across."""

from dataclasses import replace

import numpy as np
import pytest

from myoedge.data.recording import Dataset, Recording
from myoedge.data.select import select
from myoedge.evaluation.scoring import evaluate
from myoedge.study.plan import plan_study
from myoedge.study.store import Store
from myoedge.training.trainer import train
from support.studies import people, standings, study_of

LEAK_FREE = {
    "repetition": '{ kind = "repetition" }',
    "held-out": '{ kind = "repetition", test = [2, 4, 5] }',
    "k-fold": '{ kind = "k-fold", folds = 2 }',
    "pooled": '{ kind = "k-fold", folds = 2, pooled = true }',
    "subject": '{ kind = "subject" }',
    "condition": '{ kind = "condition", folds = 2, train_on = { session = "a" } }',
}
TUNED = """
set = { features.top_k = 6, classifier = { name = "knn", max_prototypes = 0 } }
vary.tuned = [true]
"""
TUNING = "tuning = { trials = 2, folds = 2, space.knn.neighbours = { low = 1, high = 5 } }"


def sides_of(protocol, *tags):
    """For each fold, the distinct values of these tags on its training side and on its test side."""
    study = study_of(f'protocol = {protocol}\nvary.classifier = ["lda"]')
    found = []
    for cohort, trial in plan_study(study, people(3, 4, ("a", "b"))).comparisons[0].entries[0].trials:
        split, words = (
            trial.split,
            np.array(["".join(each) for each in zip(*map(cohort.tag, tags), strict=True)]),
        )
        assert not (split.test & (split.train | split.calibration)).any()
        found.append(tuple(" ".join(sorted(set(words[side]))) for side in (split.train, split.test)))
    return found


def test_each_repetition_is_held_out_in_turn():
    folds = [("2 3 4", "1"), ("1 3 4", "2"), ("1 2 4", "3"), ("1 2 3", "4")]
    assert sides_of('{ kind = "repetition" }', "repetition") == 3 * folds


def test_named_repetitions_are_held_out_together():
    assert sides_of('{ kind = "repetition", test = [2, 3] }', "repetition") == 3 * [("1 4", "2 3")]


def test_each_person_has_their_own_model_unless_people_are_pooled():
    assert sides_of(LEAK_FREE["k-fold"], "subject") == [(each, each) for each in "112233"]
    assert sides_of(LEAK_FREE["pooled"], "subject") == 2 * [("1 2 3", "1 2 3")]
    assert sides_of(LEAK_FREE["pooled"], "repetition") == [("2 4", "1 3"), ("1 3", "2 4")]


def test_each_person_is_held_out_in_turn():
    assert sides_of(LEAK_FREE["subject"], "subject") == [("2 3", "1"), ("1 3", "2"), ("1 2", "3")]


def test_one_condition_is_learnt_and_all_are_tested():
    folds = [("a2 a4", "a1 a3 b1 b3"), ("a1 a3", "a2 a4 b2 b4")]
    assert sides_of(LEAK_FREE["condition"], "session", "repetition") == 3 * folds


def test_a_held_out_score_is_what_train_and_evaluate_give():
    dataset = people(1, 4)
    (found,) = standings('protocol = { kind = "repetition", test = [2] }\nvary.seed = [0]', dataset).values()
    expected = evaluate(
        train(select(dataset, "repetition!=2"), found.recipe), select(dataset, "repetition=2")
    )
    assert 0.5 < expected.accuracy < 1
    assert np.array(found.confusion)[:, :-1].tolist() == expected.confusion.tolist()
    assert found.float_accuracy == pytest.approx(expected.float_accuracy)
    assert found.delay_ms == 75


@pytest.fixture(scope="module")
def mislabelled():
    """Every contraction has gains of its own, by which it is easily known, and one of four labels at random."""
    random, recordings = np.random.default_rng(0), []
    for subject, session, repetition in np.ndindex(3, 2, 5):
        tags = {"subject": str(subject), "session": "ab"[session], "repetition": str(repetition + 1)}
        for label in random.permutation(4):
            samples = random.normal(size=(200, 6)) * 2 ** random.uniform(3, 9, 6)
            labels = np.full(200, label, np.int16)
            recordings.append(Recording(str(len(recordings)), samples.astype(np.int16), labels, tags))
    return Dataset(tuple(recordings), tuple("wxyz"), tuple("123456"), 500.0)


@pytest.mark.parametrize("protocol", LEAK_FREE)
def test_shuffled_labels_score_chance_with_tuning_and_selection(mislabelled, protocol):
    found = standings(f"protocol = {LEAK_FREE[protocol]}{TUNED}", mislabelled, TUNING)["tuned"]
    # Guessing 72 contractions or more has a standard deviation of 5 points at most.
    assert found.metrics["accuracy"].mean == pytest.approx(0.25, abs=0.11)
    assert found.learnt and not found.optimistic


def test_shuffled_windows_learn_even_those_labels_and_are_marked(mislabelled):
    found = standings(f'protocol = {{ kind = "shuffled", folds = 2 }}{TUNED}', mislabelled, TUNING)["tuned"]
    assert found.metrics["accuracy"].mean > 0.7
    assert found.optimistic and "optimistic" in found.protocol


def test_the_test_side_has_no_say_in_the_model(tmp_path):
    def fitted(dataset):
        study = study_of(f'protocol = {{ kind = "repetition", test = [2] }}{TUNED}', top=TUNING)
        ((cohort, trial),) = plan_study(study, dataset).comparisons[0].entries[0].trials
        store = Store(tmp_path)
        outcome, sides = trial.run(cohort, store), trial.sides(cohort, store)
        return trial.fit(sides.windows.take(sides.train), outcome.learnt).fingerprint, outcome.cells

    dataset = people(1, 4)
    altered = (
        replace(each, samples=each.samples[:, ::-1] * 3) if each.tags["repetition"] == "2" else each
        for each in dataset.recordings
    )
    before, after = fitted(dataset), fitted(replace(dataset, recordings=tuple(altered)))
    assert before[0] == after[0] and before[1] != after[1]
