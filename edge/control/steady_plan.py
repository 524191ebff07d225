"""Steadying's constants: thresholds from the steadiness, and patterns from the training windows."""

import math
from dataclasses import replace

import numpy as np

from myoedge.control.steady import LEVEL_ONE, LIMIT, ODDS_ONE, Patterns, Steadying, centred, mean_distances
from myoedge.core.arrays import Bools, Floats, Int16s, Int32s, Int64s
from myoedge.core.formats import FEATURE_LIMIT, FEATURE_ONE

_STEP_MS = 50
"""The step that the thresholds are stated for."""
_MOST_EVIDENCE = 15000
"""Two thresholds and two windows' leads together stay within int16."""
_MARGINS = 12, 40
_OTHER_MARGIN = 30
"""An LDA's scores are scaled so that a held gesture usually leads by odds in that range; others, by this."""
_LEAST_SPREAD, _OTHER_LEAST_SPREAD = 0.12, 0.35
"""Of a profile's size. Most other classifiers are all but certain of the windows that they were fitted on."""
_HANDICAP, _MOST_LEARNT_HANDICAP = 3.3, 5.0
_RIDGE = 1e-3


def plan_steadying(steadiness: float, step_ms: float) -> Steadying | None:
    """Evidence is counted in time, so a shorter step needs more of it. A steadiness of 0 has no stage."""
    if not steadiness:
        return None

    def evidence(odds: float) -> int:
        return min(round(ODDS_ONE * odds * _STEP_MS / step_ms), _MOST_EVIDENCE)

    def rate(time_constant_ms: float) -> int:
        return max(1, round(256 * -math.expm1(-step_ms / time_constant_ms)))

    guard = evidence(76 * steadiness)
    return Steadying(
        start=evidence(5 * steadiness**2),
        release=evidence(4 * steadiness),
        guard=guard,
        guard_rise=min(math.ceil(guard * step_ms / 3000), guard),
        guard_fall=min(math.ceil(guard * step_ms / 1500), guard),
        toll=round(ODDS_ONE * 3.3 * math.sqrt(steadiness)),
        doubt=evidence(45 * math.sqrt(steadiness)),
        slow_rate=rate(775),
        quick_rate=rate(175),
    )


def fit_patterns(
    scores: Int32s,
    logit_scale: float | None,
    features: Int16s,
    levels: Floats,
    held: Int16s,
    relaxed: Bools,
    rest: int,
) -> Patterns:
    """From training windows, with their scaled features and log2 of their amplitude.

    ``held`` is the class that the muscles hold in each, or -1; every class is among them. ``relaxed`` marks the
    rest between contractions, with their releases. ``logit_scale`` is an LDA's,
    and ``None`` for any other classifier.
    """
    classes = scores.shape[1]
    members = [held == label for label in range(classes)]
    top_two = np.sort(scores[(held >= 0) & (held != rest)].astype(np.int64))[:, -2:]
    margin = max(float(np.median(np.diff(top_two))), 1.0)
    wanted = _OTHER_MARGIN if logit_scale is None else float(np.clip(margin * logit_scale, *_MARGINS))
    blank = np.zeros(0, np.int16)
    patterns = Patterns(
        *_shift_and_factor(ODDS_ONE * wanted / margin), blank, blank, blank, *_fit_level(features, levels), 0
    )

    odds, found = patterns.odds(scores), patterns.levels(features)
    profiles = np.rint([centred(odds[own]).mean(axis=0) for own in members]).astype(np.int16)
    spreads = np.array([np.median(mean_distances(odds[own], profiles[held[own]])) for own in members])
    least = np.abs(profiles).mean(axis=1) * (_LEAST_SPREAD if logit_scale else _OTHER_LEAST_SPREAD)
    # A class's own spread comes from a few contractions, so it is pooled with the others'.
    spreads = np.maximum(np.sqrt(spreads * spreads.mean()), np.maximum(least, ODDS_ONE / 2))
    weakest = min(float(np.percentile(found[own], 5)) for own in members)
    return replace(
        patterns,
        profiles=profiles,
        strictness=np.rint(65536 / spreads).astype(np.int16),
        handicaps=_handicaps(odds[relaxed], rest),
        floor=max(round(weakest) - LEVEL_ONE // 2, -LIMIT) if features.shape[1] else -2 * LEVEL_ONE,
    )


def with_new_means(patterns: Patterns, mean_scores: Int32s, coarser: float) -> Patterns:
    """For a linear classifier that was solved again, with its scores at each class's mean.

    One unit of its scores is worth ``coarser`` of the old one's.
    """
    shift, factor = _shift_and_factor(coarser * patterns.factor / 2 ** (15 + patterns.shift))
    patterns = replace(patterns, shift=shift, factor=factor)
    return replace(patterns, profiles=centred(patterns.odds(mean_scores)).astype(np.int16))


def _shift_and_factor(odds_in_a_score: float) -> tuple[int, int]:
    """A shifted gap is worth from an eighth to a quarter of the unit of odds, unless scores are coarser."""
    shift = min(30, max(0, math.floor(-math.log2(odds_in_a_score)) - 2))
    return shift, min(max(round(odds_in_a_score * 2 ** (15 + shift)), 1), 65535)


def _handicaps(relaxed: Int64s, rest: int) -> Int16s:
    """Each gesture gives up half of the lead over rest that it reaches in a twentieth of the relaxed windows."""
    handicaps = np.full(relaxed.shape[1], ODDS_ONE * _HANDICAP * (rest >= 0))
    if rest >= 0:
        if len(relaxed):
            leads = np.percentile(relaxed - relaxed[:, [rest]], 95, axis=0)
            handicaps += np.clip(leads / 2, 0, ODDS_ONE * _MOST_LEARNT_HANDICAP)
        handicaps[rest] = 0
    return np.asarray(np.rint(handicaps), np.int16)


def _fit_level(features: Int16s, levels: Floats) -> tuple[Int16s, int]:
    """A ridge regression of the level on the features, which spares a device a second pass over the samples."""
    if not features.shape[1]:
        return np.zeros(0, np.int16), 0
    inputs = (features - features.mean(axis=0)) / FEATURE_ONE
    gram = inputs.T @ inputs + _RIDGE * len(inputs) * np.eye(inputs.shape[1])
    weights = np.linalg.solve(gram, inputs.T @ levels) * LEVEL_ONE / FEATURE_ONE
    sizes = np.abs(weights) + 1e-9
    # Rounding may raise every weight, so the worst sum is kept a bit short of int32.
    room = min(32767 / sizes.max(), 2**29 / (FEATURE_LIMIT * sizes.sum()))
    shift = min(max(math.floor(math.log2(room)), 0), 15)
    return np.rint(weights * min(2**shift, room)).astype(np.int16), shift
