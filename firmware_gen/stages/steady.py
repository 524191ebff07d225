"""The C for steadying: a model's patterns and thresholds, and the call that gives the action."""

import textwrap
from collections.abc import Mapping
from dataclasses import asdict

from myoedge.control.steady import Patterns, Steadying
from myoedge.firmware_gen.emit.part import Context, Field, Part
from myoedge.firmware_gen.emit.text import define, table

_CODE_BYTES = 1400
_OWN_WORDS = 7
"""Of the state, before the evidence."""


def part(patterns: Patterns, steadying: Steadying, rest: int, context: Context) -> Part:
    """It runs once the label is final and any fault is known."""
    name, capitals, names = context.name, context.name.upper(), context.class_names
    code = table(
        "int16_t", f"{name}_strictness", patterns.strictness, "65536 over the usual distance.", names
    )
    code += table("int16_t", f"{name}_handicaps", patterns.handicaps, "Odds that are taken off, Q3.", names)
    profiles, classes = "state->learner.profiles", "state->learner.known"
    if not context.teachable:
        note = "Every class's odds about their mean, Q3."
        code += table("int16_t", f"{name}_profiles", patterns.profiles, note, names)
        profiles, classes = f"{name}_profiles[0]", f"{capitals}_CLASSES"
    level = "0"
    if len(patterns.level_weights):
        code += table(
            "int16_t", f"{name}_level_weights", patterns.level_weights, "From the features to the level."
        )
        code += define(
            f"{capitals}_LEVEL_SHIFT", patterns.level_shift, "from their sum to log2 of the amplitude, Q8"
        )
        level = (
            f"myoedge_dot({name}_level_weights, features, {capitals}_FEATURES, 0) >> {capitals}_LEVEL_SHIFT"
        )
    learnt = {
        "profiles": profiles,
        "strictness": f"{name}_strictness",
        "handicaps": f"{name}_handicaps",
        "classes": classes,
        "per_class": f"(uint16_t)(32768U / {classes})" if context.teachable else 32768 // context.classes,
        "rest": rest if rest >= 0 else classes,
        "shift": patterns.shift,
        "factor": f"{patterns.factor}U",
        "floor": patterns.floor,
        "profiles_in_ram": str(context.teachable).lower(),
    }
    constants, local = _constants("patterns", name, learnt), ""
    if context.teachable:  # They point into the state.
        constants, local = "", textwrap.indent(constants.replace("static ", ""), "    ").rstrip()
    code += constants + _constants("steadying", name, asdict(steadying))
    code += f"""
/* The action and its confidence. A fault leaves none, and steadying starts afresh after it. */
MYOEDGE_NOINLINE void {name}_steady({name}_state_t *state, int32_t level, {name}_decision_t *out)
{{{local}
    int16_t odds[{capitals}_CLASSES + 1];
    if (out->fault) {{
        state->steady[MYOEDGE_STEADY_STARTED] = 0;
        return;
    }}
    out->action = myoedge_steady(&{name}_patterns, &{name}_steadying, state->steady, &state->mean_level, odds,
                                 out->scores, level, out->label < 0, &out->confidence);
}}
"""
    tables = patterns.profiles, patterns.strictness, patterns.handicaps, patterns.level_weights
    return Part(
        kernels=("myoedge_linear.h", "myoedge_steady.h"),
        state=(
            Field("int16_t", "steady", (_OWN_WORDS + context.classes + (rest < 0),), "see myoedge_steady.h"),
            Field("int32_t", "mean_level", (), "log2 of the amplitude, Q16"),
        ),
        code=code,
        after_label=f"{name}_steady(state, {level}, out);",
        flash_bytes=sum(each.nbytes for each in tables),
        code_bytes=_CODE_BYTES,
        stack_bytes=2 * context.classes + 40,
    )


def overruling_part(statements: str) -> Part:
    """What overrules the label, as statements on ``out->action``, overrules the action too."""
    if not statements:
        return Part()
    inner = statements.replace("\n", "\n    ")
    return Part(
        after_label=f"""if (!out->fault) {{
    const int16_t steadied = out->action;
    {inner}
    if (out->action != steadied) out->confidence = out->action < 0 ? 0 : 100;
}}""",
        code_bytes=60,
    )


def _constants(kind: str, name: str, members: Mapping[str, object]) -> str:
    lines = "".join(f"    {value}, /* {member} */\n" for member, value in members.items())
    return f"\nstatic const myoedge_{kind}_t {name}_{kind} = {{\n{lines}}};\n"
