/* Analog pins, sampled at a steady rate into a queue. Include it in one file, after
 *
 *     #define MYOEDGE_SAMPLER_CHANNELS 4
 *     #define MYOEDGE_SAMPLER_MILLIHZ  1000000UL
 *
 * An AVR uses timer 2 and the ADC's interrupt, a Teensy an IntervalTimer, and an ESP32 an esp_timer. Other boards,
 * and any after #define MYOEDGE_USE_MICROS, keep to deadlines on micros() and must poll more often than they sample.
 */
#ifndef MYOEDGE_SAMPLER_H
#define MYOEDGE_SAMPLER_H

#include <Arduino.h>

/* Frames that can wait while the sketch is busy: 2 to 255. */
#ifndef MYOEDGE_SAMPLER_FRAMES
#if defined(__AVR__) && RAMEND < 0x1000
#define MYOEDGE_SAMPLER_FRAMES (2 + 160 / (MYOEDGE_SAMPLER_CHANNELS + 1))
#else
#define MYOEDGE_SAMPLER_FRAMES 64
#endif
#endif

struct myoedge_sample_t {
    uint16_t number; /* counts the frames that were due, so a gap shows how many were lost */
    int16_t values[MYOEDGE_SAMPLER_CHANNELS];
};

/* The slot at `head` is being filled, and the one at `tail` is the sketch's until it asks for the next. */
static struct {
    volatile uint8_t head, tail;
    uint16_t due;
    uint8_t pins[MYOEDGE_SAMPLER_CHANNELS];
    myoedge_sample_t slots[MYOEDGE_SAMPLER_FRAMES];
} myoedge_sampler;

#if defined(__AVR__)
#define MYOEDGE_SAMPLER_FENCE() __asm__ volatile("" ::: "memory")
#else
#define MYOEDGE_SAMPLER_FENCE() __atomic_thread_fence(__ATOMIC_SEQ_CST)
#endif

static inline __attribute__((always_inline)) uint8_t myoedge_sampler_after(uint8_t slot)
{
    return slot + 1 < MYOEDGE_SAMPLER_FRAMES ? (uint8_t)(slot + 1) : 0;
}

static inline __attribute__((always_inline)) void myoedge_sampler_hand_over()
{
    const uint8_t next = myoedge_sampler_after(myoedge_sampler.head);
    MYOEDGE_SAMPLER_FENCE();
    if (next != myoedge_sampler.tail) myoedge_sampler.head = next;
}

#if defined(__AVR__) && defined(TIMSK2) && MYOEDGE_SAMPLER_MILLIHZ > F_CPU / 255 && !defined(MYOEDGE_USE_MICROS)
#include <avr/sleep.h>

/* Cycles in a period, times 65536. */
static constexpr uint64_t myoedge_period = (1000ULL * F_CPU << 16) / MYOEDGE_SAMPLER_MILLIHZ;

/* Timer 2's clock select, 1 to 7, divides by 2 to this power. */
static constexpr uint8_t myoedge_timer_power(uint8_t select) { return "\0\0\3\5\6\7\10\12"[select]; }
static constexpr uint8_t myoedge_timer_select(uint8_t select = 1)
{
    return myoedge_period >> myoedge_timer_power(select) >> 16 < 255 ? select : myoedge_timer_select(select + 1);
}

/* The slowest ADC clock, which is the most exact, that converts a frame in 7/8 of a period. */
static constexpr uint8_t myoedge_adc_power(uint8_t power = 7)
{
    return !power || MYOEDGE_SAMPLER_CHANNELS * ((14UL << power) + 160) < (myoedge_period >> 19) * 7
        ? power : myoedge_adc_power(power - 1);
}
static_assert(myoedge_adc_power() >= 4, "error: the ADC is too slow for this many channels at this rate");

static uint8_t myoedge_adc_at;
static int16_t *myoedge_adc_to;

static inline __attribute__((always_inline)) void myoedge_adc_start(uint8_t at)
{
    const uint8_t channel = myoedge_sampler.pins[myoedge_adc_at = at];
#if defined(MUX5)
    ADCSRB = (uint8_t)(channel >> 3 << MUX5);
#endif
    ADMUX = (uint8_t)((ADMUX & 0xC0) | (channel & 7));
    ADCSRA |= _BV(ADSC);
}

/* Some periods are a tick longer, so that the mean rate is exact. */
ISR(TIMER2_COMPA_vect)
{
    constexpr uint32_t ticks = myoedge_period >> myoedge_timer_power(myoedge_timer_select());
    static uint16_t fraction;
    myoedge_sample_t *slot = &myoedge_sampler.slots[myoedge_sampler.head];
    myoedge_adc_start(0);
    const uint16_t before = fraction;
    fraction += (uint16_t)ticks;
    OCR2A = (uint8_t)((ticks >> 16) - 1 + (fraction < before));
    slot->number = myoedge_sampler.due++;
    myoedge_adc_to = slot->values;
}

