"""The arena that TFLite Micro needs for a network, worked out without TFLite Micro."""

from collections.abc import Sequence

from myoedge.classifiers.cnn.network import Network

_ALIGNMENT = 16
_FIXED_BYTES, _LAYER_BYTES, _CHANNEL_BYTES = 900, 270, 8
"""What stays in the arena on a 64-bit host. Pointers take less on a microcontroller."""
_PLANNING_BYTES, _PLANNING_LAYER_BYTES, _PLANNING_CHANNEL_BYTES = 700, 120, 16
"""What ``AllocateTensors`` borrows of the space that the tensors then take."""


def arena_bytes(network: Network) -> int:
    """Enough for the reference kernels, in an arena that is aligned to 16 bytes."""
    shapes = network.shapes
    sizes = [shapes[0].input_columns * shapes[0].inputs, *(shape.columns * shape.outputs for shape in shapes)]
    channels = [shape.outputs + -shape.outputs % 4 for shape in shapes if shape.kind != "max"]
    lasting = _FIXED_BYTES + _LAYER_BYTES * len(shapes) + _CHANNEL_BYTES * sum(channels)
    planning = _PLANNING_BYTES + _PLANNING_LAYER_BYTES * len(shapes) + _PLANNING_CHANNEL_BYTES * max(channels)
    return _aligned(lasting + max(planning, _planned([_aligned(size) for size in sizes])))


def cmsis_scratch_bytes(network: Network) -> int:
    """What CMSIS-NN's kernels for Cortex-M4 and M7 ask for on top: a layer's taps as int16, twice."""
    return _aligned(max(4 * (shape.width * shape.inputs + 3) for shape in network.shapes))


def _planned(sizes: Sequence[int]) -> int:
    """The greedy planner puts the largest tensor first, in the lowest gap. Only neighbours live together."""
    offsets: dict[int, int] = {}
    for index in sorted(range(len(sizes)), key=lambda each: (sizes[each], each), reverse=True):
        offset = 0
        for start, other in sorted(
            (offsets[each], each) for each in (index - 1, index + 1) if each in offsets
        ):
            if start - offset < sizes[index]:
                offset = max(offset, start + sizes[other])
        offsets[index] = offset
    return max(offset + sizes[index] for index, offset in offsets.items())


def _aligned(size: int) -> int:
    return size + -size % _ALIGNMENT
