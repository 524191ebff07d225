import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from myoedge.core.formats import NO_ANGLE
from myoedge.motion.options import MotionOptions, Mount
from myoedge.motion.reference import tilt
from support.motion import angles_at_every_sample, hinge_run, in_counts, turning

AXES = {sign + name: float(sign + "1") * np.eye(3)[i] for i, name in enumerate("xyz") for sign in ("", "-")}
UNKNOWN = NO_ANGLE / 100


def apart(first, second):
    return abs((first - second + 180) % 360 - 180)


def swing(seconds, rate_hz=100):
    return 60 * np.sin(2 * np.pi * 0.4 * np.arange(seconds * rate_hz) / rate_hz + 0.3)


@given(st.integers(-32768, 32768), st.integers(-32768, 32768))
def test_tilt_is_the_arctangent(side, up):
    turns = tilt(np.array([side]), np.array([up]))[0]
    assert apart(turns * 360 / 2**16, np.degrees(np.arctan2(side, up))) < 0.11


@pytest.mark.parametrize(("speed", "limit_deg"), [("slow", 1.3), ("medium", 2.0)])
def test_real_sensors_follow_the_encoder_for_25_minutes(speed, limit_deg):
    motion, encoder = hinge_run(speed)
    angles, floats = angles_at_every_sample(motion)
    assert np.sqrt(np.mean(apart(angles[:, 2], encoder) ** 2)) < limit_deg
    assert apart(angles, floats).max() < 0.15


@pytest.mark.parametrize("rate_hz", [25, 100, 1000])
def test_a_bias_is_measured_at_rest(rate_hz):
    truth = np.concatenate([np.full(7 * rate_hz, swing(1)[0]), swing(10, rate_hz)])
    angles, _ = angles_at_every_sample(in_counts(turning(truth, rate_hz, bias_dps=15), rate_hz))
    assert apart(angles[:, 0], truth)[7 * rate_hz :].max() < 0.3


def test_a_stream_that_starts_in_movement_is_right_within_half_a_second():
    truth = swing(10)
    values = turning(truth)
    values[0, 0] += 0.3  # A jolt in the very first sample.
    angles, _ = angles_at_every_sample(in_counts(values))
    assert apart(angles[:, 0], truth)[50:].max() < 1


@pytest.mark.parametrize("rate_hz", [25, 100, 1000])
def test_a_bias_is_learnt_by_a_sensor_that_never_rests(rate_hz):
    truth = swing(60, rate_hz)
    angles, _ = angles_at_every_sample(in_counts(turning(truth, rate_hz, bias_dps=-15), rate_hz))
    assert apart(angles[:, 0], truth)[45 * rate_hz :].max() < 0.4


@pytest.mark.parametrize("dps", [2, 20, 400])
def test_steady_turning_is_no_bias_and_wraps_at_180_degrees(dps):
    truth = 150 + dps * np.arange(3000) / 100
    angles, _ = angles_at_every_sample(in_counts(turning(truth)))
    assert apart(angles[:, 0], truth).max() < 0.7
    assert abs(angles).max() <= 180


@pytest.mark.parametrize(
    ("turn", "up"), [pair for pair in itertools.product(AXES, AXES) if pair[0][-1] != pair[1][-1]]
)
def test_every_mounting_gives_the_angle_by_the_right_hand_rule(turn, up):
    truth = swing(2)
    gravity = Rotation.from_rotvec(np.outer(truth, AXES[turn]), degrees=True).inv().apply(AXES[up])
    rates = np.outer(100 * np.diff(truth, prepend=truth[0]), AXES[turn])
    options = MotionOptions(hand=Mount(turn, up, offset_deg=-170))
    for angles in angles_at_every_sample(in_counts(np.hstack([gravity, rates])), options):
        assert apart(angles[:, 0], truth - 170).max() < 0.15


@pytest.mark.parametrize(("hand", "elbow", "between"), [(50, 20, 30), (170, -170, -20), (-170, 170, 20)])
def test_the_angle_between_goes_the_short_way(hand, elbow, between):
    values = np.hstack([turning(np.full(100, degrees)) for degrees in (hand, elbow)])
    for angles in angles_at_every_sample(in_counts(values)):
        np.testing.assert_allclose(angles[-1], [hand, elbow, between], atol=0.3)


def test_a_silent_sensor_has_no_angle_and_starts_afresh_on_its_return():
    values = np.vstack([turning(np.full(200, 40), bias_dps=10), turning(np.full(200, -70), bias_dps=10)])
    motion = in_counts(values, at=np.r_[0:200, 300:500])
    angles, floats = (each[:, 0] for each in angles_at_every_sample(motion))
    assert np.flatnonzero(angles == UNKNOWN).tolist() == list(range(199 + 15, 300))  # 150 ms are 15 samples.
    np.testing.assert_array_equal(np.isnan(floats), angles == UNKNOWN)
    assert apart(angles[300:], -70).max() < 0.7  # The bias was kept.


def test_one_sensor_carries_on_while_the_other_reads_zeros():
    motion = in_counts(np.hstack([turning(np.full(100, 40)), turning(np.full(100, 10))]))
    motion.samples[50:, 6:] = 0
    angles, _ = angles_at_every_sample(motion)
    np.testing.assert_allclose(angles[-1], [40, UNKNOWN, UNKNOWN], atol=0.3)


def test_the_gyroscope_alone_is_followed_while_the_axis_is_vertical():
    truth = swing(3)
    values = turning(truth)
    values[100:, :3] = [0.01, 1, -0.01]
    motion = in_counts(values)
    angles, _ = angles_at_every_sample(motion)
    assert apart(angles[:, 0], truth).max() < 0.7
    never_level = replace(motion, samples=motion.samples[100:], at=motion.at[:-100])
    assert (angles_at_every_sample(never_level)[0] == UNKNOWN).all()
