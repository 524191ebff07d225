"""Thresholds on the level of one or two sites, as a linear classifier.

A movement's score is its site's level above the threshold, where 1 is a usual contraction. Rest scores 0. A
co-contraction scores the sum of both movements, so it wins exactly when both sites are above their thresholds.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from myoedge.classifiers.base import Fitted, Task
from myoedge.classifiers.linear import FloatLinear, quantise_linear
from myoedge.classifiers.options import ClassifierOptions
from myoedge.core.arrays import Floats, Int16s
from myoedge.core.errors import InputError, counted
from myoedge.core.schema import between

ODDS = 10.0
"""The natural-log odds that a score of 1 stands for."""
_NEVER = -64.0
_MOST_CROSSTALK = 0.7
_FIRM = 85
"""The percentile of a movement's level that is full speed."""


@dataclass(frozen=True)
class Options(ClassifierOptions):
    """The recipe keys of ``direct``."""

    threshold: float = between(0.25, 0.02, 0.9)
    """A movement starts at this share of the way from rest to its usual level, or above rest's noise."""
    release: float = between(0.6, 0.05, 1)
    """It stops at this share of that threshold."""
    switch: Literal["auto", "co-contraction", "double-pulse", "hold", "none"] = "auto"
    """What changes the grip. By default a co-contraction on two sites, and a double pulse on one."""
    pulse_ms: float = between(500.0, 50, 5000)
    """The longest pulse of a double pulse, and the longest pause between the two."""
    hold_ms: float = between(2000.0, 200, 60_000)
    hold_gesture: str | None = None
    """The movement whose long hold changes the grip. By default the one whose name says that it opens."""


@dataclass(frozen=True, eq=False)
class Thresholds:
    """A row for each class. Where the recordings hold no switch, a last row is added for it."""

    weights: Floats
    bias: Floats
    margins: Floats
    """A class goes on until another's score is this much higher."""
    firm: Floats
    """Each movement's score at full speed."""
    rest: int
    movements: tuple[int, ...]
    switch: int
    """-1 with no switch."""
    switch_by: str


def fit(task: Task) -> Fitted:
    """The thresholds with no hysteresis: what each window looks like by itself."""
    found = learn_thresholds(task)
    classifier = quantise_linear(ODDS * found.weights, ODDS * found.bias)
    floating = _learn(np.asarray(task.floating.features), task.labels, task.options_as(Options))
    return Fitted(classifier, FloatLinear(floating.weights, floating.bias))


def learn_thresholds(task: Task) -> Thresholds:
    """Over the integer features, in units of ``FEATURE_ONE``."""
    return _learn(task.scaled, task.labels, task.options_as(Options))


def _learn(levels: Floats, labels: Int16s, options: Options) -> Thresholds:
    sites, count = levels.shape[1], int(labels.max()) + 1
    by = options.switch if options.switch != "auto" else ("double-pulse", "co-contraction")[sites == 2]
    _check_shape(sites, count, by)
    by_class = [levels[labels == label] for label in range(count)]
    usual = np.array([np.median(each, axis=0) for each in by_class])
    shares = (usual - usual.min(axis=0)) / np.maximum(np.ptp(usual, axis=0), 1e-9)
    rest = int(shares.sum(axis=1).argmin())
    # On two sites, from the first site's movement through any co-contraction to the second's.
    order = np.arctan2(shares[:, -1], shares[:, 0]) if sites == 2 else shares[:, 0]
    others = [int(label) for label in order.argsort() if label != rest]
    movements = tuple(dict.fromkeys((others[0], others[-1])))
    switch = others[1] if len(others) == 3 else -1 if by == "none" else count
    rows = max(count, switch + 1)
    weights, bias, margins = np.zeros((rows, sites)), np.zeros(rows), np.zeros(rows)
    above = [each - usual[rest] for each in by_class]
    for site, label in enumerate(movements[:sites]):
        mix = _without_crosstalk(above, movements, site) if sites == 2 else np.ones(1)
        gap = float(np.median(above[label] @ mix))
        spread = float(np.subtract(*np.percentile(above[rest] @ mix, [75, 50])))
        if gap <= max(2 * spread, 1e-3) or (sites == 2 and _alike(above, movements)):
            raise InputError(
                f"for direct control each movement must raise a site of its own, and site {site + 1} does not "
                "rise clearly above rest.",
                "Move the sensors onto the muscles and record again, or use --classifier lda.",
            )
        noise = float(np.percentile(above[rest] @ mix, 90)) / gap
        start = max(options.threshold, min(1.5 * noise, 0.6))
        weights[label], margins[label] = mix / gap, (1 - options.release) * start
        bias[label] = -start - weights[label] @ usual[rest]
    if len(movements) > sites:
        # One site, two movements: the stronger takes over half-way between them, and lasts until rest.
        weak, strong = movements
        weights[strong] = 2 * weights[weak]
        middle = float(np.mean(usual[[weak, strong]] @ weights[weak] + bias[weak]))
        bias[strong], margins[strong] = 2 * bias[weak] - middle, middle + 2 * margins[weak]
    if switch >= 0:
        bias[switch] = _NEVER
    if switch >= 0 and (by == "co-contraction" or switch < count):
        both = list(movements)
        weights[switch], bias[switch], margins[switch] = (
            weights[both].sum(0),
            bias[both].sum(),
            margins[both].min(),
        )
    firm = np.zeros(rows)
    for label in movements:
        firm[label] = np.percentile(by_class[label] @ weights[label] + bias[label], _FIRM)
    return Thresholds(weights, bias, margins, firm, rest, movements, switch, by)


def _check_shape(sites: int, classes: int, switch_by: str) -> None:
    if sites > 2:
        raise InputError(
            f"direct control reads the level of one or two sites, but is given {sites} features.",
            "Choose the sites with --channels, as in --channels 1,5, and leave --features out.",
        )
    if not sites + 1 <= classes <= sites + 2:
        wanted = (
            "one movement, or a weak and a strong one",
            "a movement for each, and may have a co-contraction",
        )
        raise InputError(
            f"direct control on {counted(sites, 'site')} needs rest and {wanted[sites - 1]}; the recordings have "
            f"{classes} classes.",
            "Choose the classes with --where, as in --where label=rest,open,close.",
        )
    if sites == 1 and switch_by == "co-contraction":
        raise InputError(
            "a co-contraction needs two sites.", "Set classifier.switch to double-pulse or hold."
        )


def _alike(above: list[Floats], movements: tuple[int, ...]) -> bool:
    """Both movements may work both sites, but not in the same proportion."""
    (first, second), (third, fourth) = (np.median(above[label], axis=0) for label in movements)
    return bool(second * third > _MOST_CROSSTALK * first * fourth)


def _without_crosstalk(above: list[Floats], movements: tuple[int, ...], site: int) -> Floats:
    """Weights that give one site's level, less what the other movement puts on it."""
    rival = above[movements[1 - site]]
    rival = rival[rival[:, 1 - site] > max(0.5 * np.median(rival[:, 1 - site]), 0)]
    own = np.median(above[movements[site]], axis=0)
    mix = np.zeros(2)
    mix[site] = 1
    if len(rival) and own[site] > 0:
        leak = float(np.percentile(rival[:, site] / rival[:, 1 - site], 75))
        most = _MOST_CROSSTALK * own[site] / max(own[1 - site], 1e-9)
        mix[1 - site] = -np.clip(leak, 0, most)
    return mix
