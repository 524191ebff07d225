"""Training in Keras, and using the result without it."""

import importlib.util
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from myoedge.classifiers.base import Inputs, Task
from myoedge.classifiers.cnn.architecture import plan_shapes
from myoedge.classifiers.cnn.batches import signal_examples
from myoedge.classifiers.cnn.fit import fit_features, held_out_repetitions
from myoedge.classifiers.cnn.network import FloatNetwork
from myoedge.classifiers.cnn.options import LayerOptions, SignalOptions
from myoedge.classifiers.cnn.quantise import calibrate, quantise
from myoedge.core.geometry import Geometry
from myoedge.evaluation.scoring import evaluate
from myoedge.modelfile import load_model, save_model
from support.models import small_dataset, small_model
from support.native import assert_c_equals_reference
from support.networks import random_float_layers, random_tensors

pytestmark = pytest.mark.skipif(not importlib.util.find_spec("keras"), reason="Keras is not installed")

QUICK = {"classifier.epochs": 4}


def feature_task(features, labels, groups, **options):
    inputs = Inputs(np.asarray(features, np.int16), np.zeros((0, 1), np.int16), np.arange(len(labels)))
    labels, geometry = np.asarray(labels, np.int16), Geometry(1000, 4, 4, 4)
    return Task(inputs, inputs, labels, np.asarray(groups, np.int32), labels.max() + 1, geometry, options)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["cnn", "cnn-features"])
def test_a_trained_network_goes_the_whole_way(name, tmp_path):
    dataset, heard = small_dataset(), []
    model = small_model({"classifier.name": name} | QUICK, progress=lambda *news: heard.append(news))
    assert ("Training the CNN", 4, 4) in heard

    result = evaluate(model, dataset)
    assert result.accuracy > evaluate(small_model(), dataset).accuracy - 0.05
    assert result.accuracy == pytest.approx(result.float_accuracy, abs=0.01)
    assert_c_equals_reference(model, model.counts(dataset.recordings[1]))

    first = save_model(model, tmp_path / "first.myo")
    second = save_model(small_model({"classifier.name": name} | QUICK), tmp_path / "second.myo")
    assert first.read_bytes() == second.read_bytes()
    assert load_model(first).fingerprint == model.fingerprint

    script = """
import sys
sys.modules.update(keras=None, jax=None, ai_edge_litert=None)
from myoedge.evaluation.scoring import evaluate
from myoedge.firmware_gen.export import export
from myoedge.modelfile import load_model
from myoedge.data.simulator import simulate
model = load_model("first.myo")
export(model, "c"), export(model, "tflite", "tflite")
print(evaluate(model, simulate(0, 3, 500, repetitions=3, seconds=1)).accuracy)
"""
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, timeout=600)
    assert float(printed) == result.accuracy


def test_keras_computes_what_the_yardstick_and_the_reference_do():
    from myoedge.classifiers.cnn.trainer import Trainer

    layers = [
        LayerOptions("depthwise", 2, 4, 2, relu=False),
        LayerOptions("max", width=2, stride=3),
        LayerOptions("conv", 7, 34),
        LayerOptions("average", width=3, stride=2),
        LayerOptions("dense", 9),
    ]
    shapes = plan_shapes(layers, 260, 3, 4)
    layers, tensors = random_float_layers(shapes, 0), random_tensors(shapes[0], 64)
    floats = tensors.astype(np.float32) / 128
    expected = FloatNetwork("signal", np.ones(3), layers).run(floats)
    np.testing.assert_allclose(
        Trainer(layers, SignalOptions(), 0).model.predict_on_batch(floats), expected, atol=1e-4
    )

    grids = calibrate(layers, floats)
    network = quantise("signal", np.ones(3), layers, grids)
    rounded = Trainer(layers, SignalOptions(), 0, grids).model.predict_on_batch(floats) / network.logit_scale
    np.testing.assert_allclose(rounded, np.rint(rounded), atol=1e-3)
    assert np.abs(rounded - network.run(tensors)).mean() < 0.3


def test_training_stops_when_held_out_repetitions_gain_nothing():
    # The second repetition contradicts the first, so every epoch after the first makes it worse.
    labels, groups = np.arange(200) % 2, np.arange(200) // 100
    features = 500 * (labels == groups)[:, None] * np.ones(3)
    options = {"epochs": 12, "patience": 2, "learning_rate": 1e-4, "dropout": 0, "fine_tune": False}
    assert "after 1 of 3 epochs" in fit_features(feature_task(features, labels, groups, **options)).notes[0]


@pytest.mark.slow
def test_fine_tuning_starts_by_itself_and_wins_back_what_rounding_lost():
    # The first feature tells the classes apart best, but is too fine for int8 beside the others.
    random, labels = np.random.default_rng(0), np.arange(4000) % 2
    features = np.column_stack(
        [7 * labels, random.normal(0, 30, 4000) + 60 * labels, random.choice([-2000, 2000], 4000)]
    )
    options = {"epochs": 16, "learning_rate": 1, "weight_decay": 0, "noise": 0, "dropout": 0, "layers": []}
    task = feature_task(features, labels, np.zeros(4000), **options)
    tuned, plain = fit_features(task), fit_features(replace(task, options=options | {"fine_tune": False}))
    assert "No repetition could be held out" in tuned.notes[0]
    assert "fine-tuning." in tuned.notes[1]
    accuracy = [
        np.mean(each.classifier.scores(task.integer).argmax(axis=1) == labels) for each in (plain, tuned)
    ]
    assert accuracy[1] > accuracy[0] + 0.1


@pytest.mark.parametrize(
    ("labels", "groups", "held"),
    [
        ([0, 1, 0, 1, 0, 1], [0, 0, 1, 1, 2, 2], [4, 5]),
        ([0, 1, 0, 1, 0, 2], [0, 0, 1, 1, 2, 2], [2, 3]),
        ([0, 1, 0, 1], [0, 0, 0, 0], []),
        ([0, 0, 1, 1], [0, 0, 1, 1], []),
        ([0, 1] * 8, np.arange(16) // 2, [6, 7, 14, 15]),
    ],
)
def test_whole_repetitions_are_held_out_but_never_a_whole_class(labels, groups, held):
    task = feature_task(np.zeros((len(labels), 1)), labels, groups)
    assert np.flatnonzero(held_out_repetitions(task)).tolist() == held


def test_augmented_windows_start_anywhere_but_stay_within_their_label():
    # A ramp shows where a window came from. Frames 0 to 29 are class 0, and 30 to 59 class 1.
    inputs = Inputs(
        np.zeros((6, 0)), np.arange(100, 160, dtype=np.int16)[:, None], np.array([20, 25, 30, 50, 55, 60])
    )
    task = Task(
        inputs, inputs, np.int16([0, 0, 0, 1, 1, 1]), np.zeros(6, np.int32), 2, Geometry(1000, 20, 5, 5), {}
    )
    examples = signal_examples(task, 20, SignalOptions(gain_db=0, channel_gain_db=0, clip_percentile=100))
    tensors = examples.draw(np.arange(600) % 6, np.random.default_rng(0))
    assert set(np.rint(tensors[:, 0, 0] * examples.limits - 100)) == {*range(11), *range(30, 41)}
