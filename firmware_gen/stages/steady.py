"""The C for steadying: a model's patterns and thresholds, and the call that gives the action."""

import textwrap
from dataclasses import asdict

from myoedge.control.steady import Patterns, Steadying
from myoedge.firmware_gen.emit.kernels import struct_constant
from myoedge.firmware_gen.emit.part import Context, Field, Part
from myoedge.firmware_gen.emit.text import define, table

_KERNEL = "myoedge_steady.h"
_CODE_BYTES = 1400
_OWN_WORDS = 7
"""Of the state, before the evidence."""


def part(patterns: Patterns, steadying: Steadying, rest: int, context: Context) -> Part:
    """It sets ``action`` and ``confidence``."""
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
    constant, local = struct_constant(_KERNEL, "myoedge_patterns_t", f"{name}_patterns", learnt), ""
    parameter, argument, best = "int16_t best, ", "best, ", "best"
    if context.teachable:
        # Finding the best class again takes less of an AVR's stack than keeping it. The patterns point into the state.
        parameter, argument, best = "", "", f"myoedge_best(out->scores, {classes})"
        local = textwrap.indent(f"\n{constant}", "    ").rstrip()
    else:
        code += f"\nstatic {constant}"
    rule = asdict(steadying) | asdict(patterns.tuning)
    code += "\nstatic " + struct_constant(_KERNEL, "myoedge_steadying_t", f"{name}_steadying", rule)
    code += f"""
/* The action and its confidence. A fault leaves none, and steadying starts afresh after it. */
MYOEDGE_NOINLINE void {name}_steady({name}_state_t *state, {parameter}int32_t level, {name}_decision_t *out)
{{{local}
    int16_t odds[{capitals}_CLASSES + 1];
    if (out->fault) {{
        state->steady[MYOEDGE_STEADY_STARTED] = 0;
        out->action = -1;
        out->confidence = 0;
        return;
    }}
    out->action = myoedge_steady(&{name}_patterns, &{name}_steadying, state->steady, &state->mean_level, odds,
                                 out->scores, {best}, level, out->label < 0, &out->confidence);
}}
"""
    tables = patterns.profiles, patterns.strictness, patterns.handicaps, patterns.level_weights
    return Part(
        kernels=("myoedge_linear.h", _KERNEL),
        state=(
            Field("int16_t", "steady", (_OWN_WORDS + context.classes + (rest < 0),), "see myoedge_steady.h"),
            Field("int32_t", "mean_level", (), "log2 of the amplitude, Q16"),
        ),
        code=code,
        on_decision=f"{name}_steady(state, {argument}{level}, out);",
        sets=("action", "confidence"),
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
        on_decision=f"""if (!out->fault) {{
    const int16_t steadied = out->action;
    {inner}
    if (out->action != steadied) out->confidence = out->action < 0 ? 0 : 100;
}}""",
        code_bytes=60,
    )
