/* A vote among the nearest stored points. */
#ifndef MYOEDGE_KNN_H
#define MYOEDGE_KNN_H

#include "myoedge_math.h"
#include "myoedge_points.h"

typedef struct {
    myoedge_points_t points;
    const uint8_t *labels;
    uint32_t count;     /* points; an odd number is padded with one that is never chosen */
    uint16_t classes;
    uint8_t neighbours; /* at most count */
    bool manhattan;
    uint8_t falloff;    /* a vote is the distance as measured to the power of minus half of this */
} myoedge_knn_t;

/* Puts a point into the sorted list of the nearest if it belongs there, after any at the same distance. */
MYOEDGE_INLINE void myoedge_knn_offer(const myoedge_knn_t *knn, unsigned point, uint32_t distance,
                                      uint32_t *nearest, uint32_t *labels)
{
    int at = knn->neighbours - 1;
    if (distance >= nearest[at]) return;
    for (; at > 0 && distance < nearest[at - 1]; at--) {
        nearest[at] = nearest[at - 1];
        labels[at] = labels[at - 1];
    }
    nearest[at] = distance;
    labels[at] = myoedge_read_u8(knn->labels + point);
}

/* The nearest point's vote is 65536, and no other's is more. `nearest` and `labels` hold the neighbours. */
MYOEDGE_INLINE void myoedge_knn(const myoedge_knn_t *knn, const int16_t *x, uint32_t *nearest, uint32_t *labels,
                                int32_t *scores)
{
    const uint32_t own = knn->manhattan ? 0 : myoedge_own_square(&knn->points, x);
    unsigned i;
    myoedge_fill(nearest, knn->neighbours, 0xFFFFFFFFUL);
    myoedge_fill(labels, knn->neighbours, 0);
    for (i = 0; 2 * i < knn->count; i++) {
        uint32_t distances[2];
        if (knn->manhattan) {
            myoedge_two_manhattan(&knn->points, x, i, distances);
        } else {
            myoedge_two_squared(&knn->points, x, own, i, distances);
        }
        myoedge_knn_offer(knn, 2 * i, distances[0], nearest, labels);
        if (2 * i + 1 < knn->count) myoedge_knn_offer(knn, 2 * i + 1, distances[1], nearest, labels);
    }
    myoedge_fill((uint32_t *)scores, knn->classes, 0);
    for (i = 0; i < knn->neighbours; i++) {
        int32_t vote = 65536;
        if (knn->falloff) {
            const int32_t further = myoedge_log2(nearest[i]) - myoedge_log2(nearest[0]);
            vote = myoedge_exp2(((int32_t)16 << 16) - (further * knn->falloff >> 1));
        }
        scores[labels[i]] += vote;
    }
}

#endif
