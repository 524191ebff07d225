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

#if defined(__AVR_HAVE_MUL__) && !defined(MYOEDGE_PLAIN)
#define MYOEDGE_TOGETHER(f) 1

/* For an AVR, gcc calls a library to multiply, and shifts in a loop of seven cycles a bit. These two give the
 * same values for any arguments, and shrink to a few straight instructions when `factor` or `bits` is constant. */
#define MYOEDGE_ROW(byte, code)                                                                        \
    if ((uint8_t)(size >> 8 * byte))                                                                   \
    __asm__(code "clr __zero_reg__" : "+&r"(sum) : "r"(value), "r"((uint8_t)(size >> 8 * byte)), "r"((uint8_t)0))
#define MYOEDGE_ROWS(add, adc)                                                                         \
    MYOEDGE_ROW(0, "mul %A1, %2\n" add " %A0, r0\n" adc " %B0, r1\n" adc " %C0, %3\n" adc " %D0, %3\n" \
                   "mul %B1, %2\n" add " %B0, r0\n" adc " %C0, r1\n" adc " %D0, %3\n"                  \
                   "mul %C1, %2\n" add " %C0, r0\n" adc " %D0, r1\n"                                   \
                   "mul %D1, %2\n" add " %D0, r0\n");                                                  \
    MYOEDGE_ROW(1, "mul %A1, %2\n" add " %B0, r0\n" adc " %C0, r1\n" adc " %D0, %3\n"                  \
                   "mul %B1, %2\n" add " %C0, r0\n" adc " %D0, r1\n"                                   \
                   "mul %C1, %2\n" add " %D0, r0\n");                                                  \
    MYOEDGE_ROW(2, "mul %A1, %2\n" add " %C0, r0\n" adc " %D0, r1\n"                                   \
                   "mul %B1, %2\n" add " %D0, r0\n");                                                  \
    MYOEDGE_ROW(3, "mul %A1, %2\n" add " %D0, r0\n")

/* Long multiplication, with a row for each byte of |factor| that is not 0. */
MYOEDGE_INLINE uint32_t myoedge_multiply_add(uint32_t sum, uint32_t factor, uint32_t value)
{
    const uint32_t size = (int32_t)factor < 0 ? 0 - factor : factor;
    if (size == factor) { MYOEDGE_ROWS("add", "adc"); }
    else { MYOEDGE_ROWS("sub", "sbc"); }
    return sum;
}

#define MYOEDGE_HALVE  "asr %D0\n ror %C0\n ror %B0\n ror %A0\n"
#define MYOEDGE_DOUBLE "lsl %1\n rol %A0\n rol %B0\n rol %C0\n rol %D0\n"

/* Whole bytes are moved. From five bits on it is quicker to drop one more, and bring its top bits back. */
MYOEDGE_INLINE int32_t myoedge_shift_right(int32_t x, uint8_t bits)
{
    x >>= bits & 24;
    if ((bits & 7) < 5) {
        if (bits & 1) __asm__(MYOEDGE_HALVE : "+r"(x));
        if (bits & 2) __asm__(MYOEDGE_HALVE MYOEDGE_HALVE : "+r"(x));
        if (bits & 4) __asm__(MYOEDGE_HALVE MYOEDGE_HALVE MYOEDGE_HALVE MYOEDGE_HALVE : "+r"(x));
    } else {
        uint8_t dropped = (uint8_t)x;
        x >>= 8;
        if (-bits & 1) __asm__(MYOEDGE_DOUBLE : "+r"(x), "+r"(dropped));
        if (-bits & 2) __asm__(MYOEDGE_DOUBLE MYOEDGE_DOUBLE : "+r"(x), "+r"(dropped));
    }
    return x;
}
#else
#define MYOEDGE_TOGETHER(f) (f)->together

MYOEDGE_INLINE uint32_t myoedge_multiply_add(uint32_t sum, uint32_t factor, uint32_t value)
{
    return sum + factor * value;
}

MYOEDGE_INLINE int32_t myoedge_shift_right(int32_t x, uint8_t bits) { return x >> bits; }
#endif

/* sum + factor * value, as one instruction where there is one. */
MYOEDGE_INLINE uint32_t myoedge_add_product(uint32_t sum, uint32_t factor, uint32_t value)
{
#if defined(__thumb2__)
    return myoedge_pin(sum + factor * value);
#elif defined(__thumb__) && defined(__GNUC__) && !defined(__clang__) && !defined(MYOEDGE_PLAIN)
    /* Thumb-1 multiplies and adds in eight low registers only, so the coefficients wait in high ones. */
    uint32_t product;
    __asm__(".syntax unified\n mov %0, %1\n muls %0, %2" : "=&l"(product) : "h"(factor), "l"(value) : "cc");
    sum += product;
    __asm__("" : "+l"(sum));
    return sum;
#else
    return myoedge_multiply_add(sum, factor, value);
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
    if (k->b0 == (int32_t)1 << k->shift) y = (uint32_t)(x + myoedge_shift_right((int32_t)q->s1, k->shift));
    else y = (uint32_t)myoedge_shift_right((int32_t)myoedge_multiply_add(q->s1, (uint32_t)k->b0, (uint32_t)x), k->shift);
    if (k->sign < 0) q->s2 = 0 - q->s2;
    if (k->b2) q->s2 = myoedge_add_product(q->s2, q->b2, (uint32_t)x);
    q->s2 = myoedge_add_product(q->s2, q->a2, y);
    if (k->sign < 0) q->s1 = 0 - q->s1;
    q->s1 += myoedge_multiply_add((uint32_t)myoedge_shift_right((int32_t)q->s2, k->fine), (uint32_t)k->b1, (uint32_t)x);
    q->s1 = myoedge_add_product(q->s1, q->a1, y);
    return (int32_t)y;
}

MYOEDGE_INLINE int32_t myoedge_filter_input(const myoedge_filter_t *f, int32_t x)
{
    const int32_t limit = (int32_t)1 << (f->clamp_bits - 1);
    if (f->input_shift) x = (int32_t)myoedge_multiply_add(0, (uint32_t)1 << f->input_shift, (uint32_t)x);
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
        for (i = 0; i < MYOEDGE_TOGETHER(f); i++) {
            int32_t x = first ? work[i] : myoedge_filter_input(f, in[i * f->stride] - lane->offset);
            if (count > 0) x = myoedge_biquad(&one, x);
            if (count > 1) x = myoedge_biquad(&two, x);
            if (last) out[i] = (int16_t)myoedge_shift_right(x + (((int32_t)1 << f->output_shift) >> 1), f->output_shift);
            else work[i] = x;
        }
        if (!first) in += MYOEDGE_TOGETHER(f) * f->stride;
        if (first || !last) work += MYOEDGE_TOGETHER(f);
        out += MYOEDGE_TOGETHER(f);
    } while (last ? out != out_end : work != work_end);
    if (count > 0) { state[0] = one.s1; state[1] = one.s2; }
    if (count > 1) { state[2] = two.s1; state[3] = two.s2; }
}

#endif
