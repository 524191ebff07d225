/* The actuator for servos on the pins of SERVO_PINS. An AVR pulses them from timer 1, and other boards by their Servo library. */
#ifndef MYOEDGE_SERVO_PINS_H
#define MYOEDGE_SERVO_PINS_H

#include <Arduino.h>

#define MYOEDGE_SERVO_PIN_COUNT (sizeof SERVO_PINS / sizeof SERVO_PINS[0])
static_assert(MYOEDGE_SERVO_PIN_COUNT == MYOEDGE_JOINTS, "error: give each of the hand's servos a pin");

#if defined(__AVR__) && defined(TIMSK1)

#include "myoedge_free_pins.h"

static constexpr bool myoedge_servo_pins_are_free(uint8_t at = 0)
{
    return at == MYOEDGE_SERVO_PIN_COUNT ||
        (myoedge_pin_is_free(SERVO_PINS[at]) && !myoedge_among(SERVO_PINS[at], SERVO_PINS, at) &&
         myoedge_servo_pins_are_free(at + 1));
}
static_assert(myoedge_servo_pins_are_free(), "error: a servo's pin is no free digital pin");

/* Timer 1 runs freely at an eighth of the clock. */
#define MYOEDGE_TIMER1_TICKS(us) ((uint16_t)((uint32_t)(us) * (F_CPU / 1000000UL) / 8))

static struct myoedge_servo_pin_t {
    volatile uint8_t *port;
    uint8_t mask;
    uint16_t width;      /* 0 for no pulses */
    uint16_t start, due; /* the count at which this period's pulse begins, and that of the next edge */
} myoedge_servo_pins[MYOEDGE_SERVO_PIN_COUNT], *myoedge_next_edge;

/* The pulses of up to six servos never overlap. With more, a pulse's start gives way to another's end. */
#define MYOEDGE_EDGE_GAP (MYOEDGE_SERVO_PIN_COUNT <= 6 ? 0 : MYOEDGE_TIMER1_TICKS(100))

/* Whether a pulse that began now would end too near the end of another. */
static inline __attribute__((always_inline)) bool myoedge_pulse_must_wait(const myoedge_servo_pin_t &pin)
{
    if (!MYOEDGE_EDGE_GAP) return false;
    const uint16_t near = TCNT1 + pin.width - MYOEDGE_EDGE_GAP;
    for (const myoedge_servo_pin_t &other : myoedge_servo_pins) {
        if (*other.port & other.mask && (uint16_t)(other.due - near) <= 2 * MYOEDGE_EDGE_GAP) return true;
    }
    return false;
}

/* It comes a little early and waits for the edge's count, so that another interrupt cannot make a servo twitch. */
ISR(TIMER1_COMPA_vect)
{
    constexpr uint16_t early = MYOEDGE_TIMER1_TICKS(20);
    myoedge_servo_pin_t *pin = myoedge_next_edge;
    uint16_t past; /* a count before every edge that is still to come */
    do {
        volatile uint8_t *const port = pin->port;
        const bool begins = !(*port & pin->mask) && pin->width, rises = begins && !myoedge_pulse_must_wait(*pin);
        const uint8_t levels = rises ? *port | pin->mask : *port & (uint8_t)~pin->mask;
        const uint16_t due = pin->due;
        uint16_t now, soonest = 0xFFFF;
        do now = TCNT1; while ((int16_t)(now - due) < 0);
        *port = levels;
        if (begins) pin->due = now + (rises ? pin->width : 2 * MYOEDGE_EDGE_GAP);
        else pin->due = pin->start += MYOEDGE_TIMER1_TICKS(20000);
        past = due - MYOEDGE_EDGE_GAP;
        for (myoedge_servo_pin_t &other : myoedge_servo_pins) {
            const uint16_t wait = other.due - past + (!MYOEDGE_EDGE_GAP || *other.port & other.mask ? 0 : MYOEDGE_EDGE_GAP);
            if (wait < soonest) soonest = wait, pin = &other;
        }
    } while ((uint16_t)(pin->due - past) < (uint16_t)(TCNT1 - past) + 2 * early);
    OCR1A = pin->due - early;
    myoedge_next_edge = pin;
}

