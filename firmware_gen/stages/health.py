"""The C that watches the raw counts for a failed sensor: a model's constants, and the calls of the kernel."""

from dataclasses import asdict

from myoedge.firmware_gen.emit.kernels import struct_constant
from myoedge.firmware_gen.emit.part import Context, Field, Part
from myoedge.firmware_gen.emit.text import table
from myoedge.health.detector import LIMITS, Health

_KERNEL = "myoedge_health.h"
_CODE_BYTES, _RAW_CHECK_BYTES, _STACK_BYTES, _STATUS_BYTES = 1850, 100, 60, 14


def part(health: Health, context: Context) -> Part:
    """It sets ``fault`` and ``fault_channel``."""
    name, capitals, schedule, watched = (
        context.name,
        context.name.upper(),
        health.schedule,
        len(health.channels),
    )
    rows = [f"channel {channel + 1}" for channel in health.channels]
    tables = table("int32_t", f"{name}_limits", health.limits, f"Signal health: {', '.join(LIMITS)}.", rows)
    channels = "0"
    if health.channels != tuple(range(watched)):
        channels = f"{name}_watched_channels"
        tables += table("uint16_t", channels, health.channels)
    lag_50, lag_60 = schedule.lags or (0, 0)
    plan = asdict(health.tuning) | vars(health) | asdict(schedule) | {
        "limits": f"{name}_limits", "channels": channels, "watched": watched, "frame_values": f"{capitals}_CHANNELS",
        "period": schedule.period, "lag_50": lag_50, "lag_60": lag_60, "drifts": str(health.drifts).lower(),
    }  # fmt: skip
    ratios = "&(state)->learner.narrowing, &(state)->learner.widening" if context.teachable else "0, 0"
    code = f"""{tables}
static {struct_constant(_KERNEL, "myoedge_health_plan_t", f"{name}_health", plan)}
#define {capitals}_HEALTH_MEMORY(state) \\
    {{&(state)->health, (state)->health_look, (state)->health_history, (state)->health_signs, {ratios}}}

MYOEDGE_NOINLINE void {name}_judge(void *state)
{{
    const myoedge_health_memory_t memory = {capitals}_HEALTH_MEMORY(({name}_state_t *)state);
    myoedge_judge_period(&{name}_health, &memory);
}}

MYOEDGE_NOINLINE void {name}_watch({name}_state_t *state, const int16_t *frames, uint16_t n)
{{
    const myoedge_health_memory_t memory = {capitals}_HEALTH_MEMORY(state);
    myoedge_watch(&{name}_health, &memory, frames, n, {name}_judge, state);
}}
"""
    raw_checks = sum(map(bool, (health.pinned_probes, health.drifts, health.isolated_share)))
    return Part(
        kernels=(_KERNEL,),
        state=(
            Field("myoedge_health_t", "health", struct_bytes=_STATUS_BYTES, struct_alignment=2),
            Field("int32_t", "health_look", (3,)),
            Field("int16_t", "health_history", (watched * 2 * schedule.probes,), "two periods of probes"),
            Field("uint8_t", "health_signs", (watched,)),
        ),
        code=code,
        on_frames=f"{name}_watch(state, frames, n);",
        on_decision="out->fault = state->health.fault;\nout->fault_channel = state->health.fault_channel;",
        sets=("fault", "fault_channel"),
        flash_bytes=health.limits.nbytes,
        code_bytes=_CODE_BYTES + _RAW_CHECK_BYTES * raw_checks,
        stack_bytes=_STACK_BYTES,
    )
