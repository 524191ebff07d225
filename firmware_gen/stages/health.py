"""The C that watches the raw counts for a failed sensor."""

from myoedge.firmware_gen.emit.part import Context, Field, Part
from myoedge.firmware_gen.emit.text import define, table
from myoedge.health.detector import FAR, LIMITS, PLAINLY, Health

_CODE_BYTES, _RAW_CHECK_BYTES, _STACK_BYTES = 1850, 100, 60


def part(health: Health, context: Context) -> Part:
    """It sets ``fault`` and ``fault_channel``, and takes the action away while there is a fault."""
    name, schedule, watched = context.name, health.schedule, len(health.channels)
    lags = schedule.lags or (0, 0)
    constants = {
        "WATCHED": (watched, "channels"),
        "PERIOD": (schedule.period, "frames between two judgements"),
        "PROBES": (schedule.probes, "frames of a period that are kept"),
        "PROBE_PAIR": (schedule.pair, "frames for each two probes"),
        "LAG_50": (lags[0], "probes after which 50 Hz repeats; 0: the rate is too low"),
        "LAG_60": (lags[1], "the same for 60 Hz"),
        "CLOSE_LOOK": (schedule.close_look, "frames of a period that are all read, on one suspect channel"),
        "FAULT_HOLD": (health.hold, "periods from a fault's last sign to its end"),
        "PATIENCE": (health.patience, "periods for which an envelope may stay clipped"),
        "PINNED": (health.pinned, "probes at the ADC's ends that are a fault; 0: they are not counted"),
        "NEAR_END": (health.near, "counts within which a probe is at an end"),
        "DRIFTS": (int(health.drifts), "1: a channel can be stuck on a drifting level"),
        "ALONE": (
            health.alone,
            "16ths of the other channels' activity, above which no muscle goes; 0: unknown",
        ),
    }
    code = ["/* Signal health. */\n"]
    code += (define(f"{name.upper()}_{key}", *each) for key, each in constants.items())
    rows = [f"channel {channel + 1}" for channel in health.channels]
    code.append("\n" + table("int32_t", f"{name}_limits", health.limits, ", ".join(LIMITS), rows=rows))
    channel = "i"
    if health.channels != tuple(range(watched)):
        code.append(table("uint16_t", f"{name}_watched_channels", health.channels))
        channel = f"myoedge_read_u16(&{name}_watched_channels[i])"
    code.append(f"\nMYOEDGE_INLINE uint16_t {name}_watched(uint16_t i) {{ return {channel}; }}\n\n")
    return Part(
        kernels=("myoedge_health.h",),
        state=(
            Field("int32_t", "health_look", (3,)),
            Field("int16_t", "health_probes", (watched, 2 * schedule.probes)),
            Field("uint16_t", "health_frame", (), "of the present period"),
            Field("uint16_t", "health_suspect", (), "counted from 1; 0 is none"),
            Field("uint16_t", "health_hold"),
            Field("uint16_t", "health_clipped", (), "periods running"),
            Field("uint16_t", "fault_channel"),
            Field("uint8_t", "fault"),
            Field("uint8_t", "health_probe", (), "the next one"),
            Field("uint8_t", "health_begun"),
            Field("uint8_t", "health_hissed", (), "the suspect was noise in the last period"),
            Field("uint8_t", "health_signs", (watched,)),
        ),
        code="".join(code)
        + _limits(name, context.teachable)
        + _judge(name)
        + _watch(name, bool(schedule.close_look)),
        on_frames=f"{name}_watch(state, frames, n);",
        after_label="out->fault = state->fault;\nout->fault_channel = state->fault_channel;\n"
        "if (out->fault) out->action = -1;",
        flash_bytes=health.limits.nbytes,
        code_bytes=_CODE_BYTES
        + _RAW_CHECK_BYTES * sum(map(bool, (health.pinned, health.drifts, health.alone))),
        stack_bytes=_STACK_BYTES,
    )


def _limits(name: str, teachable: bool) -> str:
    ratios = {"stuck": "narrowing", "hum": "widening", "suspect": "widening", "loud": "widening"}
    lines = [] if teachable else ["(void)state;"]
    for column, key in enumerate(LIMITS):
        limit = f"myoedge_read_i32(&{name}_limits[i][{column}])"
        if teachable and key in ratios:
            limit = f"myoedge_rescaled({limit}, state->learner.{ratios[key]})"
        lines.append(f"limits->{key} = {limit};")
    head = f"MYOEDGE_INLINE void {name}_read_limits(const {name}_state_t *state, uint16_t i, myoedge_limits_t *limits)"
    return "\n".join([head, "{", *(f"    {line}" for line in lines), "}\n\n"])


