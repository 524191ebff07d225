/* Sums of products, exact in 64 bits, and the ranking of lanes. */
#ifndef MYOEDGE_SUMS_H
#define MYOEDGE_SUMS_H

#include "myoedge_math.h"

/* x * x. Cortex-M0 and AVR have no long multiply, and need one only when |x| is past 16 bits. */
MYOEDGE_INLINE int64_t myoedge_square(int32_t x)
{
#if (defined(__AVR__) || (defined(__thumb__) && !defined(__thumb2__))) && !defined(MYOEDGE_PLAIN)
    const uint32_t size = (uint32_t)myoedge_abs(x);
    if (!(size >> 16)) return (uint32_t)(uint16_t)size * (uint16_t)size;
#endif
    return (int64_t)x * x;
}

/* The sum of a[i] * b[i]. */
MYOEDGE_INLINE int64_t myoedge_sum_products(const int16_t *a, const int16_t *b, uint16_t n)
{
    const int16_t *const end = a + n;
    int64_t sum = 0;
#if MYOEDGE_DSP
    for (const int16_t *const fours = a + (n & ~3); a != fours; a += 4, b += 4) {
        __asm__("smlald %Q0, %R0, %1, %2" : "+r"(sum) : "r"(myoedge_load_word(a)), "r"(myoedge_load_word(b)));
        __asm__("smlald %Q0, %R0, %1, %2" : "+r"(sum) : "r"(myoedge_load_word(a + 2)), "r"(myoedge_load_word(b + 2)));
    }
#endif
    while (a != end) sum += (int32_t)*a++ * *b++;
    return sum;
}

/* Sorts, highest first. */
MYOEDGE_INLINE void myoedge_rank(int32_t *values, unsigned n)
{
    for (unsigned i = 1; i < n; i++) {
        const int32_t value = values[i];
        unsigned place = i;
        for (; place && values[place - 1] < value; place--) values[place] = values[place - 1];
        values[place] = value;
    }
}

#endif
