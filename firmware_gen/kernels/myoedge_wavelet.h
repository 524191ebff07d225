/* One level of the discrete wavelet transform, with PyWavelets' symmetric edges. */
#ifndef MYOEDGE_WAVELET_H
#define MYOEDGE_WAVELET_H

#include "myoedge_math.h"

#define MYOEDGE_MOST_TAPS 16

/* Writes a halved coefficient for the `count` samples from x, from x + 2, and so on until `end`. */
MYOEDGE_INLINE void myoedge_wavelet_run(const int16_t *x, const int16_t *taps, int count, int16_t *y, int16_t *end)
{
#if MYOEDGE_DSP
    int32_t pairs[MYOEDGE_MOST_TAPS / 2];
    MYOEDGE_UNROLL
    for (int j = 0; j < count; j += 2) pairs[j / 2] = myoedge_load_word(taps + j);
#endif
    for (; y != end; x += 2) {
        int32_t sum = (int32_t)1 << 15;
        MYOEDGE_UNROLL
        for (int j = 0; j < count; j += 2) {
#if MYOEDGE_DSP
            sum = myoedge_smlad(pairs[j / 2], myoedge_load_word(x + j), sum);
#else
            sum += (int32_t)myoedge_read_i16(taps + j) * x[j] + (int32_t)myoedge_read_i16(taps + j + 1) * x[j + 1];
#endif
        }
        *y++ = (int16_t)(sum >> 16);
    }
}

/* Writes (n + count - 1) / 2 coefficients, halved. The taps are Q15, in reverse, an even number and at most n + 1.
 * The generator has checked that the samples' bound times the taps' sizes fits 32 bits. `count` is a constant. */
MYOEDGE_INLINE void myoedge_wavelet_step(const int16_t *x, int n, const int16_t *taps, int count, int16_t *y)
{
    int16_t edge[2 * MYOEDGE_MOST_TAPS];
    for (int start = 2 - count, outputs; start < n; start += 2 * outputs, y += outputs) {
        const bool inside = start >= 0 && start + count <= n;
        outputs = start < 0 ? -start / 2 : inside ? (n - count) / 2 + 1 : (n + 1 - start) / 2;
        for (int j = 0, at = start; !inside && j < 2 * outputs + count - 2; j++, at++) {
            edge[j] = x[at < 0 ? -1 - at : at < n ? at : n - 1 - (at - n)];
        }
        myoedge_wavelet_run(inside ? x + start : edge, taps, count, y, y + outputs);
    }
}

/* The sum of |x|. n <= 16384, so it stays within 2^29. */
MYOEDGE_NOINLINE int32_t myoedge_size_sum(const int16_t *x, uint16_t n)
{
    int32_t sum = 0;
    for (unsigned i = 0; i < n; i++) sum += myoedge_abs(x[i]);
    return sum;
}

#endif
