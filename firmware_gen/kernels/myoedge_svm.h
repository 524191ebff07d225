/* A one-against-one support vector machine with a Gaussian kernel. */
#ifndef MYOEDGE_SVM_H
#define MYOEDGE_SVM_H

#include "myoedge_points.h"

typedef struct {
    myoedge_points_t vectors;    /* class by class */
    const uint32_t *ends;        /* for each class, the pairs of vectors up to its last */
    const int16_t *coefficients; /* for each pair of vectors, the two against each other class in turn */
    const int32_t *intercepts;   /* for the classes (0, 1), (0, 2) ... (1, 2) ...; above 0 favours the first */
    uint16_t classes;
    uint8_t shift;               /* min(distance >> shift, limit) * factor: the kernel's halvings, in Q28 */
    uint32_t limit, factor;
} myoedge_svm_t;

/* exp(-gamma distance) in Q15, within 4: a cubic for the fraction of a halving, and a shift for the rest. */
MYOEDGE_INLINE int32_t myoedge_gaussian(const myoedge_svm_t *svm, uint32_t distance)
{
    const uint32_t coarse = distance >> svm->shift;
    const uint32_t halvings = (coarse < svm->limit ? coarse : svm->limit) * svm->factor;
    const uint32_t part = halvings << 4 >> 17;
    const uint32_t slope = 45338 - (part * (15190 - (part * 2623 >> 15)) >> 15);
    return (int32_t)((65535 - (part * slope >> 15)) >> (halvings >> 28) >> 1);
}

/* Adds one pair of vectors to its class's sums against the other classes. */
MYOEDGE_INLINE void myoedge_svm_add(const myoedge_svm_t *svm, unsigned pair, const uint32_t distances[2],
                                    uint32_t *sums)
{
    const unsigned others = svm->classes - 1u;
    const int16_t *weights = svm->coefficients + 2 * others * pair;
    const int32_t a = myoedge_gaussian(svm, distances[0]), b = myoedge_gaussian(svm, distances[1]);
    const uint32_t *end = sums + others;
    for (; sums != end; sums++, weights += 2) {
#if MYOEDGE_DSP
        *sums = (uint32_t)myoedge_smlad(myoedge_load_word(weights), a | b << 16, (int32_t)*sums);
#else
        *sums += (uint32_t)(a * myoedge_read_i16(weights) + b * myoedge_read_i16(weights + 1));
#endif
    }
}

/* Each class scores its smallest margin over the others. Sums may wrap on the way, but the coefficients'
 * scale keeps every whole margin within 2^30. `sums` holds classes - 1, and `margins` one for each intercept. */
MYOEDGE_INLINE void myoedge_svm(const myoedge_svm_t *svm, const int16_t *x, uint32_t *sums, uint32_t *margins,
                                int32_t *scores)
{
    const uint32_t own = myoedge_own_square(&svm->vectors, x);
    const unsigned others = svm->classes - 1u;
    unsigned label, other, pair = 0, opened = 0;
    for (label = 0; label <= others; label++) {
        const uint32_t end = myoedge_read_u32(svm->ends + label);
        unsigned duel = label - 1;
        myoedge_fill(sums, others, 0);
        for (; pair != end; pair++) {
            uint32_t distances[2];
            myoedge_two_squared(&svm->vectors, x, own, pair, distances);
            myoedge_svm_add(svm, pair, distances, sums);
        }
        /* Finish the margins against the classes before this one, and open those against the rest. */
        scores[label] = (int32_t)1 << 30;
        for (other = 0; other < label; duel += others - 1 - other, other++) {
            const int32_t margin = (int32_t)(margins[duel] + sums[other]);
            if (margin < scores[other]) scores[other] = margin;
            if (-margin < scores[label]) scores[label] = -margin;
        }
        for (; other < others; other++, opened++) {
            margins[opened] = (uint32_t)myoedge_read_i32(svm->intercepts + opened) + sums[other];
        }
    }
}

#endif
