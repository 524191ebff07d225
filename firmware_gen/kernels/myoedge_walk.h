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

/* n is at least 1. `previous` and `course` carry the last sample and its case, and are 0 at first. */
#if defined(__GNUC__) && defined(__thumb__) && !defined(MYOEDGE_PLAIN)

/* The loops of the plain version below, at seven to ten instructions a sample. Thumb-1 has few low registers,
 * so r8 counts turns, r10 counts crossings, ip holds the first end's share of the length and lr holds 1. */
MYOEDGE_INLINE myoedge_walk_t myoedge_walk(const int16_t *x, uint16_t n, int16_t *previous, uint8_t *course)
{
    int32_t at = -2 * (int32_t)n, last = *previous, next = *course, size, length;
    uintptr_t end = (uintptr_t)(x + n);
    __asm__(".syntax unified\n"
            "    movs %[size], #1\n mov lr, %[size]\n movs %[size], #0\n"
            "    movs %[length], #0\n mov r8, %[size]\n mov r10, %[size]\n"
            "    mov ip, %[last]\n cmp %[next], #2\n beq 11f\n bhi 21f\n"
            "    rsbs %[size], %[last], #0\n mov ip, %[size]\n movs %[size], #0\n cmp %[next], #0\n beq 14f\n"
            /* Below and rising. */
            "23: ldrsh %[next], [%[end], %[at]]\n cmp %[next], %[last]\n bge 24f\n"
            "    adds %[length], %[length], %[last]\n add r8, lr\n"
            /* Below and falling. */
            "19: mov %[last], %[next]\n"
            "20: subs %[size], %[size], %[last]\n adds %[at], #2\n beq 33f\n"
            "21: ldrsh %[next], [%[end], %[at]]\n cmp %[next], %[last]\n ble 19b\n"
            "    subs %[length], %[length], %[last]\n add r8, lr\n"
            "24: subs %[last], %[next], #0\n bgt 25f\n"
            "    subs %[size], %[size], %[last]\n adds %[at], #2\n bne 23b\n movs %[next], #1\n b 34f\n"
            "25: add r10, lr\n b 13f\n"
            /* Above and falling. */
            "10: adds %[size], %[size], %[last]\n adds %[at], #2\n beq 32f\n"
            "11: ldrsh %[next], [%[end], %[at]]\n cmp %[next], %[last]\n ble 15f\n"
            "    subs %[length], %[length], %[last]\n add r8, lr\n"
            /* Above and rising. */
            "12: mov %[last], %[next]\n"
            "13: adds %[size], %[size], %[last]\n adds %[at], #2\n beq 30f\n"
            "14: ldrsh %[next], [%[end], %[at]]\n cmp %[next], %[last]\n bge 12b\n"
            "    adds %[length], %[length], %[last]\n add r8, lr\n"
            "15: movs %[last], %[next]\n bpl 10b\n add r10, lr\n b 20b\n"
            /* The case at the end. */
            "32: movs %[next], #2\n b 35f\n"
            "33: movs %[next], #3\n"
            "35: subs %[length], %[length], %[last]\n b 34f\n"
            "30: movs %[next], #0\n"
            "34: adds %[length], %[length], %[length]\n add %[length], ip\n mov %[at], r8\n mov %[end], r10\n"
            : [at] "+l"(at), [end] "+l"(end), [last] "+l"(last), [next] "+l"(next), [size] "=&l"(size),
              [length] "=&l"(length)
            :
            : "r8", "r10", "ip", "lr", "cc", "memory");
    const myoedge_walk_t sums = {size, length + last, (uint_fast16_t)end, (uint_fast16_t)at};
    *previous = (int16_t)last;
    *course = (uint8_t)next;
    return sums;
}

#else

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
#endif
