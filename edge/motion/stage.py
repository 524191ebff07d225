"""The motion stage of a model: planned from recordings, stored, and run beside the EMG."""

from dataclasses import dataclass, field, replace

import numpy as np

from myoedge.core.arrays import Floats, Int64s
from myoedge.core.errors import InputError
from myoedge.core.geometry import Geometry
from myoedge.data.recording import Dataset, Motion
from myoedge.motion.options import MotionOptions
from myoedge.motion.reference import MotionStream
from myoedge.motion.rules import OrRule, plan_rule
from myoedge.motion.tuning import SENSOR_FEATURES, SENSOR_VALUES, Axes, Tuning, plan_axes, plan_tuning
from myoedge.motion.yardstick import float_readings

_ANGLE_NAMES = ("hand", "elbow", "between")
_RATE_TOLERANCE = 0.01
_MOST_RESAMPLING = 20


@dataclass(frozen=True)
class MotionStage:
    rate_hz: float
    counts_per_g: float
    counts_per_dps: float
    axes: tuple[Axes, ...]
    """One for each sensor."""
    tuning: Tuning
    rule: OrRule = field(default_factory=OrRule)
    neutral: tuple[int, ...] = ()
    """Each feature's mean in training, which stands in while its sensor is silent. Empty without features."""

    @property
    def values(self) -> int:
        """Numbers in one sample of every sensor."""
        return SENSOR_VALUES * len(self.axes)

    @property
    def angle_names(self) -> tuple[str, ...]:
        return _ANGLE_NAMES[: 2 * len(self.axes) - 1]

    @property
    def feature_names(self) -> tuple[str, ...]:
        if not self.neutral:
            return ()
        sensors, kinds = _ANGLE_NAMES[: len(self.axes)], ("accel", "gyro", "shake")
        means = [f"{sensor}_{kind}_{axis}" for sensor in sensors for kind in kinds for axis in "xyz"]
        return (*means, *(f"{name}_angle" for name in self.angle_names))

    def start(self) -> MotionStream:
        return MotionStream(self.axes, self.tuning, self.neutral)

    def floats(self, motion: Motion, ends: Int64s) -> Floats:
        """The yardstick's features at all of a recording's decisions, in the integer ones' units."""
        if not self.neutral:
            return np.zeros((len(ends), 0))
        angles, means = float_readings(self.axes, self.tuning, motion, ends)
        features = np.hstack([means, 100 * angles])
        return np.where(np.isnan(features), self.neutral, features)

    def conform(self, motion: Motion | None, name: str) -> Motion:
        """A recording's IMU samples in this model's units and at its rate."""
        if motion is None:
            raise InputError(
                f"{name} has no IMU samples, but the model uses them.",
                "Use recordings made with the IMU, or train with --fusion off.",
            )
        if motion.samples.shape[1] != self.values:
            raise InputError(
                f"{name} has {motion.samples.shape[1]} values in each IMU sample, but the model takes "
                f"{self.values}: six for each sensor.",
                "Use recordings made with the same sensors.",
            )
        if not 1 / _MOST_RESAMPLING <= motion.rate_hz / self.rate_hz <= _MOST_RESAMPLING:
            raise InputError(
                f"{name} has IMU samples at {motion.rate_hz:g} Hz, but the model takes {self.rate_hz:g} Hz.",
                "Record at the model's rate, or train on these recordings.",
            )
        samples, at, ratio = motion.samples, motion.at, self.rate_hz / motion.rate_hz
        if abs(ratio - 1) > _RATE_TOLERANCE:
            held = (np.arange(int(len(at) * ratio)) / ratio).astype(np.int64)
            samples, at = samples[held], at[held]
        gains = [self.counts_per_g / motion.counts_per_g, self.counts_per_dps / motion.counts_per_dps]
        if gains != [1, 1]:
            scaled = np.rint(samples * np.tile(np.repeat(gains, 3), len(self.axes)))
            samples = np.clip(scaled, -32768, 32767).astype(np.int16)
        return Motion(samples, at, self.rate_hz, self.counts_per_g, self.counts_per_dps)


def plan_angles(options: MotionOptions, motion: Motion, geometry: Geometry) -> MotionStage:
    """A stage that only gives angles, for sensors like those that made ``motion``."""
    sensors, spare = divmod(motion.samples.shape[1], SENSOR_VALUES)
    if spare or sensors not in (1, 2):
        raise InputError(
            f"an IMU sample has {motion.samples.shape[1]} values, but must have 6 or 12.",
            "Give acceleration x, y, z and rotation x, y, z for one or two sensors.",
        )
    units = (float(motion.rate_hz), float(motion.counts_per_g), float(motion.counts_per_dps))
    axes = tuple(plan_axes(mount) for mount in (options.hand, options.elbow)[:sensors])
    return MotionStage(*units, axes, plan_tuning(options, geometry, *units))


def plan_motion(
    options: MotionOptions, dataset: Dataset, geometry: Geometry, rest: str | None = None
) -> MotionStage | None:
    """The stage that a recipe asks for, or ``None`` with fusion off. ``rest`` is ``control.rest``."""
    if options.fusion == "off":
        return None
    motions = [recording.motion for recording in dataset.recordings if recording.motion is not None]
    if not motions:
        raise InputError(
            f"--fusion {options.fusion} needs IMU samples, but {dataset.recordings[0].name} and the other "
            "recordings have none.",
            "Record with an IMU, or leave --fusion out.",
        )
    widest = replace(
        motions[0],
        counts_per_g=min(motion.counts_per_g for motion in motions),
        counts_per_dps=min(motion.counts_per_dps for motion in motions),
    )
    stage = plan_angles(options, widest, geometry)
    stage = replace(stage, rule=plan_rule(options, dataset.classes, stage.angle_names, rest))
    return replace(stage, neutral=_neutral(stage, dataset, geometry)) if options.uses_features else stage


def _neutral(stage: MotionStage, dataset: Dataset, geometry: Geometry) -> tuple[int, ...]:
    absent = -32768
    probe = replace(stage, neutral=(absent,) * (SENSOR_FEATURES * len(stage.axes) + len(stage.angle_names)))
    rows = []
    for recording in dataset.recordings:
        motion = stage.conform(recording.motion, recording.name)
        ends = geometry.ends(len(recording.samples))
        rows.append(probe.start().feed(motion.samples, motion.at, ends).features)
    features = np.vstack(rows)
    known = features != absent
    means = (features * known).sum(axis=0, dtype=np.int64) / np.maximum(known.sum(axis=0), 1)
    return tuple(round(float(mean)) for mean in means)
