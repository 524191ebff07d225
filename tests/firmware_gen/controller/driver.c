/* Steps every hand of HANDS through records of action, speed and fault, and writes all that each says.
 * A fault of 2 starts afresh, and 3 places every joint at 7 times the speed. */
#include "hands.h"

#if defined(__AVR__)
#include <avr/interrupt.h>
#include <avr/sleep.h>
static void put(uint8_t byte)
{
    UCSR0B = _BV(TXEN0);
    loop_until_bit_is_set(UCSR0A, UDRE0);
    UDR0 = byte;
}
static bool get(int16_t *record)
{
    static const int16_t *next = script[0];
    for (uint8_t i = 0; i < 3; i++) record[i] = myoedge_read_i16(next++);
    return record[2] >= 0;
}
#else
#include <stdio.h>
static void put(uint8_t byte) { putchar(byte); }
static bool get(int16_t *record) { return fread(record, 2, 3, stdin) == 3; }
#endif

static void say(int32_t value)
{
    for (uint8_t shift = 0; shift < 32; shift = (uint8_t)(shift + 8)) put((uint8_t)(value >> shift));
}

#define STEP(name, NAME) {                                                                      \
    static name##_servos_t hand;                                                                \
    int32_t angles[NAME##_SERVOS];                                                              \
    for (uint8_t i = 0; i < NAME##_SERVOS; i++) angles[i] = (int32_t)7 * record[1];             \
    if (record[2] > 1) name##_servos_init(&hand);                                               \
    if (record[2] > 2) name##_servos_place(&hand, angles);                                      \
    say(record[2] < 2 && name##_servos_step(&hand, record[0], (uint16_t)record[1], record[2])); \
    say(name##_servos_safe(&hand)), say(name##_servos_grip(&hand));                             \
    for (uint8_t i = 0; i < NAME##_SERVOS; i++)                                                 \
        say(name##_servos_angle(&hand, i)), say(name##_servos_pulse_us(&hand, i)), say(name##_servos_ticks(&hand, i)); \
}

int main(void)
{
    int16_t record[3];
    while (get(record)) { HANDS(STEP) }
#if defined(__AVR__)
    cli();
    sleep_enable();
    sleep_cpu();
#endif
    return 0;
}
