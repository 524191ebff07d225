"""The C of a linear classifier."""

from myoedge.classifiers.linear import Linear
from myoedge.firmware_gen.c.part import Context, Part
from myoedge.firmware_gen.c.text import table

_CODE_BYTES = 100


def part(model: Linear, context: Context) -> Part:
    name = context.name
    classes, features = model.weights.shape
    code = f"""{table("int16_t", f"{name}_weights", model.weights, "A row for each class.")}
{table("int32_t", f"{name}_bias", model.bias)}
/* One unit of score is {model.logit_scale:.4g} in natural-log odds. */
MYOEDGE_NOINLINE void {name}_classify(const int16_t *features, int32_t *scores)
{{
    int i;
    for (i = 0; i < {classes}; i++) {{
        scores[i] = myoedge_dot({name}_weights[i], features, {features}, myoedge_read_i32(&{name}_bias[i]));
    }}
}}
"""
    return Part(
        kernels=("myoedge_linear.h",),
        code=code,
        on_decision=f"{name}_classify(features, out->scores);",
        flash_bytes=model.weights.nbytes + model.bias.nbytes + _CODE_BYTES,
    )
