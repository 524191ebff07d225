"""The papers' recurrent and spectrogram networks. Importing this loads Keras."""

import contextlib
import functools
import random
import threading
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from myoedge.classifiers.cnn.backend import load_keras
from myoedge.core.arrays import Floats, Int16s, Numbers
from myoedge.study.float_models.inputs import Scorer
from myoedge.study.float_models.options import FloatModelOptions

keras: Any = load_keras("a float network")
layers = keras.layers

Body = Callable[[tuple[int, ...], int | None], list[Any]]
"""From the shape of one input and the recurrent units that were asked for, to all layers but the last."""

_BATCH = 64
_BUILDING = threading.Lock()


@contextlib.contextmanager
def _seeded(seed: int) -> Iterator[None]:
    """Keras seeds each new layer from Python's generator, which is left as it was found."""
    with _BUILDING:
        state = random.getstate()
        random.seed(seed)
        try:
            yield
        finally:
            random.setstate(state)


def _trained(body: Body) -> Callable[[Numbers, Int16s, FloatModelOptions, int], Scorer]:
    def fit(inputs: Numbers, labels: Int16s, options: FloatModelOptions, seed: int) -> Scorer:
        shape, order = inputs.shape[1:], np.random.default_rng(seed)
        with _seeded(seed):
            stack = [*body(shape, options.units), layers.Dense(int(labels.max()) + 1)]
            model = keras.Sequential([keras.Input(shape), *stack])
        loss = keras.losses.SparseCategoricalCrossentropy(from_logits=True)
        model.compile(keras.optimizers.Adam(options.learning_rate, global_clipnorm=5.0), loss)
        for _ in range(options.epochs):
            rows = _whole_batches(order.permutation(len(labels)))
            model.fit(inputs[rows], labels[rows].astype(np.int32), _BATCH, verbose=0, shuffle=False)
        return functools.partial(_scores, model)

    return fit


def _whole_batches(rows: Numbers) -> Numbers:
    """Filled up with repeats, because a last batch of another size would be compiled again."""
    return np.resize(rows, -(-len(rows) // _BATCH) * _BATCH)


def _scores(model: Any, inputs: Numbers) -> Floats:
    scores = model.predict(inputs[_whole_batches(np.arange(len(inputs)))], _BATCH, verbose=0)
    return np.asarray(scores[: len(inputs)], np.float64)


def _steps(shape: tuple[int, ...]) -> list[Any]:
    """A lone feature vector is read as a sequence of single values, as in the forearm paper."""
    return [layers.Reshape((shape[1], 1))] if shape[0] == 1 else []


@_trained
def lstm(shape: tuple[int, ...], units: int | None) -> list[Any]:
    """One LSTM layer."""
    return [*_steps(shape), layers.LSTM(units or 128), layers.Dropout(0.2)]


@_trained
def rnn(shape: tuple[int, ...], units: int | None) -> list[Any]:
    """One plain recurrent layer."""
    return [*_steps(shape), layers.SimpleRNN(units or 16, activation="relu")]


@_trained
def cnn_rnn(shape: tuple[int, ...], units: int | None) -> list[Any]:
    """A convolution, and then a plain recurrent layer."""
    convolution = layers.Conv1D(16, 10, padding="same", activation="relu")
    return [*_steps(shape), convolution, layers.SimpleRNN(units or 16, activation="relu")]


@_trained
def cnn_bilstm(shape: tuple[int, ...], units: int | None) -> list[Any]:
    """Three pooled convolutions, and then an LSTM in each direction."""
    stack = _steps(shape)
    for filters, width in ((64, 7), (128, 5), (256, 3)):
        stack += [
            layers.Conv1D(filters, width, padding="same", activation="leaky_relu"),
            layers.MaxPooling1D(2, padding="same"),
        ]
    recurrent = layers.LSTM(units or 512, dropout=0.3, recurrent_dropout=0.2)
    return [*stack, layers.Bidirectional(recurrent), layers.Dropout(0.4)]


@_trained
def spectrogram_cnn(shape: tuple[int, ...], units: int | None) -> list[Any]:
    """Two 3 x 3 convolutions over frequency and time, and two dense layers."""
    stack = []
    for filters in (16, 32):
        stack += [
            layers.Conv2D(filters, 3, padding="same", activation="relu"),
            layers.MaxPooling2D(2, padding="same"),
            layers.Dropout(0.25),
        ]
    return [*stack, layers.Flatten(), layers.Dense(units or 64, activation="relu"), layers.Dropout(0.5)]


@_trained
def spectrogram_cnn_rows(shape: tuple[int, ...], units: int | None) -> list[Any]:
    """Convolutions over frequency alone. Channels share all weights until the last two layers."""
    frequencies, times, channels = shape
    stack = [layers.Permute((3, 2, 1)), layers.Reshape((channels * times, frequencies, 1))]
    for filters in (8, 16, 16):
        stack += [
            layers.Conv2D(filters, (1, 3), padding="same", activation="tanh"),
            layers.MaxPooling2D((1, 2), padding="same"),
            layers.Dropout(0.1),
        ]
    each_channel = [
        layers.Reshape((channels, -1)),
        *(layers.Dense(size, activation="tanh") for size in (64, 32)),
    ]
    return [*stack, *each_channel, layers.Flatten(), layers.Dense(units or 64, "tanh"), layers.Dropout(0.25)]
