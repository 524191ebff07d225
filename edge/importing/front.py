"""The front end of an imported network, which must give it the recordings' own values."""

import math
from dataclasses import replace

import numpy as np

from myoedge.classifiers.imported.graph import Intake, thresholds_of
from myoedge.classifiers.imported.lowering import Lowered
from myoedge.core.arrays import Numbers
from myoedge.core.errors import InputError
from myoedge.core.geometry import MAX_BLOCK, Geometry, plan_geometry
from myoedge.data.counts import PEAK_COUNTS, InputScale
from myoedge.data.options import InputOptions
from myoedge.data.recording import Dataset
from myoedge.front import FrontEnd
from myoedge.pipeline.options import WindowOptions
from myoedge.recipe import Recipe
from myoedge.windows import plan_front

_MOST_GAIN = 1 << 20
_EXAMPLES = 1000


def plan_window(dataset: Dataset, recipe: Recipe, window: int) -> FrontEnd:
    """The window is the network's to the sample, however small a block that leaves."""
    rate_hz = dataset.rate_hz or 0.0
    window_ms = 1000 * window / rate_hz
    if (
        recipe.window.length_ms != WindowOptions.length_ms
        and round(recipe.window.length_ms / window_ms * window) != window
    ):
        raise InputError(
            f"--window is {recipe.window.length_ms:g} ms, but the network takes {window} samples ({window_ms:g} ms).",
            "Leave it out, and check --rate.",
        )
    if window > max(len(each.samples) for each in dataset.recordings):
        raise InputError(f"the network takes {window} samples, and no recording is as long.", "Check --rate.")
    step_ms = recipe.window.at(rate_hz)[1]
    plan_geometry(rate_hz, window_ms, step_ms)  # Refuses a step that is out of range.
    step = round(step_ms * rate_hz / 1000)
    block = max(size for size in range(1, MAX_BLOCK + 1) if math.gcd(window, step) % size == 0)
    return plan_front(dataset, recipe, Geometry(rate_hz, window, step, block))


def without_loss(
    front: FrontEnd, dataset: Dataset, recipe: Recipe, lowered: Lowered, factor: float
) -> FrontEnd:
    """With no filter, nothing before the network may clamp or round what it would have told apart."""
    if front.filter.sections:
        return front
    signals = [each.samples for each in dataset.recordings if len(each.samples)]
    levels = factor / float(lowered.grid.scale)
    if recipe.input == InputOptions() and not all(_are_counts(front.scale, each) for each in signals):
        # With an odd number of counts to each step of the input, rounding twice is rounding once.
        peak = max(float(np.abs(each).max()) for each in signals) * levels
        counts = max(1, int(PEAK_COUNTS / max(peak, 128)) - 1) | 1
        front = replace(front, scale=InputScale((counts * levels,), passes_counts=False))
    means = np.mean(
        [front.scale.to_counts(each)[:, front.lane_channels].mean(axis=0) for each in signals], axis=0
    )
    plain = replace(front.filter, input_shift=0, clamp_bits=16, gain=1.0, offsets=(0,) * front.lanes)
    ends = (
        plan_intake(replace(front, filter=plain), lowered, factor)
        .thresholds[[0, -1], None]
        .clip(-32768, 32767)
    )
    # Power is measured about the offsets. They stay at 0 where the network's range is too wide to move.
    offsets = front.filter.offsets if front.is_envelope else tuple(np.rint(means).astype(int).tolist())
    return replace(
        front, filter=replace(plain, offsets=offsets) if np.abs(ends - offsets).max() < 32767 else plain
    )


def _are_counts(scale: InputScale, samples: Numbers) -> bool:
    """Whether the values are those of an ADC, which the scale has found again."""
    restored = scale.to_counts(samples) / scale.gain[0] + scale.offset[0]
    return not scale.drift and bool(np.abs(restored - samples).max() * scale.gain[0] < 1e-3)


def _values(front: FrontEnd, samples: Numbers) -> Numbers:
    """Filtered samples, with ``_offsets`` added, in the recordings' unit."""
    level = front.scale.offset[0] if _keeps_level(front) else 0.0
    return np.asarray(samples / front.filter.gain / front.scale.gain[0] + level)


def _keeps_level(front: FrontEnd) -> bool:
    sos = front.filter.sos
    return bool(abs(np.prod(sos[:, :3].sum(axis=1) / sos[:, 3:].sum(axis=1))) > 0.5)


def _offsets(front: FrontEnd) -> tuple[int, ...]:
    return tuple(round(each * front.filter.gain) * _keeps_level(front) for each in front.filter.offsets)


def plan_intake(front: FrontEnd, lowered: Lowered, factor: float) -> Intake:
    """``factor`` is the input scale."""
    grid = lowered.grid
    origin, one = factor * _values(front, np.arange(2)) / float(grid.scale) + grid.zero
    if not 0 < one - origin < _MOST_GAIN:
        raise InputError(
            f"one count of the recordings is {one - origin:.3g} steps of the network's int8 input.",
            "Give --input-scale: what the recordings' values were multiplied by for training.",
        )
    thresholds = thresholds_of(lambda samples: grid.quantise(factor * _values(front, samples)))
    return Intake(_offsets(front), thresholds, float(one - origin), float(origin))


def example_windows(front: FrontEnd, dataset: Dataset) -> Numbers:
    """(windows, frames, lanes), spread over the recordings, in their unit."""
    window, examples = front.geometry.window, []
    share = math.ceil(_EXAMPLES / len(dataset.recordings))
    for recording in dataset.recordings:
        signal = recording.samples[:, front.lane_channels]
        if front.filter.sections:
            counts = front.scale.to_counts(recording.samples)[:, front.lane_channels]
            signal = _values(front, front.filter.floats(counts) + _offsets(front))
        ends = front.geometry.ends(len(signal))
        examples += [signal[end - window : end] for end in ends[:: max(1, len(ends) // share)]]
    return np.array(examples, np.float64)
