/* One level of the discrete wavelet transform, with PyWavelets' symmetric edges. */
#ifndef MYOEDGE_WAVELET_H
#define MYOEDGE_WAVELET_H

#include "myoedge_math.h"

/* Writes (n + count - 1) / 2 coefficients, halved. The taps are Q15, in reverse, an even number and at most n + 1.
 * The generator has checked that the samples' bound times the taps' sizes fits 32 bits. */
MYOEDGE_NOINLINE void myoedge_wavelet_step(const int16_t *x, int n, const int16_t *taps, int count, int16_t *y)
{
    for (int start = 2 - count; start < n; start += 2) {
        int32_t sum = (int32_t)1 << 15;
        if (start >= 0 && start + count <= n) {
            for (const int16_t *tap = taps, *at = x + start; tap != taps + count; tap += 2, at += 2) {
#if MYOEDGE_DSP
                sum = myoedge_smlad(myoedge_load_word(tap), myoedge_load_word(at), sum);
#else
                sum += (int32_t)myoedge_read_i16(tap) * at[0] + (int32_t)myoedge_read_i16(tap + 1) * at[1];
#endif
            }
        } else {
            for (int j = 0, at = start; j < count; j++, at++) {
                sum += (int32_t)myoedge_read_i16(taps + j) * x[at < 0 ? -1 - at : at < n ? at : n - 1 - (at - n)];
            }
        }
        *y++ = (int16_t)(sum >> 16);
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
