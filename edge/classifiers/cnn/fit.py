"""Train a CNN: search for the best epoch, anneal on all windows, quantise, and fine-tune if that cost much."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from myoedge.arrays import Bools, Floats, Int64s, Numbers
from myoedge.classifiers.base import FEATURE_ONE, Fitted, Task
from myoedge.classifiers.cnn.architecture import (
    Shape,
    default_feature_layers,
    default_signal_layers,
    plan_shapes,
)
from myoedge.classifiers.cnn.batches import Examples, feature_examples, signal_examples, spread_over
from myoedge.classifiers.cnn.network import FloatLayer, FloatNetwork, Network, Source, batch_windows
from myoedge.classifiers.cnn.options import FeatureOptions, Options, SignalOptions
from myoedge.classifiers.cnn.quantise import INPUT_STEP, calibrate, centre_logits, quantise
from myoedge.schema import from_plain

if TYPE_CHECKING:
    from myoedge.classifiers.cnn.trainer import Trainer

_BATCH = 64
_EPOCH_BATCHES = (32, 128)
"""An epoch draws as many windows as there are, within these limits."""
_HELD_OUT_FOLDS = 4
_CHECKED_WINDOWS = 512
_COMPARED_WINDOWS = 2048
_TOLERATED_CHANGE = 0.01
"""The share of augmented windows on which int8 may choose otherwise than float before fine-tuning starts."""
_TUNING_EPOCHS = 6
_TUNING_RATE = 0.1

Layers = tuple[FloatLayer, ...]


def fit_signal(task: Task) -> Fitted:
    options = from_plain(SignalOptions, task.options, "classifier")
    lanes, window = task.integer.signal.shape[1], task.geometry.window
    layers = default_signal_layers(task.geometry, lanes) if options.layers is None else options.layers
    shapes = plan_shapes(layers, window, lanes, task.classes)
    examples = signal_examples(task, shapes[0].input_columns, options)
    return _Training(task, options, "signal", shapes, examples, np.random.default_rng(task.seed)).fit(window)


def fit_features(task: Task) -> Fitted:
    options = from_plain(FeatureOptions, task.options, "classifier")
    features = task.integer.features.shape[1]
    layers = default_feature_layers(features) if options.layers is None else options.layers
    shapes = plan_shapes(layers, features, 1, task.classes)
    examples = feature_examples(task, shapes[0].input_columns, options)
    return _Training(task, options, "features", shapes, examples, np.random.default_rng(task.seed)).fit(
        features
    )


def held_out_repetitions(task: Task) -> Bools:
    """A quarter of the repetitions, but none that holds all the windows of a class."""
    groups = np.unique(task.groups)
    held = np.zeros(len(task.labels), bool)
    for group in groups[::-1][::_HELD_OUT_FOLDS] if len(groups) > 1 else ():
        wider = held | (task.groups == group)
        if len(np.unique(task.labels[~wider])) == task.classes:
            held = wider
    return held


@dataclass(frozen=True, eq=False)
class _Training:
    task: Task
    options: Options
    source: Source
    shapes: tuple[Shape, ...]
    examples: Examples
    random: np.random.Generator

    @property
    def rows(self) -> Int64s:
        return np.arange(len(self.task.labels))

    def fit(self, columns: int) -> Fitted:
        from myoedge.classifiers.cnn.trainer import Trainer

        count = min(_CHECKED_WINDOWS, 16 * batch_windows(self.shapes))
        tensors = self.examples.draw(self.random.choice(self.rows, count), self.random)
        trainer = Trainer(self._initial(tensors), self.options, self.task.seed)
        epochs, note = self._search(trainer)
        self._anneal(trainer, "Training the CNN on all repetitions", epochs, self.options.learning_rate)
        layers = centre_logits(trainer.layers, tensors)
        network, rounding_note = self._quantised(layers, tensors)
        notes = [f"the CNN has {_weights(self.shapes):,} weights. {note}", rounding_note]
        if unread := columns - self.shapes[0].input_columns:
            what = "samples of each window" if self.source == "signal" else "features"
            notes.append(f"the CNN's strides leave the first {unread} {what} unread.")
        limits = self.examples.limits / (FEATURE_ONE if self.source == "features" else 1)
        return Fitted(network, FloatNetwork(self.source, limits.astype(np.float32), layers), tuple(notes))

    def _initial(self, tensors: Numbers) -> Layers:
        """Random weights, scaled so that each sum has a mean of 0 and a like spread on real windows."""
        layers = []
        for shape in self.shapes:
            weights = np.full(shape.weight_shape, 1 / shape.width, np.float32)
            layer = FloatLayer(shape, weights, np.zeros(shape.outputs, np.float32))
            if shape.learns:
                weights = self.random.standard_normal(shape.weight_shape, np.float32)
                sums = FloatLayer(replace(shape, unsigned=False), weights, layer.bias).run(tensors)
                gain = np.float32(
                    (0.1 if shape is self.shapes[-1] else 1) / max(sums.std((0, 1)).mean(), 1e-3)
                )
                layer = FloatLayer(shape, weights * gain, -sums.mean(axis=(0, 1)) * gain)
            layers.append(layer)
            tensors = layer.run(tensors)
        return tuple(layers)

    def _search(self, trainer: "Trainer") -> tuple[int, str]:
        """Leave the trainer at its best epoch on held-out repetitions. Returns how long to anneal for."""
        options, held = self.options, held_out_repetitions(self.task)
        if not held.any():
            return options.epochs, "No repetition could be held out, so training did not stop early."
        checked = spread_over(self.rows[held], _CHECKED_WINDOWS)
        best, best_loss, best_epoch = trainer.layers, np.inf, 0
        for epoch in range(1, options.epochs + 1):
            self.task.progress("Training the CNN", epoch - 1, options.epochs)
            trainer.epoch(self._batches(self.rows[~held]), options.learning_rate)
            layers = trainer.layers
            logits = FloatNetwork(self.source, self.examples.limits, layers).scores(
                self.task.integer.take(checked)
            )
            if (loss := _cross_entropy(logits, self.task.labels[checked])) < best_loss:
                best, best_loss, best_epoch = layers, loss, epoch
            if epoch - best_epoch >= options.patience:
                break
        self.task.progress("Training the CNN", options.epochs, options.epochs)
        trainer.restore(best)
        note = f"It did best on held-out repetitions after {best_epoch} of {epoch} epochs."
        return max(best_epoch, options.epochs // 2), note

    def _anneal(self, trainer: "Trainer", what: str, epochs: int, rate: float, rounded: bool = False) -> None:
        for epoch in range(epochs):
            self.task.progress(what, epoch, epochs)
            trainer.epoch(self._batches(self.rows, rounded), rate * (1 - (epoch + 0.5) / epochs))
        self.task.progress(what, epochs, epochs)

    def _quantised(self, layers: Layers, tensors: Numbers) -> tuple[Network, str]:
        from myoedge.classifiers.cnn.trainer import Trainer

        options, grids = self.options, calibrate(layers, tensors)
        network = quantise(self.source, self.examples.limits, layers, grids)
        changed = self._changed(network, FloatNetwork(self.source, self.examples.limits, layers))
        note = f"rounding the CNN to int8 changed {changed:.1%} of its choices on augmented windows"
        if not (changed > _TOLERATED_CHANGE if options.fine_tune == "auto" else options.fine_tune):
            return network, f"{note}."
        trainer = Trainer(layers, options, self.task.seed, grids)
        epochs, rate = min(_TUNING_EPOCHS, options.epochs), _TUNING_RATE * options.learning_rate
        self._anneal(trainer, "Fine-tuning the CNN for int8", epochs, rate, rounded=True)
        return quantise(
            self.source, self.examples.limits, trainer.layers, grids
        ), f"{note}, so it was fine-tuned."

    def _changed(self, network: Network, yardstick: FloatNetwork) -> float:
        size, changed = min(_BATCH, batch_windows(self.shapes)), []
        for _ in range(_COMPARED_WINDOWS // _BATCH):
            tensors = self.examples.draw(self.random.choice(self.rows, size), self.random)
            integer = network.run(_to_int8(tensors).astype(np.int8))
            changed.append(integer.argmax(axis=1) != yardstick.run(tensors).argmax(axis=1))
        return float(np.mean(changed))

    def _batches(self, rows: Int64s, rounded: bool = False) -> Iterator[tuple[Numbers, Numbers]]:
        """One epoch. Classes are drawn equally often: time recorded says little about time in use."""
        labels, one_hot = self.task.labels, np.eye(self.task.classes, dtype=np.float32)
        odds = 1 / np.bincount(labels[rows])[labels[rows]]
        count = int(np.clip(len(rows) // _BATCH, *_EPOCH_BATCHES))
        for batch in self.random.choice(rows, (count, _BATCH), p=odds / odds.sum()):
            tensors = self.examples.draw(batch, self.random)
            yield _to_int8(tensors) * np.float32(INPUT_STEP) if rounded else tensors, one_hot[labels[batch]]


def _to_int8(tensors: Numbers) -> Numbers:
    return np.asarray(np.rint(tensors / np.float32(INPUT_STEP)).clip(-128, 127))


def _cross_entropy(logits: Floats, labels: Numbers) -> float:
    return float(np.mean(np.logaddexp.reduce(logits, axis=1) - logits[np.arange(len(labels)), labels]))


def _weights(shapes: Sequence[Shape]) -> int:
    return sum(shape.taps * shape.outputs for shape in shapes if shape.learns)