ISR(ADC_vect)
{
    *myoedge_adc_to++ = (int16_t)ADC;
    if (myoedge_adc_at + 1 < MYOEDGE_SAMPLER_CHANNELS) myoedge_adc_start((uint8_t)(myoedge_adc_at + 1));
    else myoedge_sampler_hand_over();
}

static void myoedge_sampler_start()
{
    constexpr uint8_t adc_power = myoedge_adc_power(), select = myoedge_timer_select();
    analogRead(myoedge_sampler.pins[0]); /* It applies analogReference(), and a first conversion is slow. */
    for (uint8_t &pin : myoedge_sampler.pins) pin = pin >= A0 ? (uint8_t)(pin - A0) : pin;
    ADCSRA = _BV(ADEN) | _BV(ADIF) | _BV(ADIE) | adc_power;
    TCCR2A = _BV(WGM21);
    OCR2A = 255;
    TCCR2B = select;
    TIFR2 = _BV(OCF2A);
    TIMSK2 = _BV(OCIE2A);
}

static inline void myoedge_sampler_poll() {}

static inline void myoedge_sampler_idle()
{
    set_sleep_mode(SLEEP_MODE_IDLE);
    sleep_mode();
}

#else

static void myoedge_sampler_take()
{
    myoedge_sample_t *slot = &myoedge_sampler.slots[myoedge_sampler.head];
    slot->number = myoedge_sampler.due++;
    for (uint8_t i = 0; i < MYOEDGE_SAMPLER_CHANNELS; i++) slot->values[i] = (int16_t)analogRead(myoedge_sampler.pins[i]);
    myoedge_sampler_hand_over();
}

static inline void myoedge_sampler_idle() {}

#if defined(TEENSYDUINO) && defined(__arm__) && !defined(MYOEDGE_USE_MICROS)
static void myoedge_sampler_start()
{
    static IntervalTimer timer;
    timer.begin(myoedge_sampler_take, (float)(1e9 / MYOEDGE_SAMPLER_MILLIHZ));
}

static inline void myoedge_sampler_poll() {}

#elif defined(ARDUINO_ARCH_ESP32) && 1000000000UL % MYOEDGE_SAMPLER_MILLIHZ == 0 && !defined(MYOEDGE_USE_MICROS)
#include <esp_timer.h>

/* Its period is whole microseconds. The callback runs in a task, where analogRead() may wait. */
static void myoedge_sampler_start()
{
    esp_timer_create_args_t arguments = {};
    esp_timer_handle_t timer;
    arguments.callback = [](void *) { myoedge_sampler_take(); };
    ESP_ERROR_CHECK(esp_timer_create(&arguments, &timer));
    ESP_ERROR_CHECK(esp_timer_start_periodic(timer, 1000000000UL / MYOEDGE_SAMPLER_MILLIHZ));
}

static inline void myoedge_sampler_poll() {}

#else
#define MYOEDGE_SAMPLER_POLLED

static uint32_t myoedge_deadline_us, myoedge_deadline_rest;

static void myoedge_sampler_start() { myoedge_deadline_us = (uint32_t)micros(); }

/* Takes a frame if one is due. One that is a whole period late is lost. */
static void myoedge_sampler_poll()
{
    const uint32_t now = (uint32_t)micros();
    while ((int32_t)(now - myoedge_deadline_us) >= 0) {
        myoedge_deadline_us += 1000000000UL / MYOEDGE_SAMPLER_MILLIHZ;
        myoedge_deadline_rest += 1000000000UL % MYOEDGE_SAMPLER_MILLIHZ;
        if (myoedge_deadline_rest >= MYOEDGE_SAMPLER_MILLIHZ) {
            myoedge_deadline_rest -= MYOEDGE_SAMPLER_MILLIHZ;
            myoedge_deadline_us++;
        }
        if ((int32_t)(now - myoedge_deadline_us) >= 0) myoedge_sampler.due++;
        else myoedge_sampler_take();
    }
}
#endif
#endif

/* Counts have 12 bits on Arm and ESP32 boards, and 10 on others. */
static void myoedge_sampler_begin(const uint8_t (&pins)[MYOEDGE_SAMPLER_CHANNELS])
{
    for (uint8_t i = 0; i < MYOEDGE_SAMPLER_CHANNELS; i++) myoedge_sampler.pins[i] = pins[i];
#if defined(__arm__) || defined(ARDUINO_ARCH_ESP32)
    analogReadResolution(12);
#endif
    myoedge_sampler.head = 1;
    myoedge_sampler_start();
}

/* The oldest waiting frame, or null. It stays valid until the next call. */
static const myoedge_sample_t *myoedge_sampler_next()
{
    const uint8_t next = myoedge_sampler_after(myoedge_sampler.tail);
    myoedge_sampler_poll();
    if (next == myoedge_sampler.head) {
        myoedge_sampler_idle();
        return nullptr;
    }
    MYOEDGE_SAMPLER_FENCE();
    myoedge_sampler.tail = next;
    return &myoedge_sampler.slots[next];
}

#endif
