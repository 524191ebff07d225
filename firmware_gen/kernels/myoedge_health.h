/* Signal health: signs of a failed sensor, read from raw counts.
 *
 * About 200 frames a second are kept, the probes. Each channel has a history of two periods of them, the older
 * first, and is judged once a period. A period has at most 18 probes, so an activity stays below 2^21. */
#ifndef MYOEDGE_HEALTH_H
#define MYOEDGE_HEALTH_H

#include "myoedge_base.h"

/* A model's header defines these too, so a compiler objects if the two ever differ. */
#define MYOEDGE_FAULT_RAIL  1
#define MYOEDGE_FAULT_STUCK 2
#define MYOEDGE_FAULT_HUM   3
#define MYOEDGE_FAULT_NOISE 4

#define MYOEDGE_CLIPPING    5 /* in place of a fault: an envelope lies still at its top */
#define MYOEDGE_WAS_HUMMING 1 /* a channel's signs, from the period before */
#define MYOEDGE_WAS_LOUD    2

typedef int32_t myoedge_limit_row_t[8]; /* the members of myoedge_limits_t */

/* A model's schedule and tuned numbers. Pass a constant, so that they compile to immediates. */
typedef struct {
    const myoedge_limit_row_t *limits; /* a table, with a row for each watched channel */
    const uint16_t *channels;        /* a table of the watched channels; 0 where they are the first ones */
    uint16_t watched, frame_values;  /* channels that are watched, and that a frame has */
    uint16_t period;                 /* frames between two judgements */
    uint16_t pair;                   /* frames for each two probes */
    uint8_t probes;                  /* frames of a period that are kept */
    uint8_t lag_50, lag_60;          /* probes after which that mains frequency repeats; 0: the rate is too low */
    uint8_t close_look;              /* frames of a period that are all read, on one suspect channel */
    uint16_t hold;                   /* periods from a fault's last sign to its end */
    uint16_t clipped_periods;        /* how long an envelope may stay clipped */
    int16_t rail_counts;             /* a channel is at an end of the ADC's range while it stays this near */
    uint8_t pinned_probes;           /* or when so many probes (0: they are not counted) */
    uint16_t pinned_counts;          /* are this near, below 2^14 */
    bool drifts;                     /* whether a channel can be stuck on a drifting level, */
    uint8_t drift_activity;          /* with at most so many times `stuck` of activity */
    uint8_t hum_shift;               /* a channel hums when its residual, shifted up by this, is under its activity */
    uint8_t pure_hum_shift;
    uint8_t bend_weight, span_weight; /* of second and central differences, at most 64: the first win in white noise */
    uint8_t suspicion_shift;         /* each step of suspicion adds 1 / 2^this to the activity */
    uint8_t white_suspicion;         /* with more steps than this, one white period is a fault */
    uint8_t isolated_suspicion;      /* with more than this, a channel is noise even if it is not white, */
    uint8_t isolated_share;          /* if it has so many 16ths of the others' activity. 0: never */
} myoedge_health_plan_t;

/* Where a model's state keeps the stage's memory. */
typedef struct {
    myoedge_health_t *status;
    int32_t *look;                       /* [3]: see myoedge_look_closely */
    int16_t *history;                    /* [watched][2 * probes] */
    uint8_t *signs;                      /* [watched] */
    const uint8_t *narrowing, *widening; /* a teachable model's ratios for its limits, in 16ths; else 0 */
} myoedge_health_memory_t;

/* One channel's limits, in counts, in RAM. */
typedef struct {
    int32_t stuck;     /* probes that spread no further than this, at most 2 rail_counts, are stuck */
    int32_t low, high; /* the ADC's ends */
    int32_t full;      /* from here up an envelope may be clipping */
    int32_t hum;       /* activity above this is a fault if it repeats with the mains */
    int32_t suspect;   /* above this, if it is white and above `share` 16ths (< 256) of all others' */
    int32_t share;
    int32_t loud;      /* above this, always */
} myoedge_limits_t;

/* A limit of at most 2^24 times a ratio of at most 127 16ths, and no more than 2^24 again. */
MYOEDGE_INLINE int32_t myoedge_rescaled(int32_t limit, uint8_t ratio)
{
    return myoedge_clamp((limit * ratio) >> 4, -1, (int32_t)1 << 24);
}

MYOEDGE_INLINE int32_t myoedge_read_limit(const int32_t *limit, const uint8_t *ratio)
{
    return ratio ? myoedge_rescaled(myoedge_read_i32(limit), *ratio) : myoedge_read_i32(limit);
}

