"""A feature plan as a part of the generated C."""

from myoedge.features.plan import FeaturePlan
from myoedge.features.sites import needed
from myoedge.firmware_gen.c.part import Context, Part
from myoedge.firmware_gen.features import streams
from myoedge.firmware_gen.features.decisions import write_decision
from myoedge.firmware_gen.features.source import Source

_KERNEL_BYTES = {"myoedge_math.h": 250, "myoedge_walk.h": 250, "myoedge_sums.h": 250}
_STATEMENT_BYTES = 8


def part(plan: FeaturePlan, context: Context) -> Part:
    """Its ``on_decision`` writes the plan's raw features at the start of ``features``."""
    source, needs = Source(context), needed(plan.outputs)
    gathered = streams.write_streams(source, needs)
    on_lane, on_chunk = streams.on_lane(source, gathered), streams.on_chunk(source, gathered)
    on_decision = write_decision(source, plan.outputs, needs, gathered)
    kernel_bytes = sum(_KERNEL_BYTES.get(name, 250) for name in source.kernels)
    return Part(
        kernels=tuple(source.kernels),
        state=tuple(source.state.values()),
        code="\n".join(source.code),
        on_lane=on_lane,
        on_chunk=on_chunk,
        on_block=streams.on_block(source),
        on_decision=on_decision,
        flash_bytes=source.table_bytes + kernel_bytes + _STATEMENT_BYTES * source.statements,
        stack_bytes=source.stack_bytes,
    )
