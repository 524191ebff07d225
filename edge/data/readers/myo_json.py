"""JSON files with a Myo armband's EMG and IMU, as in the Italian Sign Language alphabet set."""

import json
from typing import Any

import numpy as np

from myoedge.data.imu import motion_from_units
from myoedge.data.options import DataOptions
from myoedge.data.sources import DataFile
from myoedge.data.take import Metadata, NoSignalError, Take

_MAX_BYTES = 1 << 28


def read_json_text(source: DataFile, most_bytes: int) -> Any:
    """In Unicode, or else in Windows-1252."""
    content = source.read(most_bytes)
    try:
        return json.loads(content)
    except UnicodeDecodeError:
        return json.loads(content.decode("cp1252", "replace"))


def read_json(source: DataFile, options: DataOptions) -> list[Take]:
    content = read_json_text(source, _MAX_BYTES)
    if not isinstance(content, dict) or not isinstance(content.get("emg"), dict):
        raise NoSignalError(
            f'{source.name} has no "emg" with "frequency" and "data".', "Save the signal as CSV."
        )
    samples, rate_hz = np.array(content["emg"]["data"], np.float64), float(content["emg"]["frequency"])
    if samples.ndim != 2 or not np.isfinite(samples).all():
        raise ValueError("its EMG is not rows of numbers")
    motion = None
    if rows := content.get("imu", {}).get("data"):
        values = np.array([[*row["acceleration"], *row["gyroscope"]] for row in rows], np.float64)
        imu_hz = float(content["imu"]["frequency"])
        if values.shape[1] != 6 or not np.isfinite(values).all() or not imu_hz > 0:
            raise ValueError("its IMU samples are not three axes each at a stated rate")
        at = np.ceil(np.arange(len(values)) * rate_hz / imu_hz).astype(np.int64)
        inside = at < len(samples)
        motion = motion_from_units(values[inside], at[inside], imu_hz)
    return [Take(Metadata(source.name, rate_hz), samples, motion=motion)]
