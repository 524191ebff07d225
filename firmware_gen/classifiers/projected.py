"""The C of an SRDA projection before another classifier."""

import textwrap
from dataclasses import replace

from myoedge.classifiers.base import FEATURE_LIMIT
from myoedge.classifiers.srda import Projected, Projection
from myoedge.firmware_gen.c.part import Context, Part
from myoedge.firmware_gen.c.text import table
from myoedge.firmware_gen.classifiers.table import PARTS
from myoedge.lazy import resolve

_CODE_BYTES = 140


def part(model: Projected, context: Context) -> Part:
    narrow = replace(context, features=len(model.projection.bias))
    inner = resolve(PARTS[model.classifier.stored_as])(model.classifier, narrow)
    return after_projection(model.projection, inner, context)


def after_projection(projection: Projection, inner: Part, context: Context) -> Part:
    """The inner part, with the projection's outputs for its features."""
    name = context.name
    outputs, features = projection.weights.shape
    code = f"""{inner.code}
{table("int16_t", f"{name}_srda_weights", projection.weights, "SRDA: a row for each projected feature.")}
{table("int32_t", f"{name}_srda_bias", projection.bias)}
MYOEDGE_NOINLINE void {name}_project(const int16_t *inputs, {name}_state_t *state, {name}_decision_t *out)
{{
    int16_t features[{outputs}] MYOEDGE_ALIGNED;
    int i;
    for (i = 0; i < {outputs}; i++) {{
        const int32_t bias = myoedge_read_i32(&{name}_srda_bias[i]);
        const int32_t sum = myoedge_dot({name}_srda_weights[i], inputs, {features}, bias);
        features[i] = (int16_t)myoedge_clamp(sum >> {projection.shift}, -{FEATURE_LIMIT}, {FEATURE_LIMIT});
    }}
    (void)state;
{textwrap.indent(inner.on_decision, "    ")}
}}
"""
    return replace(
        inner,
        kernels=(*inner.kernels, "myoedge_linear.h"),
        code=code,
        on_decision=f"{name}_project(features, state, out);",
        flash_bytes=inner.flash_bytes + projection.weights.nbytes + projection.bias.nbytes + _CODE_BYTES,
        stack_bytes=inner.stack_bytes + 2 * outputs,
    )
