"""IMU signals whose true angles are known."""

from dataclasses import replace

import numpy as np
from scipy.io import loadmat

from myoedge.core.geometry import Geometry
from myoedge.data.recording import Motion
from myoedge.motion.options import MotionOptions
from myoedge.motion.stage import plan_angles
from myoedge.motion.yardstick import float_readings
from support import needs
from support.models import small_dataset

COUNTS_PER_G, COUNTS_PER_DPS = 8192.0, 65.5


def in_counts(values, rate_hz=100.0, at=None):
    """Columns of g and deg/s as an MPU6050 set to 4 g and 500 deg/s gives them."""
    gains = np.resize(np.repeat([COUNTS_PER_G, COUNTS_PER_DPS], 3), values.shape[1])
    samples = np.clip(np.rint(values * gains), -32768, 32767).astype(np.int16)
    return Motion(
        samples, np.arange(len(samples)) if at is None else at, rate_hz, COUNTS_PER_G, COUNTS_PER_DPS
    )


def hinge_run(speed):
    """One of Song et al.'s runs, with the turning sensor first, and the encoder's angle in degrees."""
    run = loadmat(needs.data("mpu6050", f"raw_pitch_{speed}.mat"), squeeze_me=True)
    names = [f"all_{kind}_{sensor}_{axis}" for sensor in "21" for kind in ("accel", "gyro") for axis in "xyz"]
    return in_counts(np.column_stack([run[name] for name in names])), run["all_encoder"]


def turning(degrees, rate_hz=100.0, bias_dps=0.0, seed=0):
    """What a noisy sensor reads, in g and deg/s, as it turns about its y axis from z up."""
    radians, zeros = np.radians(degrees), np.zeros(len(degrees))
    rate = np.diff(degrees, prepend=degrees[0]) * rate_hz + bias_dps
    clean = np.column_stack([-np.sin(radians), zeros, np.cos(radians), zeros, rate, zeros])
    return clean + np.random.default_rng(seed).normal(size=clean.shape) * np.repeat([0.004, 0.05], 3)


def angles_at_every_sample(motion, options=None):
    """The integer and the floating-point angles in degrees, with a decision after each IMU sample."""
    stage = plan_angles(options or MotionOptions(), motion, Geometry(motion.rate_hz, 4, 1, 1))
    ends = np.arange(motion.at[-1] + 1) + 1
    floating, _ = float_readings(stage.axes, stage.tuning, motion, ends)
    return stage.start().feed(motion.samples, motion.at, ends).angles / 100, floating


def posed(dataset=None, sensors=1, **poses):
    """The data set with IMUs at 100 Hz. The hand is at its gesture's pose in degrees, else level like the elbow."""
    dataset = dataset or small_dataset()
    recordings = []
    for seed, recording in enumerate(dataset.recordings):
        at = np.arange(0, len(recording.samples), round(dataset.rate_hz / 100))
        pose = poses.get(dataset.classes[recording.labels[0]], 0)
        limbs = [
            turning(np.full(len(at), float(degrees)), seed=(seed, limb))
            for limb, degrees in enumerate((pose, 0))
        ]
        recordings.append(replace(recording, motion=in_counts(np.hstack(limbs[:sensors]), at=at)))
    return replace(dataset, recordings=tuple(recordings))
