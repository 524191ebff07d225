"""The integer reference for steadying: from each window's scores to an action, judged over time.

Every class but the present action gathers evidence, as in a CUSUM test: its lead over the action, less a drift.
The first to pass its threshold takes over. Odds are natural-log odds in eighths. Levels are log2 of the amplitude
in 256ths. A distance is from a class's profile, in 256ths of the distance that is usual in training.
"""

from dataclasses import dataclass

import numpy as np

from myoedge.control.steady_tuning import SteadyTuning
from myoedge.core.arrays import Bools, Int16s, Int32s, Int64s

NO_ACTION = -1
LOG_ODDS_ONE = 8
LEVEL_ONE = 256
CERTAIN = 100 << 8
"""Confidence and support are in 256ths of a per cent."""


@dataclass(frozen=True, eq=False)
class Patterns:
    """What steadying learnt of a classifier and its wearer."""

    shift: int
    factor: int
    """``(min(gap >> shift, 65535) * factor) >> 15`` turns a gap between scores into odds."""
    profiles: Int16s
    """(classes, classes): every class's odds about their mean, while each class is held."""
    strictness: Int16s
    """For each class, 65536 over its usual mean distance from that profile."""
    handicaps: Int16s
    """Odds that are taken off each class: more for a gesture that a relaxing arm resembles."""
    level_weights: Int16s
    """The level is these times the scaled features, shifted down. Empty where there are no features."""
    level_shift: int
    floor: int
    """With no rest class, a level below this is no action."""
    tuning: SteadyTuning

    def odds(self, scores: Int32s) -> Int64s:
        """Each class's, where the best has 0."""
        gaps = scores.max(axis=1, keepdims=True).astype(np.int64) - scores
        behind = (np.minimum(gaps >> self.shift, 65535) * self.factor) >> 15
        return np.asarray(-np.minimum(behind, self.tuning.limit))

    def levels(self, features: Int16s) -> Int64s:
        """Each window's level."""
        sums = features[:, : len(self.level_weights)].astype(np.int64) @ self.level_weights.astype(np.int64)
        return np.asarray(np.clip(sums >> self.level_shift, -self.tuning.limit, self.tuning.limit))

    def distances(self, odds: Int64s, best: Int64s) -> Int64s:
        """How unlike its best class each window is, where 256 is usual."""
        apart = mean_distances(odds, self.profiles[best])
        return np.asarray(np.minimum((apart * self.strictness[best]) >> 8, self.tuning.distance_limit))


def centred(odds: Int64s) -> Int64s:
    """Each window's odds about their mean."""
    return np.asarray(odds + _mean(-odds)[:, None])


