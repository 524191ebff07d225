"""The C of direct control."""

import numpy as np

from myoedge.control.direct import Direct
from myoedge.firmware_gen.emit.part import Context, Field, Part
from myoedge.firmware_gen.emit.text import table

_CODE_BYTES = 300


def part(direct: Direct, context: Context) -> Part:
    """It sets ``action`` and ``speed``."""
    name, classes = context.name, context.class_names
    speeds = np.column_stack([direct.shifts, direct.slopes])
    margins = table("int32_t", f"{name}_margins", direct.margins, "How far each class may trail, and go on.")
    code = f"""{margins}
{table("int16_t", f"{name}_speeds", speeds, "From score to speed: shift, and slope in 4096ths.", rows=classes)}
static void {name}_control_directly({name}_state_t *state, int16_t best, {name}_decision_t *out)
{{
    /* rest, switch, settle, confirm, pulse, hold, hold_class */
    const myoedge_direct_t direct = {{
        {direct.rest}, {direct.switch},
        {direct.settle}U, {direct.confirm}U, {direct.pulse}U, {direct.hold}U,
        {direct.hold_class}
    }};
    int16_t action;
    if (out->fault) {{
        out->action = -1;
        out->speed = 0;
        myoedge_direct_stop(state->direct);
        return;
    }}
    action = myoedge_direct_action(&direct, state->direct, {name}_margins, out->scores, best);
    out->action = action;
    out->speed = myoedge_direct_speed(out->scores[action] + myoedge_read_i32(&{name}_margins[action]),
        myoedge_read_i16(&{name}_speeds[action][0]), myoedge_read_i16(&{name}_speeds[action][1]));
}}
"""
    return Part(
        kernels=("myoedge_direct.h",),
        state=(Field("uint16_t", "direct", (5,)),),
        code=code,
        on_decision=f"{name}_control_directly(state, best, out);",
        sets=("action", "speed"),
        flash_bytes=8 * len(classes),
        code_bytes=_CODE_BYTES,
    )
