"""The integer reference for steadying: from each window's scores to an action, judged over time.

Every class but the present action gathers evidence, as in a CUSUM test: its lead over the action, less a toll.
The first to pass its threshold takes over. Odds are natural-log odds in eighths, and levels are log2 of the
amplitude in 256ths.
"""

from dataclasses import dataclass

import numpy as np

from myoedge.core.arrays import Bools, Int16s, Int32s, Int64s

NO_ACTION = -1
ODDS_ONE = 8
LEVEL_ONE = 256
USUAL = 256
"""The distance from its class's profile that a training window usually has."""
LIMIT = 8191
"""Of a gap between scores, and of a level."""

GESTURE_LEAD = 336
REST_LEAD = 104
"""The most that one window can add to a gesture's evidence, and to rest's."""
FALL_FAVOURS_REST = 44
FALL_TOLL = 152
"""Odds for each halving of the amplitude below its recent mean. A relaxing arm passes through other gestures."""
QUIET_FAVOURS_NONE = 320
"""The same below the floor, in a model with no rest class."""
NEAR = 336
DISTANCE_TOLL = 56
"""Odds for each ``USUAL`` of distance past ``NEAR``."""
FAR = 1408
"""There is no gesture while the smoothed distance is above this."""
FARTHEST = 2048
CERTAIN = 100 << 8
LEAST_REST = 25 << 8
"""Rest with less confidence is no action: the arm is doing something, but no known gesture."""
LAPSED = 10 << 8
"""Support is a slower mean of the same. A gesture with less is given up, so that none can latch."""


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

    def odds(self, scores: Int32s) -> Int64s:
        """Each class's, where the best has 0."""
        gaps = scores.max(axis=1, keepdims=True).astype(np.int64) - scores
        return np.asarray(-np.minimum((np.minimum(gaps >> self.shift, 65535) * self.factor) >> 15, LIMIT))

    def levels(self, features: Int16s) -> Int64s:
        """Each window's level."""
        sums = features[:, : len(self.level_weights)].astype(np.int64) @ self.level_weights.astype(np.int64)
        return np.asarray(np.clip(sums >> self.level_shift, -LIMIT, LIMIT))

    def distances(self, odds: Int64s, best: Int64s) -> Int64s:
        """How unlike its best class each window is, where ``USUAL`` is usual."""
        apart = mean_distances(odds, self.profiles[best])
        return np.asarray(np.minimum((apart * self.strictness[best]) >> 8, FARTHEST))


def centred(odds: Int64s) -> Int64s:
    """Each window's odds about their mean."""
    return np.asarray(odds + _mean(-odds)[:, None])


