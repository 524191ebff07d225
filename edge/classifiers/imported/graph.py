"""An imported network as a classifier: how samples become its input, and its layers."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from myoedge.classifiers.base import Fitted, Inputs, Task
from myoedge.classifiers.imported.layers import GraphLayer
from myoedge.core.arrays import Floats, Int32s, Numbers
from myoedge.core.errors import InputError

REACH = 1 << 18
"""No filtered sample, with its lane's offset, is as far from zero."""
_BATCH_VALUES = 1 << 18


@dataclass(frozen=True, eq=False)
class Intake:
    """From a filtered sample, plus its lane's offset, to the network's int8 input."""

    offsets: tuple[int, ...]
    """What the filter took away, and the network expects."""
    thresholds: Int32s
    """The least sample that gives each input from -127 to 127."""
    gain: float
    origin: float
    """Before rounding, the input is ``gain * sample + origin``."""

    def apply(self, signal: Numbers) -> Numbers:
        """Floats are not rounded."""
        samples = signal + np.array(self.offsets, np.int64)
        if signal.dtype.kind == "f":
            return np.asarray((self.gain * samples + self.origin).clip(-128, 127))
        return np.searchsorted(self.thresholds, samples, "right") - 128


@dataclass(frozen=True, eq=False)
class Graph:
    """Its scores are the network's output tensor, as TFLite Micro computes it."""

    stored_as: ClassVar[str] = "imported"

    window: int
    intake: Intake
    layers: tuple[GraphLayer, ...]
    score_offset: int
    """128 for an output of uint8, and 0 for int8."""
    logit_scale: float | None

    @property
    def least_score(self) -> int:
        """What stands for a probability of 0, where scores are probabilities."""
        return self.score_offset - 128

    def run(self, tensors: Numbers) -> Numbers:
        """(windows, classes), from (windows, frames, lanes) of input."""
        computed = [tensors if tensors.dtype.kind == "f" else tensors.astype(np.int64)]
        for layer in self.layers:
            computed.append(layer.run([computed[each] for each in layer.inputs]))
        return np.asarray(computed[-1][:, 0] + self.score_offset)

    def scores(self, inputs: Inputs) -> Int32s:
        return self.in_batches(inputs).astype(np.int32)

    def in_batches(self, inputs: Inputs) -> Numbers:
        """Scores, rounded or not as the signal is. A batch's largest tensor stays in the cache."""
        size = max(1, _BATCH_VALUES // max(layer.values_read for layer in self.layers))
        rows = np.arange(len(inputs.ends))
        batches = [self.run(self._windows(inputs.take(rows[start : start + size]))) for start in rows[::size]]
        return np.concatenate(batches) if batches else np.zeros((0, self.layers[-1].channels))

    def _windows(self, inputs: Inputs) -> Numbers:
        return self.intake.apply(inputs.signal[inputs.ends[:, None] + np.arange(-self.window, 0)])


@dataclass(frozen=True, eq=False)
class FloatGraph:
    """The same int8 weights, with no rounding of the input or of any layer."""

    stored_as: ClassVar[str] = "float-imported"

    graph: Graph

    def scores(self, inputs: Inputs) -> Floats:
        return self.graph.in_batches(inputs).astype(np.float64)


@dataclass(frozen=True)
class Options:
    """The recipe's ``[classifier]`` table, for an imported network."""

    input_scale: float = 1.0
    """The network's input is the recordings' values times this."""

    def __post_init__(self) -> None:
        if not 1e-30 < self.input_scale < 1e30:
            raise InputError(
                f"--input-scale {self.input_scale:g} is not a positive number.",
                "Give what the recordings' values were multiplied by when the network was trained.",
            )


def fit(task: Task) -> Fitted:
    """Nothing is learnt: the network comes as the task's estimator."""
    if not isinstance(task.estimator, Graph):
        raise InputError(
            "an imported network cannot be trained here.",
            "Name another --classifier, or use `myoedge import`.",
        )
    return Fitted(task.estimator, FloatGraph(task.estimator))


def thresholds_of(level: Callable[[Numbers], Numbers]) -> Int32s:
    """``Intake.thresholds``, for a rising function from samples to inputs."""
    levels = level(np.arange(-REACH, REACH))
    return np.asarray(np.searchsorted(levels, np.arange(-127, 128)) - REACH, np.int32)
