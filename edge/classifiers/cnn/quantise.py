"""A float network to int8, calibrated on real windows.

A ReLU commutes with a positive gain, so each channel of each tensor can have a step of its own: the next
layer's weights absorb it. Each weight step is then chosen to make the rescaling a power of two.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from myoedge.classifiers.cnn.architecture import Shape
from myoedge.classifiers.cnn.network import MAX_BIAS, MAX_SHIFT, MIN_SHIFT, FloatLayer, Layer, Network, Source
from myoedge.core.arrays import Floats, Numbers

INPUT_STEP = 1 / 128
"""The float network's input for one unit of the int8 one."""
_KEPT_PERCENTILE = 99.99
_LOGITS_BELOW_BEST = 6.0
"""A class this far below the weakest winner has under 0.3 % of its odds, and may saturate."""
_SMALLEST_STEP = 1e-6


@dataclass(frozen=True, eq=False)
class Grid:
    """What one unit of each integer of a layer stands for in the float network."""

    weights: Floats
    """As the layer's weights are shaped."""
    sums: Floats
    outputs: Floats


def centre_logits(layers: Sequence[FloatLayer], tensors: Numbers) -> tuple[FloatLayer, ...]:
    """Softmax ignores a term common to all classes, so spend none of int8's range on one."""
    head = layers[-1]
    head = FloatLayer(head.shape, head.weights - head.weights.mean(1, keepdims=True), head.bias)
    for layer in (*layers[:-1], head):
        tensors = layer.run(tensors)
    return (*layers[:-1], replace(head, bias=head.bias - np.float32(np.mean(_logit_range(tensors)))))


def calibrate(layers: Sequence[FloatLayer], tensors: Numbers) -> tuple[Grid, ...]:
    """Steps that fit the values which these input tensors cause."""
    grids, steps = [], np.full(tensors.shape[2], INPUT_STEP)
    for layer in layers:
        shape, tensors = layer.shape, layer.run(tensors)
        if shape.kind == "max":
            grids.append(Grid(np.ones(shape.weight_shape), steps, steps))
            continue
        tap_steps = _for_each_weight(shape, steps)
        finest = np.abs(layer.weights * tap_steps).max(axis=0) / 127
        least = np.maximum(finest * 2**MIN_SHIFT, _SMALLEST_STEP)
        if layer is layers[-1]:
            steps = np.full(shape.outputs, max(np.abs(_logit_range(tensors)).max() / 127, least.max()))
        else:
            reach = np.percentile(np.abs(tensors), _KEPT_PERCENTILE, axis=(0, 1))
            # A channel that these windows barely stir must not saturate on the first one that does.
            reach = np.maximum(reach, reach.max() / 16)
            steps = np.maximum(reach / (255 if shape.unsigned else 127), least)
        shifts = np.floor(np.log2(steps / np.maximum(finest, steps / 2**MAX_SHIFT))).clip(MIN_SHIFT)
        if shape.kind == "average":  # Its one weight can be exact.
            steps = 127 * finest * 2**shifts / np.floor(127 * finest * 2**shifts / steps).clip(1)
        grids.append(Grid(steps / 2**shifts / tap_steps, steps / 2**shifts, steps))
    return tuple(grids)


def quantise(source: Source, limits: Floats, layers: Sequence[FloatLayer], grids: Sequence[Grid]) -> Network:
    """``limits`` is the int16 input, for each channel, that is 1.0 to the float layers. None is below 1."""
    ratios = 1 / (limits.astype(np.float64) * INPUT_STEP)
    shifts = 13 - np.floor(np.log2(ratios))
    rounded = (
        Layer(
            layer.shape,
            np.rint(layer.weights / grid.weights).clip(-127, 127).astype(np.int8),
            np.rint(layer.bias / grid.sums).clip(-MAX_BIAS, MAX_BIAS).astype(np.int32),
            np.rint(np.log2(grid.outputs / grid.sums)).astype(np.int8),
        )
        for layer, grid in zip(layers, grids, strict=True)
    )
    gains, logit_scale = np.rint(ratios * 2**shifts), float(np.float32(grids[-1].outputs[0]))
    return Network(source, gains.astype(np.int16), shifts.astype(np.int8), tuple(rounded), logit_scale)


def _for_each_weight(shape: Shape, steps: Floats) -> Floats:
    """The step of the input channel that each weight multiplies."""
    if shape.kind == "conv":
        return np.broadcast_to(np.tile(steps, shape.width)[:, None], shape.weight_shape)
    return np.broadcast_to(np.repeat(steps, shape.outputs // shape.inputs), shape.weight_shape)


def _logit_range(logits: Numbers) -> tuple[float, float]:
    """What must not saturate: the runner-up at its strongest, and the rivals of the weakest winner."""
    ranked = np.sort(logits[:, 0], axis=1)
    low = float(np.percentile(ranked[:, -1], 1)) - _LOGITS_BELOW_BEST
    return low, max(float(np.percentile(ranked[:, -1], 90)), float(ranked[:, -2].max()) + _LOGITS_BELOW_BEST)
