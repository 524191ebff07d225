"""An imported network is an ordinary model, and what cannot be imported is refused by name."""

import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import myoedge
from myoedge.adaptation.adjustment import adjust
from myoedge.classifiers.imported.lowering import lower
from myoedge.classifiers.imported.tflite import read_tflite
from support.imported import INPUT_SCALE, edited, four_gestures, imported, micro_outputs, path_of, signal
from support.models import relabelled, small_dataset
from support.recordings import lines, write

PLAIN = path_of("plain").read_bytes()


def test_the_command_writes_a_model_that_other_commands_take(cli, tmp_path):
    for each in four_gestures().recordings:
        write(tmp_path / "data" / each.name, lines(each.samples))
    data, model = tmp_path / "data", tmp_path / "net.myo"
    flags = "--rate", 500, "--step", 24, "--input-scale", INPUT_SCALE
    done = cli("import", path_of("plain"), data, "-o", model, *flags, "--json")
    assert (done.code, json.loads(done.out)["classifier"]) == (0, "imported")
    assert myoedge.load_model(model).fingerprint == imported("plain").fingerprint
    assert cli("evaluate", model, data).code == 0
    mistaken = cli("evaluate", path_of("plain"), data)
    assert (mistaken.code, "myoedge import" in mistaken.err) == (2, True)
    assert (
        "with --step 24"
        in cli("import", path_of("plain"), data, "-o", model, "--rate", 500, "--step", 26).out
    )


def test_it_has_an_action_and_watches_its_sensors():
    model, samples = imported("plain"), four_gestures().recordings[1].samples.repeat(2, axis=0)
    samples[:, 2] = 5
    assert model.steadying is not None
    assert (model.decide(samples).fault_channel[-1], model.decide(samples).action[-1]) == (2, -1)


@pytest.mark.parametrize(("name", "floor"), [("residual", -128), ("separable", 0)])
def test_rejection_reads_a_softmax_as_probabilities(name, floor):
    scores = imported(name).decide(signal()).scores - floor
    best = scores.max(axis=1) / scores.sum(axis=1)
    least = float(np.median(best)) + 1e-3
    recipe = {"window.step_ms": 24, "control.reject": least}
    anew = myoedge.import_network(path_of(name), four_gestures(), recipe, input_scale=INPUT_SCALE)
    for model in (anew, adjust(imported(name), reject=least)):
        np.testing.assert_array_equal(model.decide(signal()).labels < 0, best < least)


def test_outputs_are_the_classes_in_natural_order_whatever_the_data_sets_order():
    named = replace(four_gestures(), classes=("g10", "g2", "g11", "g1"))
    model = myoedge.import_network(PLAIN, named, {"window.step_ms": 24}, input_scale=INPUT_SCALE)
    assert model.classes == named.classes
    np.testing.assert_array_equal(
        model.decide(signal()).scores, imported("plain").decide(signal()).scores[:, [2, 1, 3, 0]]
    )


def test_a_single_output_is_the_second_of_two_classes():
    def one_logit(model, graph, schema):
        dense = graph.operators[-1]
        weights, bias, output = (graph.tensors[each] for each in (*dense.inputs[1:], dense.outputs[0]))
        for tensor in (weights, bias):
            tensor.shape, grid, buffer = (
                [1, *tensor.shape[1:]],
                tensor.quantization,
                model.buffers[tensor.buffer],
            )
            grid.scale, grid.zeroPoint, buffer.data = (
                grid.scale[:1],
                grid.zeroPoint[:1],
                buffer.data[: len(buffer.data) // 4],
            )
        output.shape, zeros[:] = [1, 1], output.quantization.zeroPoint

    zeros = []
    content = edited(path_of("dilated").read_bytes(), one_logit)
    model = myoedge.import_network(
        content, relabelled(four_gestures(), lambda each: each.labels % 2), input_scale=0.1
    )
    decisions = model.decide(signal())
    logits = micro_outputs(content, signal()[decisions.ends[:, None] + np.arange(-48, 0)] * 0.1).ravel()
    np.testing.assert_array_equal(decisions.scores[:, 1], logits)
    np.testing.assert_array_equal(decisions.labels, logits > zeros[0])


@pytest.mark.parametrize(
    ("scale", "words"), [(5, "at the ends of its input"), (1e-4, "of its input's 256 levels")]
)
def test_a_scale_that_does_not_suit_the_network_is_noted(scale, words):
    assert words in myoedge.import_network(PLAIN, four_gestures(), input_scale=scale).report.notes[-1]


@pytest.mark.parametrize(
    ("network", "words"),
    [
        (path_of("recurrent"), r"recurrent.tflite: the network uses WHILE"),
        (path_of("float"), "not a full-int8 network: it works in float32"),
        (path_of("hybrid"), "not a full-int8 network"),
        (path_of("absent"), "cannot read"),
        (path_of("plain").parent, "cannot read"),
        (PLAIN[:3000], "damaged"),
        (b"", "not a TFLite file"),
        (7, "cannot be of type int"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_network_that_cannot_run_is_refused(network, words):
    with pytest.raises(myoedge.InputError, match=words):
        myoedge.import_network(network, four_gestures())


@pytest.mark.parametrize(
    ("dataset", "recipe", "scale", "words"),
    [
        (small_dataset, {}, 1, "no window of 3 channels"),
        (lambda: small_dataset(4), {}, 1, "4 outputs, but the data have 6 classes"),
        (four_gestures, {"window.length_ms": 150}, 1, r"takes 48 samples \(96 ms\)"),
        (four_gestures, {"training.augment": ["shift"]}, 1, "not trained"),
        (four_gestures, {}, 0, "not a positive number"),
        (four_gestures, {}, 1e9, "Give input_scale"),
    ],
)
def test_data_or_settings_that_do_not_suit_it_are_refused(dataset, recipe, scale, words):
    with pytest.raises(myoedge.InputError, match=words):
        myoedge.import_network(PLAIN, dataset(), recipe, input_scale=scale)


@settings(max_examples=60, deadline=None)
@given(st.sampled_from(["dilated", "gated", "image"]), st.randoms(use_true_random=False))
def test_a_damaged_file_runs_or_is_refused(name, random):
    content = bytearray(path_of(name).read_bytes())
    for _ in range(3):
        content[random.randrange(len(content)) & ~random.choice([0, 3])] = random.choice(
            [0, 1, 2, 9, 127, 255]
        )
    try:
        layers = lower(read_tflite(bytes(content)), 4).layers
    except myoedge.InputError:
        return
    scores = replace(imported(name).classifier, layers=layers).run(
        signal().reshape(-1, 4)[None, :48].clip(-128, 127)
    )
    assert scores.shape == (1, layers[-1].channels)
