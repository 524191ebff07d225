"""Train a CNN: search for the best epoch, anneal on all windows, quantise, and fine-tune if that cost much."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from myoedge.classifiers.base import Fitted, Task
from myoedge.classifiers.cnn.architecture import (
    Shape,
    default_feature_layers,
    default_signal_layers,
    plan_shapes,
)
from myoedge.classifiers.cnn.batches import Batches, Examples, feature_examples, signal_examples, spread_over
from myoedge.classifiers.cnn.network import FloatLayer, FloatNetwork, Network, Source, batch_windows
from myoedge.classifiers.cnn.options import FeatureOptions, Options, SignalOptions
from myoedge.classifiers.cnn.quantise import INPUT_STEP, calibrate, centre_logits, quantise
from myoedge.core.arrays import Bools, Floats, Int64s, Numbers
from myoedge.core.errors import InputError
from myoedge.core.formats import FEATURE_ONE

if TYPE_CHECKING:
    from myoedge.classifiers.cnn.trainer import Trainer

_BATCH = 64
_EPOCH_BATCHES = (32, 128)
"""An epoch draws as many windows as there are, within these limits."""
_HELD_OUT_FOLDS = 4
_CHECKED_WINDOWS = 512
_COMPARED_WINDOWS = 2048
_CALIBRATION_WINDOWS = 1024
_TOLERATED_LOSS = 0.005
"""The accuracy that rounding to int8 may cost before fine-tuning starts."""
_TUNING_EPOCHS = 6
_TUNING_RATE = 0.1

Layers = tuple[FloatLayer, ...]


def fit_signal(task: Task) -> Fitted:
    options = task.options_as(SignalOptions)
    lanes, window = task.integer.signal.shape[1], task.geometry.window
    layers = default_signal_layers(task.geometry, lanes) if options.layers is None else options.layers
    shapes = plan_shapes(layers, window, lanes, task.classes)
    examples = signal_examples(task, shapes[0].input_columns, options)
    return _Training(task, options, "signal", shapes, examples, np.random.default_rng(task.seed)).fit(window)


def fit_features(task: Task) -> Fitted:
    options = task.options_as(FeatureOptions)
    features = task.integer.features.shape[1]
    layers = default_feature_layers(features) if options.layers is None else options.layers
    shapes = plan_shapes(layers, features, 1, task.classes)
    examples = feature_examples(task, shapes[0].input_columns, options)
    return _Training(task, options, "features", shapes, examples, np.random.default_rng(task.seed)).fit(
        features
    )


def held_out_repetitions(task: Task) -> Bools:
    """A quarter of the repetitions, but none that holds all the windows of a class."""
    latest, held = np.unique(task.groups)[::-1], np.zeros(len(task.labels), bool)
    wanted = max(1, len(latest) // _HELD_OUT_FOLDS)
    # Every fourth from the last, and others in place of any that cannot be spared.
    for group in latest[np.argsort(np.arange(len(latest)) % _HELD_OUT_FOLDS, kind="stable")]:
        wider = held | (task.groups == group)
        if wanted and len(np.unique(task.labels[~wider])) == task.classes:
            held, wanted = wider, wanted - 1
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

        count = min(_CALIBRATION_WINDOWS, 64 * batch_windows(self.shapes))
        tensors = self.examples.draw(self.random.choice(self.rows, count), self.random)
        trainer = Trainer(self._initial(tensors), self.options, self.task.seed)
        epochs, note = self._search(trainer)
        self._anneal(trainer, "Training the CNN on all repetitions", epochs, self.options.learning_rate)
        if not all(np.isfinite(layer.weights).all() for layer in trainer.layers):
            raise InputError(
                "training the CNN diverged.", "Lower classifier.learning_rate, or use fewer layers."
            )
        layers = centre_logits(trainer.layers, tensors)
        network, tuning_notes = self._quantised(layers, tensors)
        notes = [f"the CNN has {_weights(self.shapes):,} weights. {note}", *tuning_notes]
        if unread := columns - self.shapes[0].input_columns:
            what = "samples of each window" if self.source == "signal" else "features"
            notes.append(f"the CNN's strides leave the first {unread} {what} unread.")
        limits = self.examples.limits / (FEATURE_ONE if self.source == "features" else 1)
        return Fitted(network, FloatNetwork(self.source, limits.astype(np.float32), layers), tuple(notes))

    def _initial(self, tensors: Numbers) -> Layers:
        """Random weights, scaled so that each sum has a mean of 0 and a spread of 1 on real windows."""
        layers = []
        for shape in self.shapes:
            weights = np.full(shape.weight_shape, 1 / shape.width, np.float32)
            layer = FloatLayer(shape, weights, np.zeros(shape.outputs, np.float32))
            if shape.learns:
                weights = self.random.standard_normal(shape.weight_shape, np.float32)
                sums = FloatLayer(replace(shape, unsigned=False), weights, layer.bias).run(tensors)
                gain = (0.1 if shape is self.shapes[-1] else 1) / np.maximum(sums.std(axis=(0, 1)), 1e-2)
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

    def _quantised(self, layers: Layers, tensors: Numbers) -> tuple[Network, tuple[str, ...]]:
        from myoedge.classifiers.cnn.trainer import Trainer

        options, limits, grids = self.options, self.examples.limits, calibrate(layers, tensors)
        network = quantise(self.source, limits, layers, grids)
        floating = self._accuracy(FloatNetwork(self.source, limits, layers).run)
        rounded = self._accuracy(lambda x: network.run(_to_int8(x).astype(np.int8)))
        if not (floating - rounded > _TOLERATED_LOSS if options.fine_tune == "auto" else options.fine_tune):
            return network, ()
        trainer = Trainer(layers, options, self.task.seed, grids)
        epochs, rate = min(_TUNING_EPOCHS, options.epochs), _TUNING_RATE * options.learning_rate
        self._anneal(trainer, "Fine-tuning the CNN for int8", epochs, rate, rounded=True)
        tuned = quantise(self.source, limits, trainer.layers, grids)
        after = self._accuracy(lambda x: tuned.run(_to_int8(x).astype(np.int8)))
        note = (
            f"on augmented training windows the CNN scored {floating:.1%} in float, {rounded:.1%} in int8, "
            f"and {after:.1%} in int8 after quantisation-aware fine-tuning"
        )
        return (tuned, (f"{note}.",)) if after >= rounded else (network, (f"{note}, which was not kept.",))

    def _accuracy(self, run: Callable[[Numbers], Numbers]) -> float:
        """On the same augmented windows each time. Plain training windows are too easy to show a loss."""
        random, size, right = (
            np.random.default_rng(self.task.seed),
            min(_BATCH, batch_windows(self.shapes)),
            [],
        )
        for rows in random.choice(self.rows, (_COMPARED_WINDOWS // size, size)):
            right.append(run(self.examples.draw(rows, random)).argmax(axis=1) == self.task.labels[rows])
        return float(np.mean(right))

    def _batches(self, rows: Int64s, rounded: bool = False) -> Batches:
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
