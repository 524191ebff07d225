"""A budget holds a model to its size, and training says what that cost."""

import re

import numpy as np
import pytest

from myoedge.classifiers.base import Task
from myoedge.classifiers.fitting import share
from myoedge.classifiers.table import method
from myoedge.core.errors import InputError
from myoedge.core.lazy import resolve
from myoedge.data.arrays import from_arrays
from myoedge.data.select import select
from myoedge.evaluation.scoring import evaluate
from myoedge.firmware_gen.c.assembly import footprint
from myoedge.modelfile import load_model
from support.classifiers import as_inputs, clouds, rows_of, table_model
from support.models import small_dataset, small_model


def nodes(classifier):
    return sum(len(each.thresholds) for each in getattr(classifier, "members", [classifier]))


CASES = {
    "svm-rbf": ({"name": "svm-rbf"}, "max_vectors", 21, lambda svm: len(svm.vectors.codes)),
    "knn": ({"name": "knn", "neighbours": 1}, "max_prototypes", 21, lambda knn: len(knn.points.codes)),
    "forest": ({"name": "forest", "trees": 5}, "max_nodes", 75, nodes),
    "bagged-trees": ({"name": "bagged-trees", "trees": 5}, "max_nodes", 75, nodes),
    "boosted-trees": ({"name": "boosted-trees", "rounds": 8, "depth": 2}, "max_nodes", 120, nodes),
    "boosted-bags": ({"name": "boosted-trees", "rounds": 4, "depth": 2, "bags": 2}, "max_nodes", 120, nodes),
}
DATA = {"classes": 4, "rows": 100, "spread": 1.2}
each_case = pytest.mark.parametrize(("table", "key", "budget", "size"), CASES.values(), ids=CASES)


@each_case
def test_a_budget_is_kept(table, key, budget, size):
    dataset = clouds(**DATA)
    whole, small = (table_model(table | {key: each}, dataset) for each in (0, budget))
    assert [note for note in whole.report.notes if key in note] == []
    assert 0.7 * budget <= size(small.classifier) <= budget < size(whole.classifier)
    assert footprint(small).flash_bytes < footprint(whole).flash_bytes

    pattern = rf"classifier.{key} cut ([\d,]+) [a-z ]+ to (\d+), .*"
    stated = [int(each.replace(",", "")) for each in re.fullmatch(pattern, small.report.notes[0]).groups()]
    # An SVM pads each class to an even number of vectors.
    assert stated == pytest.approx([size(whole.classifier), size(small.classifier)], abs=4)


@each_case
def test_the_stated_price_is_what_held_out_repetitions_show(table, key, budget, size):
    model = table_model({}, clouds(**DATA))
    counts, labels = rows_of(model, clouds(**DATA))
    features, groups = model.decide(counts).features, np.arange(len(labels)) // 80

    def fit(limit, rows, explain=False):
        options = {name: value for name, value in table.items() if name != "name"} | {key: limit}
        inputs = as_inputs(features[rows]), as_inputs(features[rows] / 256)
        task = Task(*inputs, labels[rows], groups[rows], 4, model.geometry, options, explain=explain)
        return resolve(method(table["name"]).fit)(task)

    def held_out(limit):
        scores = [
            fit(limit, groups != out).classifier.scores(as_inputs(features[groups == out])) for out in (3, 4)
        ]
        return 100 * np.mean(np.vstack(scores).argmax(axis=1) == labels[groups >= 3])

    (note,) = fit(budget, groups >= 0, explain=True).notes
    stated = list(map(float, re.search(r"held-out repetitions from (\S+) % to (\S+) %", note).groups()))
    assert stated == pytest.approx([held_out(0), held_out(budget)], abs=1.5)
    assert stated[1] > stated[0] - 12


@each_case
def test_a_budget_too_small_for_any_model_is_refused(table, key, budget, size):
    with pytest.raises(
        InputError, match=rf"classifier.{key} is 3, but .*\nRaise it to (\d+) or more"
    ) as refusal:
        table_model(table | {key: 3}, clouds(**DATA))
    least = int(re.search(r"Raise it to (\d+)", str(refusal.value))[1])
    assert size(table_model(table | {key: least}, clouds(**DATA)).classifier) <= least


def test_with_one_repetition_the_price_is_said_to_be_on_the_training_windows():
    model = small_model(
        {"classifier": {"name": "knn", "max_prototypes": 6}}, select(small_dataset(), "repetition=1")
    )
    assert "accuracy on the training windows from 100.0 %" in model.report.notes[0]


def test_a_tenth_of_the_vectors_keep_the_margins():
    dataset = clouds(2, rows=200, spread=1.5)
    whole, small = (table_model({"name": "svm-rbf", "max_vectors": each}, dataset) for each in (0, 16))
    counts = rows_of(whole, dataset)[0]
    margins = [each.decide(counts).scores[:, 0] * each.classifier.logit_scale for each in (whole, small)]
    assert len(whole.classifier.vectors.codes) > 150
    assert np.corrcoef(margins)[0, 1] > 0.98


@pytest.mark.parametrize("name", ["logistic", "svm-linear", "svm-rbf", "knn", "forest", "boosted-trees"])
@pytest.mark.parametrize("srda", [False, True])
@pytest.mark.parametrize("kind", ["constant", "repeated", "two rows", "rare class"])
def test_odd_data_trains(name, srda, kind):
    values, labels = {
        "constant": (np.ones((40, 3)), np.arange(40) % 2),
        "repeated": (np.eye(3)[np.arange(600) % 3], np.arange(600) % 3),
        "two rows": (np.eye(2), np.arange(2)),
        "rare class": (np.column_stack([np.arange(300) % 7, np.arange(300) == 0]), np.arange(300) == 0),
    }[kind]
    dataset = from_arrays(values, labels.astype(int), table=True)
    result = evaluate(table_model({"name": name, "srda": srda}, dataset), dataset)
    assert result.accuracy >= {"constant": 0.5, "two rows": 0.5}.get(kind, 0.99)


def test_shares_follow_the_weights_within_each_size():
    assert share(10, np.array([50, 50, 50]), np.array([6.0, 3.0, 0.0])).tolist() == [6, 3, 1]
    assert share(10, np.array([2, 50]), np.array([9.0, 1.0])).tolist() == [2, 8]
    assert share(10, np.array([2, 3]), np.array([1.0, 1.0])).tolist() == [2, 3]


def test_train_prints_the_price_and_the_memory(cli, tmp_path):
    for index, recording in enumerate(small_dataset().recordings):
        (folder := tmp_path / "data" / str(recording.labels.max())).mkdir(parents=True, exist_ok=True)
        np.savetxt(folder / f"{index}.csv", recording.samples, "%d", ",")
    flags = "--rate 500 --features hudgins --folds 0 --classifier svm-rbf --set classifier.max_vectors=24"
    outcome = cli("train", tmp_path / "data", "-o", tmp_path / "hand.myo", *flags.split())
    size = footprint(load_model(tmp_path / "hand.myo"))
    assert re.search(r"support vectors to 24, .* from \d+.\d % to \d+.\d %", " ".join(outcome.err.split()))
    assert f"{size.flash_bytes:,} bytes of flash and {size.ram_bytes:,} of RAM" in outcome.out
