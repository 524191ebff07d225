/* The reference workload's filters and Hudgins features, as they are written without myoedge.
 * workload.h picks the filter, and gives its coefficients and each channel's offset. */
#include "front.h"

#include <string.h>

#if FILTER != PLAIN_FLOAT
#include "dsp/filtering_functions.h"
#endif

#if FILTER == CMSIS_Q15
typedef int16_t sample_t;
typedef int32_t sum_t;
#define SIZE(x) __builtin_abs(x)
#else
typedef float sample_t;
typedef float sum_t;
#define SIZE(x) __builtin_fabsf(x)
#endif

#define BLOCKS (WINDOW / STEP)
#define KEPT   (PER_STEP_SUMS ? STEP : WINDOW)

typedef struct {
    sum_t size, length;
    int32_t crossings, turns;
} sums_t;

static const int16_t offsets[CHANNELS] = OFFSETS;
static const sample_t coefficients[] = COEFFICIENTS;

static struct {
    sample_t filter[CHANNELS][SECTIONS * (FILTER == CMSIS_Q15 ? 4 : 2)];
    sample_t samples[CHANNELS][2 + KEPT];
    sums_t sums[CHANNELS][PER_STEP_SUMS ? BLOCKS : 0];
    unsigned steps;
} state;

static void filter(sample_t *memory, sample_t *x)
{
#if FILTER == CMSIS_Q15
    const arm_biquad_casd_df1_inst_q15 cascade = {SECTIONS, memory, coefficients, 1};
    arm_biquad_cascade_df1_fast_q15(&cascade, x, x, STEP);
#elif FILTER == CMSIS_F32
    const arm_biquad_cascade_df2T_instance_f32 cascade = {SECTIONS, memory, coefficients};
    arm_biquad_cascade_df2T_f32(&cascade, x, x, STEP);
#else
    for (const float *k = coefficients; k < coefficients + 5 * SECTIONS; k += 5, memory += 2) {
        float s1 = memory[0], s2 = memory[1];
        for (int i = 0; i < STEP; i++) {
            const float y = k[0] * x[i] + s1;
            s1 = k[1] * x[i] + k[3] * y + s2;
            s2 = k[2] * x[i] + k[4] * y;
            x[i] = y;
        }
        memory[0] = s1;
        memory[1] = s2;
    }
#endif
}

/* x[-1] and x[-2] are the samples before these. */
static sums_t hudgins(const sample_t *x)
{
    sums_t sums = {0, 0, 0, 0};
    sum_t last = x[-1], slope = last - x[-2];
    for (int i = 0; i < KEPT; i++) {
        const sum_t step = x[i] - last;
        sums.size += SIZE(x[i]);
        sums.length += SIZE(step);
        sums.crossings += (x[i] < 0) != (last < 0);
        sums.turns += (step < 0) != (slope < 0);
        last = x[i];
        slope = step;
    }
    return sums;
}

void front_init(void)
{
    memset(&state, 0, sizeof state);
}

bool front_step(const int16_t *frames, feature_t *features)
{
    for (int c = 0; c < CHANNELS; c++) {
        sample_t *row = state.samples[c], *newest = row + 2 + KEPT - STEP;
        memmove(row, row + STEP, (2 + KEPT - STEP) * sizeof *row);
        for (int i = 0; i < STEP; i++) newest[i] = frames[i * CHANNELS + c] - offsets[c];
        filter(state.filter[c], newest);
        sums_t sums = hudgins(row + 2);
#if PER_STEP_SUMS
        state.sums[c][state.steps % BLOCKS] = sums;
        sums = state.sums[c][0];
        for (const sums_t *more = state.sums[c] + 1; more < state.sums[c] + BLOCKS; more++) {
            sums.size += more->size;
            sums.length += more->length;
            sums.crossings += more->crossings;
            sums.turns += more->turns;
        }
#endif
        *features++ = sums.size / 256;
        *features++ = sums.length / 256;
        *features++ = sums.crossings;
        *features++ = sums.turns;
    }
    return ++state.steps >= BLOCKS;
}
