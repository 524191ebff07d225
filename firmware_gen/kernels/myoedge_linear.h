/* Scores that are weighted sums of the features. */
#ifndef MYOEDGE_LINEAR_H
#define MYOEDGE_LINEAR_H

#include "myoedge_base.h"

/* sum + weights . x, for n >= 1 weights in a table. The caller's scale keeps every partial sum in int32. */
MYOEDGE_INLINE int32_t myoedge_dot(const int16_t *weights, const int16_t *x, uint16_t n, int32_t sum)
{
    const int16_t *end = x + (n & ~3u);
    for (; x != end; x += 4, weights += 4) {
#if MYOEDGE_DSP
        sum = myoedge_smlad(myoedge_load_word(weights), myoedge_load_word(x), sum);
        sum = myoedge_smlad(myoedge_load_word(weights + 2), myoedge_load_word(x + 2), sum);
#else
        sum += (int32_t)myoedge_read_i16(weights) * x[0];
        sum += (int32_t)myoedge_read_i16(weights + 1) * x[1];
        sum += (int32_t)myoedge_read_i16(weights + 2) * x[2];
        sum += (int32_t)myoedge_read_i16(weights + 3) * x[3];
#endif
    }
    for (end += n & 3u; x != end; x++, weights++) sum += (int32_t)myoedge_read_i16(weights) * *x;
    return sum;
}

#endif
