/* Log odds as probabilities, for averaging over bags of boosted trees. */
#ifndef MYOEDGE_SOFTMAX_H
#define MYOEDGE_SOFTMAX_H

#include "myoedge_math.h"

/* Shares 65536 among the scores by the odds 2^(logit >> bits). |logit| <= 2^29, bits <= 16 and n <= 256.
 * The logits are overwritten. */
MYOEDGE_NOINLINE void myoedge_add_softmax(int32_t *logits, uint16_t n, uint8_t bits, int32_t *scores)
{
    int32_t best = logits[0], total = 0;
    uint16_t i;
    for (i = 1; i < n; i++) best = myoedge_max(best, logits[i]);
    for (i = 0; i < n; i++) {
        logits[i] = myoedge_min(best - logits[i], (int32_t)24 << bits) << (16 - bits);
        total += myoedge_exp2(((int32_t)20 << 16) - logits[i]);
    }
    total = myoedge_log2((uint32_t)total);
    for (i = 0; i < n; i++) scores[i] += myoedge_exp2(((int32_t)36 << 16) - logits[i] - total);
}

#endif
