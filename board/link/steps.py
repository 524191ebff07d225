"""A recording as the stream of steps that a device is fed."""

import numpy as np

from myoedge.core.arrays import Int16s, Numbers
from myoedge.core.errors import InputError
from myoedge.core.geometry import Geometry
from myoedge.data.recording import Motion


def first_deciding_step(geometry: Geometry) -> int:
    """The step, from 0, that brings the first decision. Each later one brings another."""
    return (geometry.window - 1) // geometry.step


def encode_steps(counts: Int16s, motion: Motion | None, geometry: Geometry, imu_values: int) -> list[bytes]:
    """Every step up to the last decision. Where that falls inside a step, zeros may fill the rest."""
    decisions = len(geometry.ends(len(counts)))
    steps = first_deciding_step(geometry) + decisions if decisions else 0
    frames = np.zeros((steps * geometry.step, counts.shape[1]), "<i2")
    frames[: len(counts)] = counts[: len(frames)]
    encoded = [frames[n * geometry.step : (n + 1) * geometry.step].tobytes() for n in range(steps)]
    # A step carries the IMU samples that its decision may see, and no later one.
    ends = np.arange(steps) * geometry.step + (geometry.window - 1) % geometry.step + 1
    return with_imu(encoded, motion, ends) if imu_values else encoded


def with_imu(pieces: list[bytes], motion: Motion | None, ends: Numbers) -> list[bytes]:
    """Before each piece, the count and the values of the new IMU samples that precede its frame in ``ends``."""
    if motion is None:
        return [bytes(2) + piece for piece in pieces]
    groups = np.split(motion.samples.astype("<i2"), np.searchsorted(motion.at, ends))[:-1]
    if max(map(len, groups), default=0) > 0xFFFF:
        raise InputError("one step has more than 65,535 IMU samples.", "Check the IMU's time stamps.")
    return [
        len(imu).to_bytes(2, "little") + imu.tobytes() + piece
        for imu, piece in zip(groups, pieces, strict=True)
    ]