def _judge(name: str) -> str:
    upper = name.upper()
    return f"""/* At a period's end: find the first channel at fault, and the suspect for the next period. */
MYOEDGE_NOINLINE void {name}_judge({name}_state_t *state)
{{
    myoedge_limits_t limits;
    uint32_t total = 0;
    int32_t suspect_activity = 0;
    uint16_t i, faulty = 0, clipping = 0, suspect = 0;
    uint8_t cause = 0, most = 0, hisses = 0;
    for (i = 0; i < {upper}_WATCHED; i++) {{
        const int16_t *history = state->health_probes[i];
        const int32_t activity = myoedge_activity(history + {upper}_PROBES, {upper}_PROBES);
        uint8_t found;
        {name}_read_limits(state, i, &limits);
        total += (uint32_t)activity;
        if (MYOEDGE_RARELY(activity > limits.suspect)) {{
            const uint8_t suspicion = myoedge_suspicion(&limits, activity);
            if (i + 1 == state->health_suspect) suspect_activity = activity;
            if (suspicion > most) {{
                most = suspicion;
                suspect = (uint16_t)(i + 1);
            }}
        }}
        found = myoedge_judge_channel(&limits, history, {upper}_PROBES, {upper}_LAG_50, {upper}_LAG_60, activity,
            &state->health_signs[i]);
        if ({upper}_PINNED && !found &&
            myoedge_is_pinned(&limits, history, 2 * {upper}_PROBES, {upper}_NEAR_END, {upper}_PINNED)) {{
            found = MYOEDGE_FAULT_RAIL;
        }}
        if ({upper}_DRIFTS && MYOEDGE_RARELY(activity <= 2 * limits.stuck) && !found &&
            myoedge_only_drifts(&limits, history, 2 * {upper}_PROBES)) {{
            found = MYOEDGE_FAULT_STUCK;
        }}
        if (MYOEDGE_RARELY(found)) {{
            if (found == MYOEDGE_CLIPPING) {{
                if (!clipping) clipping = (uint16_t)(i + 1);
            }} else if (!cause) {{
                cause = found;
                faulty = (uint16_t)(i + 1);
            }}
        }}
    }}
    if (suspect_activity) {{
        uint8_t suspicion, white;
        {name}_read_limits(state, (uint16_t)(state->health_suspect - 1), &limits);
        suspicion = myoedge_suspicion(&limits, suspect_activity);
        white = state->health_look[2] >= 0 && myoedge_stands_out(limits.share, suspect_activity, total);
        hisses = white ||
            ({upper}_ALONE && suspicion > {FAR} && myoedge_stands_out({upper}_ALONE, suspect_activity, total));
        if (hisses) suspect = state->health_suspect;
        if (hisses && !cause && (state->health_hissed || (white && suspicion > {PLAINLY}))) {{
            cause = MYOEDGE_FAULT_NOISE;
            faulty = suspect;
        }}
    }}
    state->health_hissed = hisses;
    state->health_suspect = suspect;
    if (suspect) myoedge_start_look(state->health_look, state->health_probes[suspect - 1][2 * {upper}_PROBES - 1]);
    if (!clipping) state->health_clipped = 0;
    else if (state->health_clipped < {upper}_PATIENCE) state->health_clipped++;
    if (!cause && state->health_clipped == {upper}_PATIENCE) {{
        cause = MYOEDGE_FAULT_RAIL;
        faulty = clipping;
    }}
    if (cause) {{
        state->fault = cause;
        state->fault_channel = {name}_watched((uint16_t)(faulty - 1));
        state->health_hold = {upper}_FAULT_HOLD;
    }} else if (state->health_hold && !--state->health_hold) {{
        state->fault = 0;
        state->fault_channel = 0;
    }}
}}

"""


def _watch(name: str, looks_closely: bool) -> str:
    upper = name.upper()
    look = f"""
        if (state->health_suspect && first < {upper}_CLOSE_LOOK) {{
            myoedge_look_closely(state->health_look, frames + {name}_watched((uint16_t)(state->health_suspect - 1)),
                {upper}_CHANNELS, (uint16_t)((stop < {upper}_CLOSE_LOOK ? stop : {upper}_CLOSE_LOOK) - first));
        }}"""
    return f"""/* Keep the probes among n >= 1 frames, and judge each period that they complete. */
MYOEDGE_NOINLINE void {name}_watch({name}_state_t *state, const int16_t *frames, uint16_t n)
{{
    for (;;) {{
        const uint16_t first = state->health_frame;
        const uint16_t stop = n < {upper}_PERIOD - first ? (uint16_t)(first + n) : (uint16_t){upper}_PERIOD;
        unsigned probe = state->health_probe, after, i;{look * looks_closely}
        for (; (after = (probe + 1) * {upper}_PROBE_PAIR / 2) <= stop; probe++) {{
            const int16_t *frame = frames + (after - 1 - first) * {upper}_CHANNELS;
            int16_t (*kept)[2 * {upper}_PROBES] = state->health_probes;
            MYOEDGE_UNROLL
            for (i = 0; i < {upper}_WATCHED; i++) {{
                myoedge_keep_probe(kept[i] + probe, {upper}_PROBES, frame[{name}_watched((uint16_t)i)]);
            }}
        }}
        if (stop < {upper}_PERIOD) {{
            state->health_frame = stop;
            state->health_probe = (uint8_t)probe;
            return;
        }}
        if (state->health_begun) {name}_judge(state);
        state->health_begun = 1;
        state->health_frame = 0;
        state->health_probe = 0;
        n = (uint16_t)(n - (stop - first));
        if (!n) return;
        frames += (stop - first) * {upper}_CHANNELS;
    }}
}}
"""
