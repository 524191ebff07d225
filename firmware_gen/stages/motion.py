"""The motion stage as C: joint angles, IMU features and the OR rule."""

import textwrap
from dataclasses import asdict

import numpy as np

from myoedge.firmware_gen.emit.kernels import struct_constant
from myoedge.firmware_gen.emit.part import Context, Field, Part
from myoedge.firmware_gen.emit.text import comment, literal, table
from myoedge.motion.stage import MotionStage
from myoedge.motion.tuning import SENSOR_FEATURES, SENSOR_VALUES

_IMU_WORDS = 11
"""``MYOEDGE_IMU_WORDS``."""


def part(stage: MotionStage, context: Context) -> Part:
    sensors = len(stage.axes)
    state = [Field("int32_t", "imu", (sensors, _IMU_WORDS), "each IMU's angle filter")]
    code = _tracker(stage, context.name)
    if stage.neutral:
        state.append(Field("int32_t", "imu_means", (sensors, SENSOR_FEATURES), "each IMU's features"))
        means = np.reshape(stage.neutral[: sensors * SENSOR_FEATURES], (sensors, SENSOR_FEATURES))
        code += "\n" + table("int16_t", f"{context.name}_imu_neutral", means, "A silent IMU's features.")
    return Part(
        kernels=("myoedge_motion.h",),
        state=tuple(state),
        code=code,
        on_imu="\n".join(_on_sample(stage, context.name, sensor) for sensor in range(sensors)),
        on_decision="\n".join(_angles(stage) + _features(stage, context)),
        code_bytes=450 + sensors * (350 if stage.neutral else 130) + 20 * len(stage.rule.conditions),
    )


def _tracker(stage: MotionStage, name: str) -> str:
    tuning = stage.tuning
    constant = struct_constant("myoedge_motion.h", "myoedge_tuning_t", "tuning", asdict(tuning))
    return f"""\
/* One sample of one IMU: {stage.rate_hz:g} Hz, {stage.counts_per_g:g} counts per g, \
{stage.counts_per_dps:g} per deg/s. */
MYOEDGE_NOINLINE void {name}_imu_track(int32_t *sensor, int32_t up, int32_t side, int32_t rate)
{{
{textwrap.indent(constant, "    ")}    myoedge_imu_track(sensor, myoedge_tilt(side, up, tuning.weakest), rate, &tuning);
    sensor[MYOEDGE_IMU_LIFE] = {literal(tuning.life + 1)}; /* decisions until it counts as silent */
}}
"""


def _on_sample(stage: MotionStage, name: str, sensor: int) -> str:
    axes, first, own = stage.axes[sensor], sensor * SENSOR_VALUES, f"state->imu[{sensor}]"
    values = ", ".join(
        f"{'-(int32_t)' if sign < 0 else ''}imu[{first + place}]"
        for place, sign in zip(axes.places, axes.signs, strict=True)
    )
    lines = [f"if (myoedge_imu_answered(&imu[{first}])) {{"]
    if stage.neutral:
        shift = f"{own}[MYOEDGE_IMU_LIFE] ? {stage.tuning.smooth_shift} : 0"
        lines.append(f"    myoedge_imu_smooth(state->imu_means[{sensor}], &imu[{first}], {shift});")
    return "\n".join([*lines, f"    {name}_imu_track({own}, {values});", "}"])


def _angles(stage: MotionStage) -> list[str]:
    lines = [
        f"out->angles[{sensor}] = myoedge_imu_angle(state->imu[{sensor}], {axes.offset}u); "
        f"{comment(stage.angle_names[sensor] + ': its zero is in 65536ths of a turn')}"
        for sensor, axes in enumerate(stage.axes)
    ]
    if len(stage.axes) == 2:
        lines.append("out->angles[2] = myoedge_angle_between(out->angles[0], out->angles[1]);")
    return lines


def _features(stage: MotionStage, context: Context) -> list[str]:
    if not stage.neutral:
        return []
    first, angles = context.features - len(stage.neutral), len(stage.angle_names)
    lines = [
        f"myoedge_imu_features(state->imu[{sensor}], state->imu_means[{sensor}], "
        f"{context.name}_imu_neutral[{sensor}], &features[{first + sensor * SENSOR_FEATURES}]);"
        for sensor in range(len(stage.axes))
    ]
    lines.insert(0, f"/* Each IMU's {SENSOR_FEATURES} features, which are running means. */")
    return lines + [
        f"features[{context.features - angles + index}] = "
        f"out->angles[{index}] == MYOEDGE_NO_ANGLE ? (int16_t){neutral} : out->angles[{index}]; "
        f"{comment(stage.angle_names[index] + ', in 0.01 degrees; or its mean in training')}"
        for index, neutral in enumerate(stage.neutral[-angles:])
    ]


def or_rule(stage: MotionStage, context: Context, field: str) -> str:
    """Statements by which an angle overrules that field of the decision."""
    rule = stage.rule
    chain = "\nelse ".join(
        f"if (out->angles[{each.angle}] >= {each.low} && out->angles[{each.angle}] <= {each.high}) "
        f"out->{field} = {each.label}; "
        + comment(f"{stage.angle_names[each.angle]}, in 0.01 degrees: {context.class_names[each.label]}")
        for each in rule.conditions
    )
    if not chain:
        return ""
    if rule.rest is None:
        return f"/* The OR rule. An angle wins a conflict. */\n{chain}"
    return (
        "/* The OR rule. The classifier wins a conflict. */\n"
        f"if (out->{field} < 0 || out->{field} == {rule.rest}) {{\n    "
        + chain.replace("\n", "\n    ")
        + "\n}"
    )
