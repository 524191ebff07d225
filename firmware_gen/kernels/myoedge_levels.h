/* A short depthwise convolution, its ReLU and the average after it, in one pass that stores no column.
 * It equals myoedge_depthwise followed by myoedge_pool. */
#ifndef MYOEDGE_LEVELS_H
#define MYOEDGE_LEVELS_H

#include "myoedge_cnn.h"

#define MYOEDGE_LEVEL_TAPS 6 /* at most, so that weights and partial sums can stay in registers */

/* The sum of n >= 1 outputs of one filter, on every `stride`-th byte. `filter` is a table of the bias and
 * `width` weights, scaled so that the shift is 16; the caller has proved that no partial sum leaves int32. */
MYOEDGE_INLINE int32_t myoedge_level(const int32_t *filter, unsigned width, const uint8_t *x, unsigned stride,
    unsigned n)
{
    /* partial[i] is the bias and the first i products of the output that is width - i samples from done. */
    int32_t weights[MYOEDGE_LEVEL_TAPS], partial[MYOEDGE_LEVEL_TAPS + 1], sum = 0;
    unsigned i, tap;
    partial[0] = myoedge_read_i32(filter);
    MYOEDGE_UNROLL
    for (i = 0; i < width; i++) weights[i] = myoedge_read_i32(filter + 1 + i);
    MYOEDGE_UNROLL
    for (i = 1; i < width; i++, x += stride) {
        MYOEDGE_UNROLL
        for (tap = i; tap > 0; tap--) partial[tap] = partial[tap - 1] + weights[tap - 1] * *x;
    }
    MYOEDGE_UNROLL_SOME
    for (i = 0; i < n; i++) {
        const int32_t sample = x[(uint32_t)i * stride];
        int32_t done = partial[width - 1] + weights[width - 1] * sample;
        MYOEDGE_UNROLL
        for (tap = width - 1; tap > 0; tap--) partial[tap] = partial[tap - 1] + weights[tap - 1] * sample;
#if MYOEDGE_DSP
        __asm__("usat %0, #8, %1, asr #16" : "=r"(done) : "r"(done));
        sum += done;
#else
        if (done >= 0) {
            done >>= 16;
            sum += done;
            if (MYOEDGE_RARELY(done > 255)) sum -= done - 255;
        }
#endif
    }
    return sum;
}

#endif
