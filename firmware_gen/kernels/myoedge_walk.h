/* Hudgins's four sums in one pass, with no multiplication.
 *
 * The signal is above or below zero, and rising or falling; a zero or a flat run changes neither. Each of the
 * four cases has its own loop, so a sample that changes nothing costs a comparison or two and one addition.
 * The path's length is twice the peaks less twice the troughs, with the two ends counted once.
 */
#ifndef MYOEDGE_WALK_H
#define MYOEDGE_WALK_H

#include "myoedge_base.h"

#define MYOEDGE_BELOW   1
#define MYOEDGE_FALLING 2

/* For n <= 512 samples, both sums stay below 2^25. */
typedef struct {
    int32_t size;            /* sum of |x| */
    int32_t length;          /* sum of |x - the sample before| */
    uint_fast16_t crossings; /* changes of sign */
    uint_fast16_t turns;     /* changes of the slope's sign */
} myoedge_walk_t;

/* `previous` and `course` carry the last sample and its case from call to call, and are 0 at first. */
MYOEDGE_INLINE myoedge_walk_t myoedge_walk(const int16_t *x, uint16_t n, int16_t *previous, uint8_t *course)
{
    const int16_t *const end = x + n;
    myoedge_walk_t sums = {0, 0, 0, 0};
    int32_t extremes = 0;
    int last = *previous, next;

    if (*course & MYOEDGE_FALLING) {
        sums.length = last;
        if (*course & MYOEDGE_BELOW) goto below_falling;
        goto above_falling;
    }
    sums.length = -(int32_t)last;
    if (*course & MYOEDGE_BELOW) goto below_rising;

above_rising:
    while (x != end) {
        next = *x++;
        if (next < last) {
            extremes += last;
            sums.turns++;
            goto fell_from_above;
        }
        last = next;
        sums.size += last;
    }
    *course = 0;
    goto ended_rising;

above_falling:
    while (x != end) {
        next = *x++;
        if (next > last) {
            extremes -= last;
            sums.turns++;
            last = next;
            sums.size += last;
            goto above_rising;
        }
    fell_from_above:
        last = next;
        if (last < 0) {
            sums.crossings++;
            sums.size -= last;
            goto below_falling;
        }
        sums.size += last;
    }
    *course = MYOEDGE_FALLING;
    goto ended_falling;

below_falling:
    while (x != end) {
        next = *x++;
        if (next > last) {
            extremes -= last;
            sums.turns++;
            goto rose_from_below;
        }
        last = next;
        sums.size -= last;
    }
    *course = MYOEDGE_BELOW | MYOEDGE_FALLING;
ended_falling:
    sums.length += 2 * extremes - last;
    *previous = (int16_t)last;
    return sums;

below_rising:
    while (x != end) {
        next = *x++;
        if (next < last) {
            extremes += last;
            sums.turns++;
            last = next;
            sums.size -= last;
            goto below_falling;
        }
    rose_from_below:
        last = next;
        if (last > 0) {
            sums.crossings++;
            sums.size += last;
            goto above_rising;
        }
        sums.size -= last;
    }
    *course = MYOEDGE_BELOW;
ended_rising:
    sums.length += 2 * extremes + last;
    *previous = (int16_t)last;
    return sums;
}

#endif
