"""The integer definition of joint angles and IMU features. ``myoedge_motion.h`` equals it bit for bit."""

from dataclasses import dataclass

import numpy as np

from myoedge.core.arrays import Int16s, Int64s
from myoedge.core.formats import NO_ANGLE
from myoedge.core.lazy import jit
from myoedge.motion.tuning import DRIFT_SHIFT, SENSOR_FEATURES, SENSOR_VALUES, STILL_DEG, Axes, Tuning

_STILL_TILT = round(STILL_DEG * 2**16 / 360)
_NO_TILT = -1
_TRACK_WORDS = 10


@dataclass(frozen=True, eq=False)
class MotionReadings:
    """What the IMUs say at each decision."""

    angles: Int16s
    """(decisions, angles) in hundredths of a degree, or ``NO_ANGLE``."""
    features: Int16s
    """(decisions, features), before scaling."""


def tilt(side: Int64s, up: Int64s) -> Int64s:
    """``atan2(side, up)`` in 2^-16 turns, from 0 to 65535, within 0.11 degrees."""
    low, high = np.minimum(abs(side), abs(up)), np.maximum(abs(side), abs(up))
    ratio = (low << 12) // np.maximum(high, 1)
    bow = (ratio * (4096 - ratio)) >> 8
    angle = 2 * ratio + ((bow * (2552 + ((692 * ratio) >> 12))) >> 16)
    angle = np.where(abs(side) > abs(up), 16384 - angle, angle)
    angle = np.where(up < 0, 32768 - angle, angle)
    return np.asarray(np.where(side < 0, -angle, angle) & 0xFFFF, np.int64)


@jit
def _track(state: Int64s, rows: Int64s, constants: tuple[int, int, int, int], angles: Int64s) -> None:
    """The complementary filter. A row is (restart, tilt, rate, step). An angle is -1 before any tilt."""
    least_weight, still_rate, largest_bias, period_shift = constants
    angle, bias, weight, age, count, first_tilt, first_rate, moved, mean_step, drift = state
    for index in range(len(rows)):
        restart, seen, rate, step = rows[index]
        if restart:
            weight = 0
        if weight == 0:
            if seen == _NO_TILT:
                angles[index] = -1
                continue
            angle, weight, age, count = seen << 16, 2**15, 1, 0
        else:
            if count == 0:
                first_tilt, first_rate, moved, mean_step, drift = seen, rate, 0, 0, 0
            angle += step - bias
            if seen != _NO_TILT:
                pull = (((seen - (angle >> 16) + 2**15) & 0xFFFF) - 2**15) * weight
                angle += pull
                if weight == least_weight:
                    drift += pull >> period_shift
                else:  # At first the weight falls as 1/n, which averages the tilts so far.
                    age += 1
                    if age & (age - 1) == 0:
                        weight = max(weight >> 1, least_weight)
            angle &= 0xFFFFFFFF
            if seen == _NO_TILT or abs(rate - first_rate) > still_rate:
                moved = 1
            mean_step += step >> period_shift
            count += 1
            if count >> period_shift:
                count = 0
                if moved == 0 and (seen - first_tilt + _STILL_TILT) & 0xFFFF <= 2 * _STILL_TILT:
                    bias = mean_step
                else:
                    bias -= drift >> DRIFT_SHIFT
                bias = min(max(bias, -largest_bias), largest_bias)
        angles[index] = angle >> 16
    words = (angle, bias, weight, age, count, first_tilt, first_rate, moved, mean_step, drift)
    for index in range(len(state)):
        state[index] = words[index]


@jit
def _smooth(means: Int64s, samples: Int64s, restarts: Int64s, shift: int, features: Int64s) -> None:
    """Means of the six values, then of each rate's distance from its mean. They carry 8 fraction bits."""
    for index in range(len(samples)):
        now = 0 if restarts[index] else shift
        for value in range(SENSOR_VALUES):
            means[value] += (samples[index, value] * 256 - means[value]) >> now
        for value in range(3, SENSOR_VALUES):
            distance = min(abs(samples[index, value] * 256 - means[value]), 32767 * 256)
            means[value + 3] += (distance - means[value + 3]) >> now
        for value in range(SENSOR_FEATURES):
            features[index, value] = means[value] >> 8


