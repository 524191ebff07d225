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
    int16_t stride;       /* values in a frame */
    uint8_t input_shift;  /* left */
    uint8_t clamp_bits;   /* after that shift; 17: no clamp */
    uint8_t output_shift; /* right, rounding */
    uint8_t together;     /* frames always come in multiples of this */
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
#define MYOEDGE_SECTIONS_A_PASS 2
#endif

/* A section at work: its constants, and what a pass keeps in registers. */
typedef struct {
    const myoedge_section_t *k;
    uint32_t b2, a1, a2, s1, s2;
} myoedge_biquad_t;

/* The value, in a register and hidden from the optimiser. Left to itself, it spells a product with a constant
 * out in shifts and additions, and regroups sums so that they need more registers than the core has. */
MYOEDGE_INLINE uint32_t myoedge_pin(uint32_t value)
{
#if defined(__GNUC__) && defined(__arm__) && !defined(MYOEDGE_PLAIN)
    __asm__("" : "+r"(value));
#endif
    return value;
}

MYOEDGE_INLINE uint32_t myoedge_factor(int32_t value)
{
    return value & (value - 1) ? myoedge_pin((uint32_t)value) : (uint32_t)value;
}

/* sum + factor * value, as one instruction where there is one. */
MYOEDGE_INLINE uint32_t myoedge_add_product(uint32_t sum, uint32_t factor, uint32_t value)
{
#if defined(__thumb2__)
    return myoedge_pin(sum + factor * value);
#else
    return sum + factor * value;
#endif
}

MYOEDGE_INLINE void myoedge_biquad_open(myoedge_biquad_t *q, const myoedge_section_t *k, const uint32_t *state)
{
    q->k = k;
    q->b2 = myoedge_factor(k->b2);
    q->a1 = myoedge_factor(k->a1);
    q->a2 = myoedge_factor(k->a2);
    q->s1 = state[0];
    q->s2 = state[1];
}

MYOEDGE_INLINE int32_t myoedge_biquad(myoedge_biquad_t *q, int32_t x)
{
    const myoedge_section_t *k = q->k;
    uint32_t y;
    if (k->b0 == (int32_t)1 << k->shift) y = (uint32_t)(x + ((int32_t)q->s1 >> k->shift));
    else y = (uint32_t)((int32_t)((uint32_t)k->b0 * (uint32_t)x + q->s1) >> k->shift);
    if (k->sign < 0) q->s2 = 0 - q->s2;
    if (k->b2) q->s2 = myoedge_add_product(q->s2, q->b2, (uint32_t)x);
    q->s2 = myoedge_add_product(q->s2, q->a2, y);
    if (k->sign < 0) q->s1 = 0 - q->s1;
    q->s1 += (uint32_t)((int32_t)q->s2 >> k->fine) + (uint32_t)k->b1 * (uint32_t)x;
    q->s1 = myoedge_add_product(q->s1, q->a1, y);
    return (int32_t)y;
}

MYOEDGE_INLINE int32_t myoedge_filter_input(const myoedge_filter_t *f, int32_t x)
{
    const int32_t limit = (int32_t)1 << (f->clamp_bits - 1);
    x = (int32_t)((uint32_t)x << f->input_shift);
    if (f->clamp_bits == 17) return x;
#if MYOEDGE_DSP
    if (f->clamp_bits == 16) {
        __asm__("ssat %0, #16, %0" : "+r"(x));
        return x;
    }
#endif
    if (MYOEDGE_RARELY(f->clamp_bits == 16 ? x != (int16_t)x : x < -limit || x >= limit)) x = (x >> 31) ^ (limit - 1);
    return x;
}

/* Up to two sections from `first`. The first pass reads the frames, and the last writes the output. */
MYOEDGE_INLINE void myoedge_filter_pass(const myoedge_filter_t *f, const myoedge_lane_t *lane, int first, int count)
{
    const bool last = first + count == f->count;
    const int16_t *in = lane->in;
    int16_t *out = lane->out, *const out_end = out + lane->n;
    int32_t *work = lane->work, *const work_end = work + (last ? 0 : lane->n);
    uint32_t *state = lane->state + 2 * first;
    myoedge_biquad_t one, two;
    if (count > 0) myoedge_biquad_open(&one, f->sections + first, state);
    if (count > 1) myoedge_biquad_open(&two, f->sections + first + 1, state + 2);
    MYOEDGE_NO_UNROLL
    do {
        int i;
        MYOEDGE_UNROLL
        for (i = 0; i < f->together; i++) {
            int32_t x = first ? work[i] : myoedge_filter_input(f, in[i * f->stride] - lane->offset);
            if (count > 0) x = myoedge_biquad(&one, x);
            if (count > 1) x = myoedge_biquad(&two, x);
            if (last) out[i] = (int16_t)((x + (((int32_t)1 << f->output_shift) >> 1)) >> f->output_shift);
            else work[i] = x;
        }
        if (!first) in += f->together * f->stride;
        if (first || !last) work += f->together;
        out += f->together;
    } while (last ? out != out_end : work != work_end);
    if (count > 0) { state[0] = one.s1; state[1] = one.s2; }
    if (count > 1) { state[2] = two.s1; state[3] = two.s2; }
}

#endif
