"""The C after the classifier: rejection, rest gate, vote and speed."""

from myoedge.control.stage import HALVINGS, Control, Effort, Rejection
from myoedge.firmware_gen.emit.part import Context, Field, Part
from myoedge.firmware_gen.emit.text import define, table


def rest_gate(control: Control, context: Context, field: str) -> str:
    """The statement by which the rest gate overrules that field of the decision."""
    if not (control.effort and control.effort.gate):
        return ""
    return f"if (out->power < (uint32_t){context.name.upper()}_REST_GATE) out->{field} = {control.rest}; /* rest */"


def rejection_part(rule: Rejection, context: Context) -> Part:
    name, scores = context.name, f"out->scores, {context.name.upper()}_CLASSES, out->label"
    limit = f"{name.upper()}_REJECTION_LIMIT"
    code = define(limit, rule.limit, "1 over the least probability that is accepted, Q15")
    unsure = f"myoedge_unsure_of_shares({limit}, {rule.floor}, {scores})"
    if rule.factor:
        code += table("uint16_t", f"{name}_halvings", HALVINGS, "2^(-i / 32), Q15.") + (
            "/* The limit, and the shift and factor that turn a gap between scores into halvings of the odds. */\n"
            f"static const myoedge_rejection_t {name}_rejection = {{{limit}, {rule.shift}, {rule.factor}UL}};\n"
        )
        unsure = f"myoedge_unsure_of_odds(&{name}_rejection, {name}_halvings, {scores})"
    return Part(code=code, on_decision=f"if ({unsure}) out->label = -1;", code_bytes=180)


def power_part(effort: Effort, context: Context) -> Part:
    name, blocks = context.name, context.geometry.blocks
    shift, factor, level = (f"{name.upper()}_{each}" for each in ("POWER_SHIFT", "POWER_FACTOR", "REST_GATE"))
    constants = define(shift, effort.shift, "brings a window's sum of squares into 32 bits")
    if context.teachable:
        factor = "state->learner.power_factor"
    else:
        constants += define(factor, effort.factor, "from that to 256ths of rest's power, Q16")
    if effort.gate:
        constants += define(level, effort.gate, "less power than this is rest, in 256ths of rest's")
    return Part(
        kernels=("myoedge_effort.h",),
        state=(
            Field("uint64_t", "effort_blocks", (blocks,), "sums of squares"),
            Field("uint64_t", "effort_open"),
            Field("uint64_t", "effort_window"),
            Field("uint16_t", "effort_oldest"),
        ),
        code=f"""{constants}
/* Moves the window's sum of squares on by a block. */
static void {name}_close_effort({name}_state_t *state)
{{
    state->effort_window += state->effort_open - state->effort_blocks[state->effort_oldest];
    state->effort_blocks[state->effort_oldest] = state->effort_open;
    state->effort_open = 0;
    if (++state->effort_oldest == {blocks}) state->effort_oldest = 0;
}}
""",
        on_lane="state->effort_open = myoedge_add_squares(state->effort_open, x, n);",
        on_block=f"{name}_close_effort(state);",
        on_decision=f"out->power = myoedge_power_index(state->effort_window, {shift}, {factor});",
        sets=("power",),
        code_bytes=240,
    )


def vote_part(votes: int, context: Context) -> Part:
    return Part(
        state=(
            Field("uint16_t", "ballots", (votes,), "the last labels, plus 2"),
            Field("uint8_t", "ballot_tally", (context.classes + 2,)),
        ),
        on_decision=f"out->label = myoedge_vote(state->ballots, state->ballot_tally, {votes}, out->label);",
        code_bytes=90,
    )


def speed_part(effort: Effort, context: Context, field: str) -> Part:
    """The speed for the class in that field of the decision."""

    def part(slope: str, code: str = "") -> Part:
        speed = f"if (out->{field} >= 0) out->speed = myoedge_speed(out->power, {slope});"
        return Part(code=code, on_decision=speed, flash_bytes=2 * context.classes, code_bytes=80)

    if context.teachable:
        return part(f"state->learner.slopes[out->{field}]")
    slopes, note = f"{context.name}_slopes", "Each class's speed for a step of amplitude, Q8."
    return part(
        f"myoedge_read_u16(&{slopes}[out->{field}])",
        table("uint16_t", slopes, effort.slopes, note, context.class_names),
    )
