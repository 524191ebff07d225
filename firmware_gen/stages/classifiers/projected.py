"""The C of a projection, by SRDA or by a pipeline's steps, before another classifier."""

import textwrap
from collections.abc import Callable
from dataclasses import replace

from myoedge.classifiers.base import Classifier
from myoedge.classifiers.srda import Projected, Projection
from myoedge.core.formats import FEATURE_LIMIT
from myoedge.firmware_gen.emit.part import Context, Part
from myoedge.firmware_gen.emit.text import table

_CODE_BYTES = 140


def part(model: Projected, context: Context, part_of: Callable[[Classifier, Context], Part]) -> Part:
    names = tuple(f"srda.{number}" for number in range(1, len(model.projection.bias) + 1))
    narrow = replace(context, features=len(names), feature_names=names)
    inner = part_of(model.classifier, narrow)
    return after_projection(model.projection, inner, context)


def after_projection(projection: Projection, inner: Part, context: Context) -> Part:
    """The inner part, with the projection's outputs for its features."""
    name = context.name
    outputs, features = projection.weights.shape
    code = f"""{inner.code}
{table("int16_t", f"{name}_srda_weights", projection.weights, "A row for each projected feature.")}
{table("int32_t", f"{name}_srda_bias", projection.bias, "Added to each row's sum.")}
/* Projects the scaled features, and classifies the result, which is Q8 again. */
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
        flash_bytes=inner.flash_bytes + projection.weights.nbytes + projection.bias.nbytes,
        code_bytes=inner.code_bytes + _CODE_BYTES,
        stack_bytes=inner.stack_bytes + 2 * outputs,
    )
