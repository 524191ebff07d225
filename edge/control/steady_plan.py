"""Steadying's constants: thresholds from the steadiness, and patterns from the training windows."""

import math
from dataclasses import replace

import numpy as np

from myoedge.control.steady import LEVEL_ONE, LOG_ODDS_ONE, Patterns, Steadying, centred, mean_distances
from myoedge.control.steady_tuning import SteadyTuning
from myoedge.core.arrays import Bools, Floats, Int16s, Int32s, Int64s
from myoedge.core.formats import FEATURE_LIMIT, FEATURE_ONE

_STEP_MS = 50
"""The step that the thresholds are stated for."""
_MOST_EVIDENCE = 15000
"""Two thresholds and two windows' leads together stay within int16."""

# These shape what training learns. The results are stored, so changing one changes no stored model.
_LDA_MARGINS, _OTHER_MARGIN = (12, 40), 30
"""Scores are scaled so that a held gesture usually leads by these odds: within a range for an LDA, else exactly."""
_LDA_LEAST_SPREAD, _OTHER_LEAST_SPREAD = 0.12, 0.35
"""As a share of a profile's size. Other classifiers get more, being overconfident on their own training windows."""
_LEAST_SPREAD_ODDS = 0.5
_HANDICAP_ODDS, _MOST_LEARNT_HANDICAP_ODDS = 3.3, 5.0
_RELAXED_PERCENTILE, _LEARNT_HANDICAP_SHARE = 95, 0.5
"""A gesture's handicap grows by this share of its lead over rest, at this percentile of the relaxed windows."""
_WEAKEST_PERCENTILE, _FLOOR_BELOW_WEAKEST = 5, LEVEL_ONE // 2
"""The floor lies this far below that percentile of the weakest class's level."""
_FLOOR_WITHOUT_LEVEL = -2 * LEVEL_ONE
"""With no features the level is always 0, so this floor is a fixed lead for the gestures over no action."""
_RIDGE = 1e-3


def plan_steadying(steadiness: float, step_ms: float, tuning: SteadyTuning) -> Steadying | None:
    """Evidence is counted in time, so a shorter step needs more of it. A steadiness of 0 has no stage."""
    if not steadiness:
        return None

    def evidence(odds: float) -> int:
        return min(round(LOG_ODDS_ONE * odds * _STEP_MS / step_ms), _MOST_EVIDENCE)

    def rate(time_constant_ms: float) -> int:
        return max(1, round(256 * -math.expm1(-step_ms / time_constant_ms)))

    penalty = evidence(tuning.switch_odds * steadiness)
    return Steadying(
        start=evidence(tuning.start_odds * steadiness**2),
        release=evidence(tuning.release_odds * steadiness),
        switch_penalty=penalty,
        penalty_rise=min(math.ceil(penalty * step_ms / tuning.penalty_rise_ms), penalty),
        penalty_fall=min(math.ceil(penalty * step_ms / tuning.penalty_fall_ms), penalty),
        cusum_drift=round(LOG_ODDS_ONE * tuning.drift_odds * math.sqrt(steadiness)),
        rival_limit=evidence(tuning.rival_odds * math.sqrt(steadiness)),
        slow_rate=rate(tuning.slow_ms),
        quick_rate=rate(tuning.quick_ms),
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
    wanted = _OTHER_MARGIN if logit_scale is None else float(np.clip(margin * logit_scale, *_LDA_MARGINS))
    blank, tuning = np.zeros(0, np.int16), SteadyTuning()
    shift, factor = _shift_and_factor(LOG_ODDS_ONE * wanted / margin)
    patterns = Patterns(shift, factor, blank, blank, blank, *_fit_level(features, levels), 0, tuning)

    odds, found = patterns.odds(scores), patterns.levels(features)
    profiles = np.rint([centred(odds[own]).mean(axis=0) for own in members]).astype(np.int16)
    spreads = np.array([np.median(mean_distances(odds[own], profiles[held[own]])) for own in members])
    least = np.abs(profiles).mean(axis=1) * (_LDA_LEAST_SPREAD if logit_scale else _OTHER_LEAST_SPREAD)
    # A class's own spread comes from a few contractions, so it is pooled with the others'.
    spreads = np.maximum(
        np.sqrt(spreads * spreads.mean()), np.maximum(least, LOG_ODDS_ONE * _LEAST_SPREAD_ODDS)
    )
    weakest = min(float(np.percentile(found[own], _WEAKEST_PERCENTILE)) for own in members)
    floor = max(round(weakest) - _FLOOR_BELOW_WEAKEST, -tuning.limit)
    return replace(
        patterns,
        profiles=profiles,
        strictness=np.rint(65536 / spreads).astype(np.int16),
        handicaps=_handicaps(odds[relaxed], rest),
        floor=floor if features.shape[1] else _FLOOR_WITHOUT_LEVEL,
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
    """Every gesture has a handicap against rest, and a larger one if a relaxing arm resembles it."""
    handicaps = np.full(relaxed.shape[1], LOG_ODDS_ONE * _HANDICAP_ODDS if rest >= 0 else 0.0)
    if rest >= 0:
        if len(relaxed):
            leads = np.percentile(relaxed - relaxed[:, [rest]], _RELAXED_PERCENTILE, axis=0)
            handicaps += np.clip(leads * _LEARNT_HANDICAP_SHARE, 0, LOG_ODDS_ONE * _MOST_LEARNT_HANDICAP_ODDS)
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
