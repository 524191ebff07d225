"""The C around the classifier: feature scaling before it; rejection, rest gate, vote and speed after it."""

import numpy as np

from myoedge.control.stage import HALVINGS, Control, Effort, Rejection
from myoedge.firmware_gen.c.part import Context, Field, Part
from myoedge.firmware_gen.c.text import table
from myoedge.pipeline.scaling import Scaler


def scaling_part(scaler: Scaler, context: Context) -> Part:
    if not context.features:
        return Part()
    name = f"{context.name}_scaling"
    rows = np.column_stack([scaler.centres, scaler.factors, scaler.shifts])
    return Part(
        kernels=("myoedge_scale.h",),
        code=table("int16_t", name, rows, "Each feature's centre, factor and shift."),
        on_decision=f"myoedge_scale(features, {name}, {context.name.upper()}_FEATURES);",
        flash_bytes=rows.nbytes + 60,
    )


def screening_parts(control: Control, context: Context) -> list[Part]:
    """What may overrule the classifier's choice, in order."""
    parts = [_rejection(control.rejection, context)] if control.rejection else []
    return parts + ([_power(control.effort, control.rest, context)] if control.effort else [])


def smoothing_parts(control: Control, context: Context) -> list[Part]:
    """The vote, and then the speed for the label that won it."""
    parts = [_vote(control.vote, context)] if control.vote > 1 else []
    return parts + ([_speed(control.effort, context)] if control.effort and control.effort.slopes else [])


def _rejection(rule: Rejection, context: Context) -> Part:
    name, scores = context.name, f"out->scores, {context.name.upper()}_CLASSES, out->label"
    code, unsure = "", f"myoedge_unsure_of_shares({rule.limit}UL, {scores})"
    if rule.factor:
        code = table("uint16_t", f"{name}_halvings", HALVINGS) + (
            f"static const myoedge_rejection_t {name}_rejection = {{{rule.limit}UL, {rule.shift}, {rule.factor}UL}};\n"
        )
        unsure = f"myoedge_unsure_of_odds(&{name}_rejection, {name}_halvings, {scores})"
    return Part(code=code, on_label=f"if ({unsure}) out->label = -1;", flash_bytes=180)


def _power(effort: Effort, rest: int, context: Context) -> Part:
    name, blocks = context.name, context.geometry.blocks
    gate = f"\nif (out->power < {effort.gate}UL) out->label = {rest};" if effort.gate else ""
    return Part(
        kernels=("myoedge_effort.h",),
        state=(
            Field("uint64_t", "effort_blocks", (blocks,), "sums of squares"),
            Field("uint64_t", "effort_open"),
            Field("uint64_t", "effort_window"),
            Field("uint16_t", "effort_oldest"),
        ),
        code=f"""static void {name}_close_effort({name}_state_t *state)
{{
    state->effort_window += state->effort_open - state->effort_blocks[state->effort_oldest];
    state->effort_blocks[state->effort_oldest] = state->effort_open;
    state->effort_open = 0;
    if (++state->effort_oldest == {blocks}) state->effort_oldest = 0;
}}
""",
        on_lane="state->effort_open = myoedge_add_squares(state->effort_open, x, n);",
        on_block=f"{name}_close_effort(state);",
        on_label=f"out->power = myoedge_power_index(state->effort_window, {effort.shift}, {effort.factor}UL);{gate}",
        flash_bytes=240,
    )


def _vote(votes: int, context: Context) -> Part:
    return Part(
        state=(
            Field("uint16_t", "ballots", (votes,)),
            Field("uint8_t", "ballot_tally", (context.classes + 2,)),
        ),
        on_label=f"out->label = myoedge_vote(state->ballots, state->ballot_tally, {votes}, out->label);",
        flash_bytes=90,
    )


def _speed(effort: Effort, context: Context) -> Part:
    slopes = f"{context.name}_slopes"
    slope = f"myoedge_read_u16(&{slopes}[out->label])"
    return Part(
        code=table(
            "uint16_t", slopes, effort.slopes, "Each class's speed for a step of amplitude, in 256ths."
        ),
        on_label=f"if (out->label >= 0) out->speed = myoedge_speed(out->power, {slope});",
        flash_bytes=80 + 2 * context.classes,
    )
