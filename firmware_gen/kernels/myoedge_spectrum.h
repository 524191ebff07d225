/* Welch's spectrum of a window that lies within +-2^14, and what is read from it. */
#ifndef MYOEDGE_SPECTRUM_H
#define MYOEDGE_SPECTRUM_H

#include "myoedge_math.h"

typedef struct {
    uint16_t length; /* of a segment: a power of two, 16 to 256 */
    uint16_t count;  /* of segments, the first of which ends with the window */
    uint16_t hop;    /* from each to the one before it */
    uint16_t shift;  /* 2^shift >= count / 2, which keeps the whole spectrum's sum below 2^30 */
} myoedge_welch_t;

/* In place, on (real, imaginary) points in bit-reversed order. `turn` is one turn of the cosine in Q14.
 * Each stage halves, so no point grows past 2^14 sqrt(2) by more than its rounding. */
MYOEDGE_NOINLINE void myoedge_fft(int16_t *z, unsigned length, const int16_t *turn)
{
    for (unsigned half = 1, stride = length / 2; half < length; half *= 2, stride /= 2) {
        for (unsigned k = 0, angle = 0; k < half; k++, angle += stride) {
            const int16_t c = myoedge_read_i16(turn + angle);
            const int16_t s = myoedge_read_i16(turn + ((angle - length / 4) & (length - 1)));
            for (unsigned at = 2 * k; at < 2 * length; at += 4 * half) {
                int16_t *const a = z + at, *const b = a + 2 * half;
                const int32_t t_re = (int32_t)c * b[0] + (int32_t)s * b[1];
                const int32_t t_im = (int32_t)c * b[1] - (int32_t)s * b[0];
                const int32_t a_re = ((int32_t)a[0] + 1) * 16384, a_im = ((int32_t)a[1] + 1) * 16384;
                a[0] = (int16_t)((a_re + t_re) >> 15);
                a[1] = (int16_t)((a_im + t_im) >> 15);
                b[0] = (int16_t)((a_re - t_re) >> 15);
                b[1] = (int16_t)((a_im - t_im) >> 15);
            }
        }
    }
}

/* The one-sided power of Hann-tapered segments, summed into length / 2 + 1 bins. `z` is 2 * length of scratch.
 * Two segments go through each FFT: the sum of their powers at a bin is in that bin and its mirror. */
MYOEDGE_NOINLINE void myoedge_spectrum(const int16_t *end, const myoedge_welch_t *welch, const int16_t *turn,
                                       int16_t *z, int32_t *power)
{
    const unsigned length = welch->length;
    for (unsigned segment = 0; segment < welch->count; segment += 2) {
        const int16_t *const re = end - length - segment * welch->hop;
        const bool paired = segment + 1 < welch->count;
        const int16_t *const im = paired ? re - welch->hop : re;
        for (unsigned i = 0, place = 0; i < length; i++) {
            const int32_t hann = 16384 - (int32_t)myoedge_read_i16(turn + i);
            unsigned bit = length / 2;
            z[2 * place] = (int16_t)((hann * re[i] + 16384) >> 15);
            z[2 * place + 1] = (int16_t)(paired ? (hann * im[i] + 16384) >> 15 : 0);
            for (; place & bit; bit /= 2) place ^= bit;
            place |= bit;
        }
        myoedge_fft(z, length, turn);
        for (unsigned k = 0; k <= length / 2; k++) {
            const int16_t *const a = z + 2 * k, *const b = z + 2 * (length - k);
            int32_t sum = (int32_t)a[0] * a[0] + (int32_t)a[1] * a[1] + ((1 << welch->shift) >> 1);
            if (k && a != b) sum += (int32_t)b[0] * b[0] + (int32_t)b[1] * b[1];
            power[k] = (segment ? power[k] : 0) + (sum >> welch->shift);
        }
    }
}

/* The sum of k^order power[k], for k from start to stop - 1. order <= 3 and k <= 128. */
MYOEDGE_NOINLINE int64_t myoedge_bin_sum(const int32_t *power, uint8_t order, uint16_t start, uint16_t stop)
{
    int64_t sum = 0;
    for (int32_t k = start; k < stop; k++) {
        sum += order ? (int64_t)power[k] * (order == 1 ? k : order == 2 ? k * k : k * k * k) : power[k];
    }
    return sum;
}

/* Where half of the power lies below, in Q8 bins, with each bin's power spread evenly across it. */
MYOEDGE_NOINLINE int32_t myoedge_median_bin(const int32_t *power, uint16_t bins)
{
    int32_t twice_below = (int32_t)myoedge_bin_sum(power, 0, 0, bins), k = 0;
    if (!twice_below) return 0;
    for (; twice_below > 2 * power[k]; k++) twice_below -= 2 * power[k];
    return 256 * k - 128 + (int32_t)((uint64_t)twice_below * 128 / (uint32_t)power[k]);
}

/* The first of the highest bins. */
MYOEDGE_NOINLINE int32_t myoedge_peak_bin(const int32_t *power, uint16_t bins)
{
    unsigned best = 0;
    for (unsigned k = 1; k < bins; k++) {
        if (power[k] > power[best]) best = k;
    }
    return (int32_t)best;
}

/* In Q16 bits: log2(sum) - sum(power log2(power)) / sum. */
MYOEDGE_NOINLINE int32_t myoedge_entropy(const int32_t *power, uint16_t bins)
{
    uint64_t weighted = 0;
    uint32_t sum = 0;
    for (unsigned k = 0; k < bins; k++) {
        sum += (uint32_t)power[k];
        weighted += (uint64_t)(uint32_t)power[k] * (uint32_t)myoedge_log2((uint32_t)power[k]);
    }
    return sum ? myoedge_log2(sum) - (int32_t)(weighted / sum) : 0;
}

#endif