MYOEDGE_INLINE void myoedge_read_limits(const myoedge_health_plan_t *plan, const myoedge_health_memory_t *memory,
    uint16_t i, myoedge_limits_t *limits)
{
    limits->stuck = myoedge_read_limit(&plan->limits[i][0], memory->narrowing);
    limits->low = myoedge_read_i32(&plan->limits[i][1]);
    limits->high = myoedge_read_i32(&plan->limits[i][2]);
    limits->full = myoedge_read_i32(&plan->limits[i][3]);
    limits->hum = myoedge_read_limit(&plan->limits[i][4], memory->widening);
    limits->suspect = myoedge_read_limit(&plan->limits[i][5], memory->widening);
    limits->share = myoedge_read_i32(&plan->limits[i][6]);
    limits->loud = myoedge_read_limit(&plan->limits[i][7], memory->widening);
}

/* The place in a frame of the i-th watched channel. */
MYOEDGE_INLINE uint16_t myoedge_watched(const myoedge_health_plan_t *plan, uint16_t i)
{
    return plan->channels ? myoedge_read_u16(&plan->channels[i]) : i;
}

MYOEDGE_INLINE int32_t myoedge_magnitude(int32_t x) { return x < 0 ? -x : x; }

/* A new probe takes the place of last period's, which moves to the older half. */
MYOEDGE_INLINE void myoedge_keep_probe(int16_t *older, uint8_t probes, const int16_t *count)
{
    const int16_t newest = *count;
    older[0] = older[probes];
    older[probes] = newest;
}

/* The path through n probes, less the net change: twice the lesser of all rises and all falls. */
MYOEDGE_INLINE int32_t myoedge_activity(const int16_t *x, uint8_t n)
{
    int32_t before = x[0], falls = 0, net;
    uint8_t i;
    MYOEDGE_UNROLL
    for (i = 1; i < n; i++) {
        const int32_t step = x[i] - before;
        before = x[i];
        falls -= step & (step >> 31);
    }
    net = before - x[0];
    return 2 * (net < 0 ? falls + net : falls);
}

/* What is left of that path once the one `lag` probes earlier is taken away. It stops on reaching `enough`. */
MYOEDGE_INLINE int32_t myoedge_residual(const int16_t *x, uint8_t n, uint8_t lag, int32_t enough)
{
    const int16_t *const last = x + n - 1;
    int32_t before = (int32_t)x[0] - x[-lag], sum = 0;
    do {
        const int32_t gap = (int32_t)x[1] - x[1 - lag];
        sum += myoedge_magnitude(gap - before);
        before = gap;
    } while (sum < enough && ++x != last);
    return sum;
}

/* The fault of a channel whose n probes lie still, or stay within `near` of a rail; or 0. */
MYOEDGE_INLINE uint8_t myoedge_stillness(const myoedge_limits_t *limits, const int16_t *x, uint8_t n, int near)
{
    int32_t lowest = *x, highest = *x;
    uint8_t cause = 0;
    while (--n) {
        if (*++x < lowest) lowest = *x;
        else if (*x > highest) highest = *x;
        if (highest - lowest > 2 * near) return 0;
    }
    if (highest - lowest <= limits->stuck) cause = MYOEDGE_FAULT_STUCK;
    if ((lowest >= limits->low - near && highest <= limits->low + near) ||
        (lowest >= limits->high - near && highest <= limits->high + near)) {
        cause = MYOEDGE_FAULT_RAIL;
    }
    return cause && lowest >= limits->full ? MYOEDGE_CLIPPING : cause;
}

/* Whether `least` of n probes are within `near` (< 2^14) of the ADC's ends, one of the last two among them. */
MYOEDGE_INLINE bool myoedge_is_pinned(const myoedge_limits_t *limits, const int16_t *x, uint8_t n, uint16_t near,
    uint8_t least)
{
    const uint32_t low = (uint32_t)(limits->low - near), high = (uint32_t)(limits->high - near), width = 2u * near;
    const int16_t *probe = x + n;
    uint8_t found = 0;
#if !defined(__AVR__) && !defined(MYOEDGE_PLAIN) /* A short cut: an AVR's flash is scarcer than its time. */
    const int32_t lowest = limits->low + near, highest = limits->high - near;
    if (!MYOEDGE_RARELY(probe[-1] <= lowest || probe[-1] >= highest || probe[-2] <= lowest || probe[-2] >= highest)) {
        return false;
    }
#endif
    do {
        const uint32_t count = (uint32_t)(int32_t)*--probe;
        if (MYOEDGE_RARELY(count - low <= width || count - high <= width)) found++;
    } while (found ? probe != x : probe != x + n - 2);
    return found >= least;
}

/* Whether the steps between n probes differ by at most `stuck`, as on a steady drift. */
MYOEDGE_INLINE bool myoedge_only_drifts(const myoedge_limits_t *limits, const int16_t *x, uint8_t n)
{
    int32_t least = (int32_t)x[1] - x[0], most = least;
    MYOEDGE_NO_UNROLL
    for (; --n; x++) {
        const int32_t step = (int32_t)x[1] - x[0];
        if (step < least) least = step;
        if (step > most) most = step;
    }
    return most - least <= limits->stuck;
}

