"""The C that filters one lane."""

import itertools

from myoedge.firmware_gen.c.part import Context, Field, Part
from myoedge.firmware_gen.c.text import literal, table
from myoedge.pipeline.front import FrontEnd

_SECTIONS_A_PASS = 2
_SECTION_BYTES, _CODE_BYTES = 90, 120


def part(front: FrontEnd, context: Context) -> Part:
    """Defines ``NAME_filter(state, lane, frames, n, out)``, ``NAME_channel(lane)`` and ``NAME_offsets``."""
    name, design = context.name, front.filter
    count, together = len(design.sections), 2 - context.geometry.block % 2
    code = [table("int16_t", f"{name}_offsets", design.offsets, "Each lane's level at rest, in counts.")]
    channel = "lane"
    if front.lane_channels != tuple(range(front.lanes)):
        code.append(table("uint16_t", f"{name}_channels", front.lane_channels, "The channel of each lane."))
        channel = f"myoedge_read_u16(&{name}_channels[lane])"
    code.append(f"MYOEDGE_INLINE uint16_t {name}_channel(uint16_t lane) {{ return {channel}; }}\n")
    rows = ",\n".join(f"    {{{', '.join(map(literal, vars(each).values()))}}}" for each in design.sections)
    sections = f"""static const myoedge_section_t {name}_sections[{max(count, 1)}] = {{
    /* sign, shift, fine, b0, b1, b2, a1, a2 */
{rows or "    {0, 0, 0, 0, 0, 0, 0, 0}"}
}};"""
    passes = _passes(name, count, 1)
    if count > 1:
        passes = f"#if MYOEDGE_SECTIONS_A_PASS == 1\n{passes}\n#else\n{_passes(name, count, _SECTIONS_A_PASS)}\n#endif"
    code.append(f"""/* Filter: {design.description}. One count in the pass band comes out as {design.gain:.4g}. */
{sections}
static const myoedge_filter_t {name}_design = {{
    {name.upper()}_CHANNELS, {design.input_shift}, {design.clamp_bits}, {design.output_shift}, {together},
    {count}, {name}_sections
}};

MYOEDGE_NOINLINE void {name}_filter({name}_state_t *state, uint16_t lane, const int16_t *frames, uint16_t n,
    int16_t *out)
{{
    int32_t work[{f"{name.upper()}_CHUNK" if count > 1 else 1}];
    const myoedge_lane_t job = {{
        frames + {name}_channel(lane), myoedge_read_i16(&{name}_offsets[lane]),
        state->filter[{"lane" if count else 0}], work, out, n
    }};
{passes}
}}
""")
    return Part(
        kernels=("myoedge_filter.h",),
        state=(Field("uint32_t", "filter", (front.lanes, 2 * count) if count else (1, 1)),),
        code="\n".join(code),
        flash_bytes=_CODE_BYTES + _SECTION_BYTES * count + 2 * front.lanes,
        stack_bytes=4 * context.chunk if count > 1 else 0,
    )


def _passes(name: str, count: int, most: int) -> str:
    """A call for each pass over the samples. The first, which also clamps, is the one that is short."""
    edges = [0, *reversed(range(count, 0, -most))] if count else [0, 0]
    return "\n".join(
        f"    myoedge_filter_pass(&{name}_design, &job, {first}, {stop - first});"
        for first, stop in itertools.pairwise(edges)
    )