class _Sensor:
    """One IMU's state. A sample is dated by the number of the first decision that it counts for."""

    def __init__(self, axes: Axes, tuning: Tuning, smooth: bool) -> None:
        self._axes, self._tuning, self._smooths = axes, tuning, smooth
        self._state = np.zeros(_TRACK_WORDS, np.int64)
        self._means = np.zeros(SENSOR_FEATURES, np.int64)
        self._date = -tuning.life - 1
        self._row = np.full(1 + SENSOR_FEATURES, NO_ANGLE, np.int64)

    def feed(self, samples: Int64s, dates: Int64s, decisions: Int64s) -> tuple[Int64s, Int64s]:
        """For each decision: the angle followed by the features, and how old they are."""
        answered = samples.any(axis=1)
        samples, dates = samples[answered], np.concatenate([[self._date], dates[answered]])
        restarts = (np.diff(dates) > self._tuning.life).astype(np.int64)
        features = np.zeros((len(samples), SENSOR_FEATURES), np.int64)
        if self._smooths:
            _smooth(self._means, samples, restarts, self._tuning.smooth_shift, features)
        rows = np.vstack([self._row, np.column_stack([self._angles(samples, restarts), features])])
        self._date, self._row = int(dates[-1]), rows[-1].copy()
        latest = np.searchsorted(dates, decisions, side="right") - 1
        return rows[latest], decisions - dates[latest]

    def _angles(self, samples: Int64s, restarts: Int64s) -> Int64s:
        tuning = self._tuning
        up, side, rate = (samples[:, self._axes.places] * self._axes.signs).T
        seen = np.where(np.maximum(abs(up), abs(side)) >= tuning.weakest, tilt(side, up), _NO_TILT)
        step = (rate * tuning.step_factor).astype(np.int32) >> tuning.step_shift
        constants = (tuning.weight, tuning.still_rate, tuning.largest_bias, tuning.period_shift)
        turns = np.zeros(len(samples), np.int64)
        _track(self._state, np.column_stack([restarts, seen, rate, step]), constants, turns)
        signed = (turns + self._axes.offset).astype(np.int16).astype(np.int64)
        return np.where(turns < 0, NO_ANGLE, (signed * 1125 + 1024) >> 11)


class MotionStream:
    """Angles and features from a reset state. Any split of the input into calls gives the same readings."""

    def __init__(self, axes: tuple[Axes, ...], tuning: Tuning, neutral: tuple[int, ...]) -> None:
        self._sensors = [_Sensor(each, tuning, bool(neutral)) for each in axes]
        self._life, self._neutral = tuning.life, neutral
        self._decided = 0
        self._samples = np.zeros((0, SENSOR_VALUES * len(axes)), np.int64)
        self._at = np.zeros(0, np.int64)

    def feed(self, samples: Int16s, at: Int64s, ends: Int64s) -> MotionReadings:
        """A sample counts for the decisions whose end is past its ``at``. Give every decision's end once."""
        waiting = np.concatenate([self._samples, np.reshape(samples, (len(at), self._samples.shape[1]))])
        at = np.concatenate([self._at, at])
        due = int(np.searchsorted(at, ends[-1])) if len(ends) else 0
        self._samples, self._at = waiting[due:], at[due:]
        if not len(ends):
            count = 2 * len(self._sensors) - 1
            return MotionReadings(np.zeros((0, count), np.int16), np.zeros((0, len(self._neutral)), np.int16))
        dates = self._decided + np.searchsorted(ends, at[:due], side="right")
        decisions = self._decided + np.arange(len(ends))
        self._decided += len(ends)

        angles, features, known = [], [], []
        for sensor, own in zip(self._sensors, np.hsplit(waiting[:due], len(self._sensors)), strict=True):
            rows, ages = sensor.feed(own, dates, decisions)
            angles.append(np.where(ages < self._life, rows[:, 0], NO_ANGLE))
            features.append(rows[:, 1:])
            known += [ages < self._life] * SENSOR_FEATURES
        if len(angles) == 2:
            between = (angles[0] - angles[1] + 18000) % 36000 - 18000
            angles.append(np.where(np.minimum(*angles) == NO_ANGLE, NO_ANGLE, between))
        table = np.column_stack(angles).astype(np.int16)
        if not self._neutral:
            return MotionReadings(table, table[:, :0])
        usable = np.column_stack([*known, table != NO_ANGLE])
        raw = np.where(usable, np.column_stack([*features, table]), self._neutral)
        return MotionReadings(table, raw.astype(np.int16))