/* What a channel shows by itself: a fault, MYOEDGE_CLIPPING or 0. Pure hum is a fault after one period. Other hum,
 * and loudness, need two in a row, which a spike cannot give. */
MYOEDGE_INLINE uint8_t myoedge_judge_channel(const myoedge_health_plan_t *plan, const myoedge_limits_t *limits,
    const int16_t *history, int32_t activity, uint8_t *signs)
{
    const uint8_t earlier = *signs, probes = plan->probes, both = (uint8_t)(2 * probes);
    uint8_t now = 0, cause = 0;
    if (MYOEDGE_RARELY(activity > limits->loud)) {
        now = MYOEDGE_WAS_LOUD;
        if (earlier & MYOEDGE_WAS_LOUD) cause = MYOEDGE_FAULT_NOISE;
    }
    if (plan->lag_50 && activity > limits->hum) {
        /* This rounds up, because an activity is even. */
        const int32_t most = (activity + ((1 << plan->hum_shift) - 2)) >> plan->hum_shift;
        const int32_t at_50 = myoedge_residual(history + probes, probes, plan->lag_50, most);
        const int32_t at_60 = myoedge_residual(history + probes, probes, plan->lag_60, most);
        if (MYOEDGE_RARELY(at_50 < most || at_60 < most)) {
            const int purer = 1 << (plan->pure_hum_shift - plan->hum_shift);
            now |= MYOEDGE_WAS_HUMMING;
            if (earlier & MYOEDGE_WAS_HUMMING || purer * at_50 < most || purer * at_60 < most) cause = MYOEDGE_FAULT_HUM;
        }
    }
    *signs = now;
    if (activity <= 2 * plan->rail_counts * probes) {
        const uint8_t still = myoedge_stillness(limits, history, both, plan->rail_counts);
        if (still) cause = still;
    }
    if (plan->pinned_probes && !cause &&
        myoedge_is_pinned(limits, history, both, plan->pinned_counts, plan->pinned_probes)) {
        cause = MYOEDGE_FAULT_RAIL;
    }
    if (plan->drifts && MYOEDGE_RARELY(activity <= plan->drift_activity * limits->stuck) && !cause &&
        myoedge_only_drifts(limits, history, both)) {
        cause = MYOEDGE_FAULT_STUCK;
    }
    return cause;
}

/* How many steps an activity is above `suspect`. */
MYOEDGE_INLINE uint8_t myoedge_suspicion(const myoedge_health_plan_t *plan, int32_t suspect, int32_t activity)
{
    uint8_t steps = 0;
    for (; activity > suspect; suspect += (suspect >> plan->suspicion_shift) + 1) steps++;
    return steps;
}

/* Whether an activity is over `share` 16ths (< 256) of the other channels'. The total is of them all. */
MYOEDGE_INLINE bool myoedge_stands_out(int32_t share, int32_t activity, uint32_t total)
{
    const uint32_t others = total - (uint32_t)activity, most = (uint32_t)1 << 23;
    return 16 * activity > share * (int32_t)(others < most ? others : most);
}

MYOEDGE_INLINE void myoedge_start_look(int32_t look[3], int16_t last)
{
    look[0] = last;
    look[1] = 0;
    look[2] = 0;
}

/* A close look at n >= 1 frames of one channel, at most 40 in all. `look` holds the last count, the last slope, and
 * the weighted sum of |second difference| - |central difference|, which white noise keeps at 0 or above. */
MYOEDGE_INLINE void myoedge_look_closely(const myoedge_health_plan_t *plan, int32_t look[3], const int16_t *x,
    uint16_t n)
{
    const int16_t *const end = x + (n - 1u) * plan->frame_values;
    int32_t last = look[0], slope = look[1], bends = 0, spans = 0;
    for (;; x += plan->frame_values) {
        const int32_t step = *x - last;
        last = *x;
        bends += myoedge_magnitude(step - slope);
        spans += myoedge_magnitude(step + slope);
        slope = step;
        if (x == end) break;
    }
    look[0] = last;
    look[1] = slope;
    look[2] += plan->bend_weight * bends - plan->span_weight * spans;
}

/* At a period's end: find the first channel at fault, and the suspect to look at closely in the next period.
 * `faulty`, `clipping` and `suspect` count the watched channels from 1, so that 0 is none. */
