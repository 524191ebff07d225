"""The int8 network stays close to the float one that it was made from."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import softmax

from myoedge.classifiers.base import Inputs
from myoedge.classifiers.cnn.architecture import Shape, plan_shapes
from myoedge.classifiers.cnn.network import FloatLayer, FloatNetwork, Layer
from myoedge.classifiers.cnn.options import LayerOptions
from myoedge.classifiers.cnn.quantise import calibrate, centre_logits, quantise
from support.networks import layer_lists, random_float_layers

WINDOW = 24
LIMITS = np.array([1.0, 300.0, 32768.0])


def windows(seed, count=400):
    signal = np.random.default_rng(seed).normal(0, 0.35, (count * WINDOW, len(LIMITS))) * LIMITS
    return Inputs(
        np.zeros((count, 0)),
        np.rint(signal).clip(-32768, 32767).astype(np.int16),
        WINDOW * np.arange(1, count + 1),
    )


def both_networks(layers, inputs):
    tensors = FloatNetwork("signal", LIMITS, layers).tensors(inputs)
    centred = centre_logits(layers, tensors)
    return FloatNetwork("signal", LIMITS, layers), quantise(
        "signal", LIMITS, centred, calibrate(centred, tensors)
    )


def probability_error(floating, integer, inputs):
    expected = softmax(floating.scores(inputs), axis=1)
    return np.abs(softmax(integer.scores(inputs) * integer.logit_scale, axis=1) - expected).max(axis=1).mean()


@settings(max_examples=40)
@given(layer_lists(WINDOW), st.integers(0, 999))
def test_probabilities_survive_rounding_to_int8(layers, seed):
    layers = random_float_layers(plan_shapes(layers, WINDOW, 3, 4), seed)
    assert probability_error(*both_networks(layers, windows(0)), windows(1)) < 0.03


def test_a_weak_channel_keeps_its_precision_beside_a_strong_one():
    shapes = plan_shapes([LayerOptions("conv", 6, 3), LayerOptions("average")], WINDOW, 3, 4)
    first, average, head = random_float_layers(shapes, 0)
    gains = np.array([1, 1, 1, 0.02, 0.02, 0.02], np.float32)
    skewed = (
        FloatLayer(first.shape, first.weights * gains, first.bias * gains),
        average,
        FloatLayer(head.shape, head.weights / gains[:, None], head.bias),
    )
    assert probability_error(*both_networks(skewed, windows(0)), windows(1)) < 0.03


def test_a_network_that_never_fires_still_quantises():
    shapes = plan_shapes([LayerOptions("depthwise", 2, 3), LayerOptions("average")], WINDOW, 3, 3)
    first, average, head = random_float_layers(shapes, 0)
    dead = FloatLayer(first.shape, 0 * first.weights, first.bias - 9)
    _, integer = both_networks(
        (dead, average, FloatLayer(head.shape, head.weights, np.float32([0, 2, 1]))), windows(0)
    )
    np.testing.assert_allclose(
        np.diff(integer.scores(windows(1, 2))) * integer.logit_scale, [[2, -1]] * 2, atol=0.1
    )


def test_the_input_is_rounded_and_saturated_channel_by_channel():
    _, integer = both_networks(random_float_layers(plan_shapes([], WINDOW, 3, 2), 0), windows(0))
    frames = [[0, 0, 0], [1, 150, 16384], [-1, -300, -32768], [32767, 301, 32767], [-32768, 3, 127]]
    inputs = Inputs(np.zeros((1, 0)), np.int16([[0, 0, 0]] * WINDOW + frames), np.array([WINDOW + 5]))
    expected = [[0, 0, 0], [127, 64, 64], [-128, -128, -128], [127, 127, 127], [-128, 1, 0]]
    assert integer.tensors(inputs)[0, -5:].tolist() == expected


def test_a_sum_is_rounded_twice_as_tflite_does():
    layer = Layer(Shape("conv", 1, 1, 1, 1, 6, False), np.int8([[1]]), np.int32([0]), np.int8([2]))
    # 1/4 becomes 1/2 and then 1. -2/4 becomes -1/2 and then -1. -1/4 becomes 0.
    assert layer.run(np.int32([0, 1, 2, -1, -2, -6]).reshape(1, 6, 1)).ravel().tolist() == [
        0,
        1,
        1,
        0,
        -1,
        -2,
    ]