def mean_distances(odds: Int64s, profiles: Int16s) -> Int64s:
    """Odds that are more pronounced than the profile are first shrunk to its size, so a hard squeeze is near."""
    shape = centred(odds)
    size, usual = _mean(np.abs(shape)), _mean(np.abs(profiles.astype(np.int64)))
    shrink = np.where(size > usual, (usual << 8) // np.maximum(size, 1), 256)
    return _mean(np.abs(((shape * shrink[:, None]) >> 8) - profiles))


def _mean(values: Int64s) -> Int64s:
    return np.asarray((values.sum(axis=1) * (32768 // values.shape[1])) >> 15)


@dataclass(frozen=True)
class Steadying:
    """How much evidence a change of action takes. It follows from the steadiness and the step alone."""

    start: int
    """For a gesture."""
    release: int
    """For rest."""
    guard: int
    """The most that a gesture needs on top, when another was the last."""
    guard_rise: int
    guard_fall: int
    """The guard rises by so much with each decision of a gesture, and falls with each of rest."""
    toll: int
    """Taken off all evidence at each decision."""
    doubt: int
    """A gesture is no action while a rival has more evidence than this."""
    slow_rate: int
    quick_rate: int
    """The weight of a new value, in 256ths: for the level and the support, and for the distance and the confidence."""


class ActionStream:
    """Steadying in use. With no rest class, one more state after the classes stands for a relaxed arm."""

    def __init__(self, patterns: Patterns, steadying: Steadying, rest: int) -> None:
        classes = len(patterns.handicaps)
        self._patterns, self._rule = patterns, steadying
        self._has_rest = rest >= 0
        self._rest = rest if self._has_rest else classes
        self._states = classes + (not self._has_rest)
        self._restart(0)
        self._started = False

    def feed(self, scores: Int32s, features: Int16s, rejected: Bools, faulty: Bools) -> tuple[Int16s, Int16s]:
        """Each decision's action and its confidence. No gesture gains from a window that is ``rejected``."""
        patterns = self._patterns
        scores = scores[:, : len(patterns.handicaps)]  # A teachable model's empty slots play no part.
        odds, levels = patterns.odds(scores), patterns.levels(features)
        distances = patterns.distances(odds, scores.argmax(axis=1))
        odds -= patterns.handicaps
        if not self._has_rest:
            quiet = (QUIET_FAVOURS_NONE * (patterns.floor - levels)) >> 8
            odds = np.column_stack([odds, np.clip(quiet, -LIMIT, LIMIT)])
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
        self._guard, self._mean_level, self._distance = 0, level << 8, USUAL
        self._confidence, self._support = CERTAIN // 2, CERTAIN

    def _step(self, odds: list[int], level: int, distance: int, rejected: bool) -> tuple[int, int]:
        rule, rest = self._rule, self._rest
        fall = min(max((self._mean_level >> 8) - level, 0), 8 * LEVEL_ONE)
        self._mean_level += (((level << 8) - self._mean_level) * rule.slow_rate) >> 8
        self._distance += ((distance - self._distance) * rule.quick_rate) >> 8
        odds[rest] += (FALL_FAVOURS_REST * fall) >> 8
        toll = (FALL_TOLL * fall + DISTANCE_TOLL * max(distance - NEAR, 0)) >> 8
        winner = self._weigh(odds, toll + GESTURE_LEAD * rejected)
        if winner != self._present:
            self._change_to(winner)

        agreed = CERTAIN if odds[winner] == max(odds) else 0
        self._confidence += ((agreed - self._confidence) * rule.quick_rate) >> 8
        self._support += ((agreed - self._support) * rule.slow_rate) >> 8
        if winner == rest:
            self._guard = max(self._guard - rule.guard_fall, 0)
            sure = self._has_rest and self._confidence >= LEAST_REST
        else:
            self._guard = min(self._guard + rule.guard_rise, rule.guard)
            self._started = self._support >= LAPSED
            sure = self._started and max(self._evidence) <= rule.doubt and self._distance <= FAR
        return (winner, (self._confidence + 128) >> 8) if sure else (NO_ACTION, 0)

    def _weigh(self, odds: list[int], gesture_toll: int) -> int:
        """Adds a window to the evidence. Of the classes that then have enough, the one with most wins."""
        rule, evidence, best = self._rule, self._evidence, max(odds)
        winner = present = self._present
        for state, own in enumerate(odds):
            if state == present:
                continue
            if state == self._rest:
                gain, needed = min(own - odds[present], REST_LEAD), rule.release
            else:
                gain = min(own - odds[present], GESTURE_LEAD) - gesture_toll - ((best - own) >> 2)
                needed = rule.start + (0 if state == self._last_gesture else self._guard)
            evidence[state] = max(evidence[state] + gain - rule.toll, 0)
            if evidence[state] > max(needed, evidence[winner]):
                winner = state
        return winner

    def _change_to(self, winner: int) -> None:
        """Rivals keep their evidence through rest, by which a switch between gestures may pass."""
        if winner != self._rest:
            if self._present == self._rest and winner != self._last_gesture:
                self._guard = 0
            self._evidence, self._last_gesture = [0] * self._states, winner
        self._evidence[winner], self._present = 0, winner
        self._confidence, self._support = CERTAIN // 2, CERTAIN