/* The pulses are spread over the period, so the servos draw their current in turn. */
static void myoedge_actuator_open()
{
    TCCR1A = 0;
    TCCR1B = _BV(CS11);
    for (uint8_t i = 0; i < MYOEDGE_SERVO_PIN_COUNT; i++) {
        myoedge_servo_pin_t &pin = myoedge_servo_pins[i];
        digitalWrite(SERVO_PINS[i], LOW);
        pinMode(SERVO_PINS[i], OUTPUT);
        pin.port = portOutputRegister(digitalPinToPort(SERVO_PINS[i]));
        pin.mask = digitalPinToBitMask(SERVO_PINS[i]);
        pin.due = pin.start = MYOEDGE_TIMER1_TICKS(1000) + i * MYOEDGE_TIMER1_TICKS(20000 / MYOEDGE_SERVO_PIN_COUNT);
    }
    myoedge_next_edge = myoedge_servo_pins;
    TCNT1 = 0;
    OCR1A = MYOEDGE_TIMER1_TICKS(980);
    TIFR1 = _BV(OCF1A);
    TIMSK1 = _BV(OCIE1A);
}

/* A pulse that has begun keeps its width. */
static void myoedge_servo_pin_write(uint8_t servo, uint16_t pulse_us)
{
    volatile uint16_t &width = myoedge_servo_pins[servo].width;
    volatile const uint16_t ticks = MYOEDGE_TIMER1_TICKS(pulse_us); /* worked out before interrupts stop */
    noInterrupts();
    width = ticks;
    interrupts();
}

#else

#include "myoedge_servo.h"

#if defined(MAX_SERVOS)
static_assert(MYOEDGE_SERVO_PIN_COUNT <= MAX_SERVOS, "error: this board's Servo library cannot drive so many servos");
#endif

static Servo myoedge_servo_pins[MYOEDGE_SERVO_PIN_COUNT];

static void myoedge_actuator_open() {}

/* Left to itself, a library begins with a pulse for the middle of the travel, and each keeps its own range. */
static void myoedge_servo_attach(Servo &servo, uint8_t pin, uint16_t pulse_us)
{
#if defined(ARDUINO_ARCH_MBED)
    (void)pulse_us;
    servo.attach(pin, 417, 2527); /* It keeps each as an int8_t's distance from 544 and 2400. */
#elif defined(ARDUINO_PICO_MAJOR) || defined(ARDUINO_ARCH_STM32)
    servo.attach(pin, 300, 2900, pulse_us < 544 ? 544 : pulse_us); /* Less would be taken for degrees. */
#elif defined(ARDUINO_ARCH_ESP32)
    (void)pulse_us;
    servo.attach(pin, 300, 2900);
#else
    noInterrupts();
    servo.attach(pin, 300, 2900);
    servo.writeMicroseconds(pulse_us);
    interrupts();
#endif
}

static void myoedge_servo_pin_write(uint8_t index, uint16_t pulse_us)
{
    Servo &servo = myoedge_servo_pins[index];
    if (pulse_us && !servo.attached()) myoedge_servo_attach(servo, SERVO_PINS[index], pulse_us);
    if (pulse_us) servo.writeMicroseconds(pulse_us);
    else if (servo.attached()) servo.detach();
}

#endif

static void myoedge_actuator_write(uint8_t joint, int32_t angle)
{
    myoedge_servo_pin_write(joint, MYOEDGE_SERVOS(pulse_us_at)(joint, angle));
}

static void myoedge_actuator_disable(uint8_t joint) { myoedge_servo_pin_write(joint, 0); }
static void myoedge_actuator_poll() {}

#endif