def mean_distances(odds: Int64s, profiles: Int16s) -> Int64s:
    """From each window's odds to its profile. Larger odds are shrunk first, so that a hard squeeze is not far."""
    shape = centred(odds)
    size, usual = _mean(np.abs(shape)), _mean(np.abs(profiles.astype(np.int64)))
    shrink = np.where(size > usual, (usual << 8) // np.maximum(size, 1), 256)
    return _mean(np.abs(((shape * shrink[:, None]) >> 8) - profiles))


def _mean(values: Int64s) -> Int64s:
    return np.asarray((values.sum(axis=1) * (32768 // values.shape[1])) >> 15)


@dataclass(frozen=True)
class Steadying:
    """How much evidence a change of action takes. It follows from the steadiness, the step and the tuning."""

    start: int
    """For a gesture."""
    release: int
    """For rest."""
    switch_penalty: int
    """The most evidence that a gesture needs on top, when another gesture was the last."""
    penalty_rise: int
    penalty_fall: int
    """That penalty rises by so much with each decision of a gesture, and falls with each of rest."""
    cusum_drift: int
    """Taken off all evidence at each decision."""
    rival_limit: int
    """A gesture is no action while a rival has more evidence than this."""
    slow_rate: int
    quick_rate: int
    """The weight of a new value, in 256ths: for the level and the support, and for the distance and the confidence."""


class ActionStream:
    """Steadying in use. With no rest class, one more state after the classes stands for a relaxed arm."""

    def __init__(self, patterns: Patterns, steadying: Steadying, rest: int) -> None:
        classes = len(patterns.handicaps)
        self._patterns, self._rule, self._tuning = patterns, steadying, patterns.tuning
        self._has_rest = rest >= 0
        self._rest = rest if self._has_rest else classes
        self._states = classes + (not self._has_rest)
        self._restart(0)
        self._started = False

    def feed(self, scores: Int32s, features: Int16s, rejected: Bools, faulty: Bools) -> tuple[Int16s, Int16s]:
        """Each decision's action and its confidence. No gesture gains from a window that is ``rejected``."""
        patterns, tuning = self._patterns, self._tuning
        scores = scores[:, : len(patterns.handicaps)]  # A teachable model's empty slots play no part.
        odds, levels = patterns.odds(scores), patterns.levels(features)
        distances = patterns.distances(odds, scores.argmax(axis=1))
        odds -= patterns.handicaps
        if not self._has_rest:
            quiet = (tuning.quiet_favours_none * (patterns.floor - levels)) >> 8
            odds = np.column_stack([odds, np.clip(quiet, -tuning.limit, tuning.limit)])
        decided = []
        columns = (each.tolist() for each in (odds, levels, distances, rejected, faulty))
        for own, level, distance, unsure, fault in zip(*columns, strict=True):
            if fault or not self._started:
                self._restart(level)
            self._started = not fault
            decided.append((NO_ACTION, 0) if fault else self._step(own, level, distance, unsure))
        actions, confidence = np.array(decided, np.int16).reshape(-1, 2).T
        return actions, confidence

    def _restart(self, level: int) -> None:
        self._evidence = [0] * self._states
        self._present = self._last_gesture = self._rest
        self._switch_penalty, self._mean_level, self._distance = 0, level << 8, self._tuning.start_distance
        self._confidence, self._support = self._tuning.start_confidence, CERTAIN

    def _step(self, odds: list[int], level: int, distance: int, rejected: bool) -> tuple[int, int]:
        rule, tuning, rest = self._rule, self._tuning, self._rest
        fall = min(max((self._mean_level >> 8) - level, 0), tuning.fall_limit)
        self._mean_level += (((level << 8) - self._mean_level) * rule.slow_rate) >> 8
        self._distance += ((distance - self._distance) * rule.quick_rate) >> 8
        odds[rest] += (tuning.fall_favours_rest * fall) >> 8
        beyond = max(distance - tuning.near_distance, 0)
        penalty = (tuning.fall_penalty * fall + tuning.distance_penalty * beyond) >> 8
        winner = self._weigh(odds, penalty + (tuning.gesture_lead if rejected else 0))
        if winner != self._present:
            self._change_to(winner)

        agreed = CERTAIN if odds[winner] == max(odds) else 0
        self._confidence += ((agreed - self._confidence) * rule.quick_rate) >> 8
        self._support += ((agreed - self._support) * rule.slow_rate) >> 8
        if winner == rest:
            self._switch_penalty = max(self._switch_penalty - rule.penalty_fall, 0)
            sure = self._has_rest and self._confidence >= tuning.least_rest_confidence
        else:
            self._switch_penalty = min(self._switch_penalty + rule.penalty_rise, rule.switch_penalty)
            self._started = self._support >= tuning.least_support
            is_unrivalled = max(self._evidence) <= rule.rival_limit
            sure = self._started and is_unrivalled and self._distance <= tuning.far_distance
        return (winner, (self._confidence + 128) >> 8) if sure else (NO_ACTION, 0)

    def _weigh(self, odds: list[int], gesture_penalty: int) -> int:
        """Adds a window to the evidence. Of the classes that then have enough, the one with most wins."""
        rule, tuning, evidence, best = self._rule, self._tuning, self._evidence, max(odds)
        winner = present = self._present
        for state, own in enumerate(odds):
            if state == present:
                continue
            if state == self._rest:
                gain, needed = min(own - odds[present], tuning.rest_lead), rule.release
            else:
                gain = min(own - odds[present], tuning.gesture_lead)
                gain -= gesture_penalty + ((best - own) >> tuning.trailing_shift)
                needed = rule.start + (0 if state == self._last_gesture else self._switch_penalty)
            evidence[state] = max(evidence[state] + gain - rule.cusum_drift, 0)
            if evidence[state] > max(needed, evidence[winner]):
                winner = state
        return winner

    def _change_to(self, winner: int) -> None:
        """A change to rest keeps the rivals' evidence, because a switch between gestures may pass through rest."""
        if winner != self._rest:
            if self._present == self._rest and winner != self._last_gesture:
                self._switch_penalty = 0
            self._evidence, self._last_gesture = [0] * self._states, winner
        self._evidence[winner], self._present = 0, winner
        self._confidence, self._support = self._tuning.start_confidence, CERTAIN
