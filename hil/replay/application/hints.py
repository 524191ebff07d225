"""Finding a common mistake that explains an application's decisions: the reference is run with each."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from myoedge.core.arrays import Int16s, Numbers
from myoedge.hil.replay.application.observed import Observed
from myoedge.model import Model

_RUNS = 3
_DECISIONS = 40
"""How many decisions are compared after a run's first mismatch."""
_MOST_SWAPS = 120
_MOST_DISCARDED = 64


def explains(model: Model, run: Observed, counts: Numbers, whole: bool = False) -> bool:
    """Whether the reference decides on these counts as the application did: throughout, or for a while."""
    decisions = len(run.records) if whole else int(run.agreement().argmin()) + _DECISIONS
    frames = model.geometry.window + decisions * model.geometry.step
    counts = np.clip(counts[:frames], -32768, 32767).astype(np.int16)
    agreed = run.agreement(model.decide(counts, model.front.motion_of(run.recording)))
    return bool(len(agreed) and agreed.all())


def mistake(model: Model, runs: Sequence[Observed], pin_order: Sequence[int] = ()) -> str | None:
    """What the application does to its frames, and what to do about it, if a common mistake explains them."""
    wrong = [run for run in runs if not run.agreement().all()][:_RUNS]
    for order, what in _orders(model.channels, pin_order) if wrong else ():
        if all(explains(model, run, run.counts[:, order]) for run in wrong):
            return (
                f"The decisions are those of {what}: check the order of the pins, or of the frame's values."
            )
    for gain, offset, what in _scalings(wrong[0].counts) if wrong else ():
        if all(explains(model, run, np.floor(run.counts * float(gain)) + offset) for run in wrong):
            return f"The decisions are those of counts that are {what}: give the model the ADC's own."
    return None


def discarded_frames(model: Model, run: Observed) -> int:
    """How many frames the application reads and leaves out before it starts, where that explains the run."""
    if run.agreement().all():
        return 0
    tried = range(1, min(int(run.lags[0]), _MOST_DISCARDED) + 1)
    return next((count for count in tried if explains(model, run, run.counts[count:])), 0)


def _orders(channels: int, pin_order: Sequence[int]) -> Iterator[tuple[list[int], str]]:
    straight = list(range(channels))
    yield straight[::-1], "the channels in reversed order"
    turned = [straight[by:] + straight[:by] for by in range(1, channels)]
    for order in [list(pin_order)] * (sorted(pin_order) == straight) + turned:
        yield order, f"the channels in the order {', '.join(str(each + 1) for each in order)}"
    for first, second in itertools.islice(itertools.combinations(straight, 2), _MOST_SWAPS):
        order = [{first: second, second: first}.get(each, each) for each in straight]
        yield order, f"channels {first + 1} and {second + 1} swapped"
    for channel in straight:
        yield [channel] * channels, f"channel {channel + 1} in every place"


def _scalings(counts: Int16s) -> Iterator[tuple[float, int, str]]:
    middle = 1 << max(0, round(np.log2(max(float(np.median(counts)), 1))))
    yield 1, -middle, f"{middle} too low"
    for factor in (2, 4, 16, 64):
        yield factor, 0, f"multiplied by {factor}"
        yield 1 / factor, 0, f"divided by {factor}"