MYOEDGE_INLINE void myoedge_judge_period(const myoedge_health_plan_t *plan, const myoedge_health_memory_t *memory)
{
    myoedge_health_t *status = memory->status;
    const unsigned both = 2u * plan->probes;
    const int16_t *history = memory->history;
    myoedge_limits_t limits;
    uint32_t total = 0;
    int32_t suspect_activity = 0;
    uint16_t i, faulty = 0, clipping = 0, suspect = 0;
    uint8_t cause = 0, most = 0, is_noisy = 0;
    for (i = 0; i < plan->watched; i++, history += both) {
        const int32_t activity = myoedge_activity(history + plan->probes, plan->probes);
        uint8_t found;
        myoedge_read_limits(plan, memory, i, &limits);
        total += (uint32_t)activity;
        if (MYOEDGE_RARELY(activity > limits.suspect)) {
            const uint8_t suspicion = myoedge_suspicion(plan, limits.suspect, activity);
            if (i + 1 == status->suspect) suspect_activity = activity;
            if (suspicion > most) {
                most = suspicion;
                suspect = (uint16_t)(i + 1);
            }
        }
        found = myoedge_judge_channel(plan, &limits, history, activity, &memory->signs[i]);
        if (MYOEDGE_RARELY(found)) {
            if (found == MYOEDGE_CLIPPING) {
                if (!clipping) clipping = (uint16_t)(i + 1);
            } else if (!cause) {
                cause = found;
                faulty = (uint16_t)(i + 1);
            }
        }
    }
    if (suspect_activity) {
        uint8_t suspicion, is_white;
        myoedge_read_limits(plan, memory, (uint16_t)(status->suspect - 1), &limits);
        suspicion = myoedge_suspicion(plan, limits.suspect, suspect_activity);
        is_white = memory->look[2] >= 0 && myoedge_stands_out(limits.share, suspect_activity, total);
        is_noisy = is_white || (plan->isolated_share && suspicion > plan->isolated_suspicion &&
                                myoedge_stands_out(plan->isolated_share, suspect_activity, total));
        if (is_noisy) suspect = status->suspect;
        if (is_noisy && !cause && (status->was_noisy || (is_white && suspicion > plan->white_suspicion))) {
            cause = MYOEDGE_FAULT_NOISE;
            faulty = suspect;
        }
    }
    status->was_noisy = is_noisy;
    status->suspect = suspect;
    if (suspect) myoedge_start_look(memory->look, memory->history[suspect * both - 1]);
    if (!clipping) status->clipped = 0;
    else if (status->clipped < plan->clipped_periods) status->clipped++;
    if (!cause && status->clipped == plan->clipped_periods) {
        cause = MYOEDGE_FAULT_RAIL;
        faulty = clipping;
    }
    if (cause) {
        status->fault = cause;
        status->fault_channel = myoedge_watched(plan, (uint16_t)(faulty - 1));
        status->hold = plan->hold;
    } else if (status->hold && !--status->hold) {
        status->fault = 0;
        status->fault_channel = 0;
    }
}

/* The frames of a period that bring so many probes. An odd `pair` spaces them unevenly. */
MYOEDGE_INLINE unsigned myoedge_frames_to(const myoedge_health_plan_t *plan, unsigned probes)
{
    return plan->pair % 2 ? probes * plan->pair / 2 : probes * (plan->pair / 2u);
}

/* Keeps the probes among n >= 1 frames, and calls judge(state) for each period that they complete.
 * `judge` is the model's own copy of myoedge_judge_period, kept out of line so that this loop stays small. */
MYOEDGE_INLINE void myoedge_watch(const myoedge_health_plan_t *plan, const myoedge_health_memory_t *memory,
    const int16_t *frames, uint16_t n, void (*judge)(void *), void *state)
{
    myoedge_health_t *status = memory->status;
    for (;;) {
        const unsigned first = status->frame;
        const unsigned stop = n < plan->period - first ? first + n : plan->period;
        unsigned probe, after, i;
        if (status->suspect && first < plan->close_look) {
            myoedge_look_closely(plan, memory->look, frames + myoedge_watched(plan, (uint16_t)(status->suspect - 1)),
                (uint16_t)((stop < plan->close_look ? stop : plan->close_look) - first));
        }
        for (probe = status->probe; (after = myoedge_frames_to(plan, probe + 1)) <= stop; probe++) {
            const int16_t *frame = frames + (after - 1 - first) * plan->frame_values;
            MYOEDGE_UNROLL
            for (i = 0; i < plan->watched; i++) {
                myoedge_keep_probe(memory->history + i * 2 * plan->probes + probe, plan->probes,
                    &frame[myoedge_watched(plan, (uint16_t)i)]);
            }
        }
        if (stop < plan->period) {
            status->frame = (uint16_t)stop;
            status->probe = (uint8_t)probe;
            return;
        }
        if (status->begun) judge(state);
        status->begun = 1;
        status->frame = 0;
        status->probe = 0;
        n = (uint16_t)(n - (stop - first));
        if (!n) return;
        frames += (stop - first) * plan->frame_values;
    }
}

#endif
