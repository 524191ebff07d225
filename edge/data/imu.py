"""Accelerometer and gyroscope values, from columns or from physical units to counts."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from myoedge.core.arrays import Floats, Int64s
from myoedge.data.headings import words
from myoedge.data.recording import Motion

MYO_COUNTS_PER_G = 2048.0
MYO_COUNTS_PER_DPS = 16.0

_MPU6050_COUNTS_PER_G = 16384.0
_MPU6050_COUNTS_PER_DPS = 131.0
_GRAVITY = 9.80665


def motion_from_units(values: Floats, at: Int64s, rate_hz: float) -> Motion:
    """From g and degrees a second, six values for each sensor, to a Myo armband's counts."""
    scale = np.tile([MYO_COUNTS_PER_G] * 3 + [MYO_COUNTS_PER_DPS] * 3, values.shape[1] // 6)
    counts = np.rint(values * scale).clip(-32768, 32767).astype(np.int16)
    return Motion(counts, at.astype(np.int64), rate_hz, MYO_COUNTS_PER_G, MYO_COUNTS_PER_DPS)


def imu_order(headings: Mapping[int, str]) -> list[int]:
    """The columns as acceleration x, y, z and rotation x, y, z of each sensor. Empty unless all are there."""
    places = {}
    for column, heading in headings.items():
        text = re.sub(r"^(imu|mpu|sensor)", "", " ".join(words(heading)))
        found = re.match(r" ?(\d)? ?([ag])[a-z]*? ?(\d)? ?([xyz])\b(?: (\d))?", text)
        if found:
            places[found[1] or found[3] or found[5] or "", found[2], found[4]] = column
    whole = len(places) == len(headings) == 6 * len({sensor for sensor, _, _ in places})
    return [places[place] for place in sorted(places)] if whole else []


def motion_from_columns(
    values: Floats, headings: Sequence[str], settings: Mapping[str, float]
) -> tuple[Motion | None, list[str]]:
    """The IMU columns of a sheet, which are empty between samples, and what was assumed of their unit.

    Unless the file states the IMU's rate, ``rate_hz`` is negative: minus the samples for each frame.
    """
    at = np.flatnonzero(np.isfinite(values).all(axis=1))
    if not len(at):
        return None, []
    rate_hz = settings.get("imu_rate_hz", -1 / float(np.diff(at).mean()) if len(at) > 1 else -1.0)
    values = values[at]
    size = float(np.median(np.linalg.norm(values[:, :3], axis=1)))
    if "counts_per_g" in settings or size > 100:
        nearest = 2.0 ** round(np.log2(min(max(size, 256), _MPU6050_COUNTS_PER_G)))
        per_g = settings.get("counts_per_g", nearest)
        per_dps = settings.get("counts_per_dps", _MPU6050_COUNTS_PER_DPS)
        note = (
            f"The IMU columns are taken for counts: {per_g:g} for 1 g, and {per_dps:g} for 1 degree a second."
        )
        counts = np.rint(values).clip(-32768, 32767).astype(np.int16)
        return Motion(counts, at, rate_hz, per_g, per_dps), [] if "counts_per_g" in settings else [note]
    metric, radians = size > 4, "rad" in words(headings[3])
    scale = [1 / _GRAVITY if metric else 1.0] * 3 + [180 / np.pi if radians else 1.0] * 3
    values = values * np.tile(scale, values.shape[1] // 6)
    units = f"{'m/s^2' if metric else 'g'} and {'radians' if radians else 'degrees'} a second"
    note = f"The IMU columns are taken for {units}."
    return motion_from_units(values, at, rate_hz), [note]
