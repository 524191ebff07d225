/* Distances from the features to stored points of a byte a feature, taken two points at a time. */
#ifndef MYOEDGE_POINTS_H
#define MYOEDGE_POINTS_H

#include "myoedge_bytes.h"

/* A point's features are origin + (code << shift). */
typedef struct {
    const uint8_t *codes;  /* two points at a time, interleaved: a0 b0 a1 b1 ... */
    const uint32_t *norms; /* for each point, the part of its squared distance that depends on it alone */
    uint16_t features;
    int16_t origin;
    uint8_t shift;
} myoedge_points_t;

/* Volatile, so that no compiler turns the loop into a call to memset. */
MYOEDGE_INLINE void myoedge_fill(volatile uint32_t *values, unsigned n, uint32_t value)
{
    while (n--) *values++ = value;
}

/* The part of every squared distance that depends on x alone. Each square is below 2^24, and its low bits
 * are summed apart so that many features cannot overflow. */
MYOEDGE_INLINE uint32_t myoedge_own_square(const myoedge_points_t *points, const int16_t *x)
{
    const int bits = points->shift + 1;
    const int16_t *end = x + points->features;
    uint32_t high = 0, low = 0;
    for (; x != end; x++) {
        const int32_t offset = *x - points->origin;
        high += (uint32_t)(offset * offset) >> bits;
        low += (uint32_t)(offset * offset) & (((uint32_t)1 << bits) - 1);
    }
    return high + (low >> bits);
}

#if MYOEDGE_DSP
/* Adds the products of two features with a word of codes. */
MYOEDGE_INLINE void myoedge_word_products(int32_t codes, int32_t both, uint32_t *a, uint32_t *b)
{
    *a = (uint32_t)myoedge_smlad(myoedge_even_bytes(codes), both, (int32_t)*a);
    *b = (uint32_t)myoedge_smlad(myoedge_odd_bytes(codes), both, (int32_t)*b);
}
#endif

/* Adds two features' products with the codes of two points. Sums wrap; only the final distance must fit. */
MYOEDGE_INLINE void myoedge_two_products(const uint8_t *codes, const int16_t *x, uint32_t *a, uint32_t *b)
{
#if MYOEDGE_DSP
    myoedge_word_products(myoedge_load_word(codes), myoedge_load_word(x), a, b);
#else
    *a += (uint32_t)((int32_t)x[0] * myoedge_read_u8(codes));
    *b += (uint32_t)((int32_t)x[0] * myoedge_read_u8(codes + 1));
    *a += (uint32_t)((int32_t)x[1] * myoedge_read_u8(codes + 2));
    *b += (uint32_t)((int32_t)x[1] * myoedge_read_u8(codes + 3));
#endif
}

/* Squared distances to the points of one pair, over 2 << shift: within 2, and below 2^31. x is word-aligned. */
MYOEDGE_INLINE void myoedge_two_squared(const myoedge_points_t *points, const int16_t *x, uint32_t own,
                                        unsigned pair, uint32_t distances[2])
{
    const unsigned n = points->features;
    const uint8_t *codes = points->codes + 2 * n * pair;
    const int16_t *end = x + (n - n % 8);
    uint32_t a = 0, b = 0;
#if MYOEDGE_DSP
    if (n % 2 == 0) { /* Then every pair's codes are word-aligned too, as ldrd needs. */
        unsigned fours;
        MYOEDGE_UNROLL_SOME
        for (fours = n / 8 * 2; fours; fours--) {
            int32_t first, second, early, late;
            __asm__("ldrd %0, %1, [%4], #8\n\tldrd %2, %3, [%5], #8"
                : "=&r"(first), "=&r"(second), "=&r"(early), "=&r"(late), "+r"(codes), "+r"(x) : : "memory");
            myoedge_word_products(first, early, &a, &b);
            myoedge_word_products(second, late, &a, &b);
        }
        end = x;
    }
#endif
    for (; x != end; x += 8, codes += 16) {
        myoedge_two_products(codes, x, &a, &b);
        myoedge_two_products(codes + 4, x + 2, &a, &b);
        myoedge_two_products(codes + 8, x + 4, &a, &b);
        myoedge_two_products(codes + 12, x + 6, &a, &b);
    }
    for (end += n & 6; x != end; x += 2, codes += 4) myoedge_two_products(codes, x, &a, &b);
    if (n & 1) {
        a += (uint32_t)((int32_t)*x * myoedge_read_u8(codes));
        b += (uint32_t)((int32_t)*x * myoedge_read_u8(codes + 1));
    }
    a = own + myoedge_read_u32(points->norms + 2 * pair) - a;
    b = own + myoedge_read_u32(points->norms + 2 * pair + 1) - b;
    distances[0] = (int32_t)a < 0 ? 0 : a;
    distances[1] = (int32_t)b < 0 ? 0 : b;
}

/* Sums of absolute differences to the points of one pair. Each difference is below 2^13. */
MYOEDGE_INLINE void myoedge_two_manhattan(const myoedge_points_t *points, const int16_t *x, unsigned pair,
                                          uint32_t distances[2])
{
    const uint8_t *codes = points->codes + 2u * points->features * pair;
    const int16_t *end = x + points->features;
    distances[0] = distances[1] = 0;
    for (; x != end; x++, codes += 2) {
        const int a = *x - points->origin - (myoedge_read_u8(codes) << points->shift);
        const int b = *x - points->origin - (myoedge_read_u8(codes + 1) << points->shift);
        distances[0] += (uint32_t)(a < 0 ? -a : a);
        distances[1] += (uint32_t)(b < 0 ? -b : b);
    }
}

#endif
