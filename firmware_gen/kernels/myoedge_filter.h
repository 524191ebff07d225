/* Offset removal, clamp and biquads for one lane. The generator has proved, for any int16 input, that every
 * sum that is shifted fits int32 and that the output fits int16. Other sums are unsigned and may wrap. */
#ifndef MYOEDGE_FILTER_H
#define MYOEDGE_FILTER_H

#include "myoedge_base.h"

/* y  = (b0 * x + s1) >> shift
 * s2 = sign * s2 + b2 * x + a2 * y
 * s1 = sign * s1 + (s2 >> fine) + b1 * x + a1 * y
 * Sections are constants, so products with 0 or a power of two leave no multiplication behind. */
typedef struct {
    int8_t sign;
    uint8_t shift, fine;
    int32_t b0, b1, b2, a1, a2;
} myoedge_section_t;

typedef struct {
    uint16_t stride;      /* values in a frame */
    uint8_t clamp_bits;   /* 17: no clamp */
    uint8_t input_shift;  /* left */
    uint8_t output_shift; /* right, rounding */
    uint8_t count;
    const myoedge_section_t *sections;
} myoedge_filter_t;

/* Some frames of one lane on their way through. */
typedef struct {
    const int16_t *in; /* every stride-th value */
    int32_t offset;
    uint32_t *state;   /* two for each section */
    int32_t *work;     /* between passes */
    int16_t *out;
    uint16_t n;        /* at least 1 */
} myoedge_lane_t;

/* Sections whose states and coefficients a core can hold in registers during one pass over the samples. */
#if defined(MYOEDGE_PLAIN) || defined(__AVR__) || (defined(__thumb__) && !defined(__thumb2__))
#define MYOEDGE_SECTIONS_A_PASS 1
#else
#define MYOEDGE_SECTIONS_A_PASS 3
#endif

MYOEDGE_INLINE int32_t myoedge_biquad(const myoedge_section_t *k, uint32_t s[2], int32_t x)
{
    const int32_t y = k->b0 == (int32_t)1 << k->shift
        ? x + ((int32_t)s[0] >> k->shift)
        : (int32_t)((uint32_t)k->b0 * (uint32_t)x + s[0]) >> k->shift;
    s[1] = (uint32_t)k->sign * s[1] + (uint32_t)k->b2 * (uint32_t)x + (uint32_t)k->a2 * (uint32_t)y;
    s[0] = (uint32_t)k->sign * s[0] + (uint32_t)((int32_t)s[1] >> k->fine) + (uint32_t)k->b1 * (uint32_t)x +
        (uint32_t)k->a1 * (uint32_t)y;
    return y;
}

MYOEDGE_INLINE int32_t myoedge_filter_input(const myoedge_filter_t *f, int32_t x)
{
    if (f->clamp_bits < 17) {
        const int32_t limit = (int32_t)1 << (f->clamp_bits - 1);
        x = myoedge_clamp(x, -limit, limit - 1);
    }
    return (int32_t)((uint32_t)x << f->input_shift);
}

/* Up to three sections from `first`. The first pass reads the frames, and the last writes the output. */
MYOEDGE_INLINE void myoedge_filter_pass(const myoedge_filter_t *f, const myoedge_lane_t *lane, int first, int count)
{
    const myoedge_section_t *k = f->sections + first;
    uint32_t *state = lane->state + 2 * first;
    uint32_t a[2] = {0, 0}, b[2] = {0, 0}, c[2] = {0, 0};
    uint_fast16_t i;
    if (count > 0) { a[0] = state[0]; a[1] = state[1]; }
    if (count > 1) { b[0] = state[2]; b[1] = state[3]; }
    if (count > 2) { c[0] = state[4]; c[1] = state[5]; }
    for (i = 0; i < lane->n; i++) {
        int32_t x = first ? lane->work[i] : myoedge_filter_input(f, lane->in[i * f->stride] - lane->offset);
        if (count > 0) x = myoedge_biquad(k, a, x);
        if (count > 1) x = myoedge_biquad(k + 1, b, x);
        if (count > 2) x = myoedge_biquad(k + 2, c, x);
        if (first + count < f->count) lane->work[i] = x;
        else lane->out[i] = (int16_t)((x + (((int32_t)1 << f->output_shift) >> 1)) >> f->output_shift);
    }
    if (count > 0) { state[0] = a[0]; state[1] = a[1]; }
    if (count > 1) { state[2] = b[0]; state[3] = b[1]; }
    if (count > 2) { state[4] = c[0]; state[5] = c[1]; }
}

#endif
