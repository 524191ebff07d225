/* Analog inputs, sampled at a steady rate into a queue. Include it in one file, after
 *
 *     #define MYOEDGE_SAMPLER_CHANNELS 4
 *     #define MYOEDGE_SAMPLER_MILLIHZ  1000000UL
 *
 * and any of these:
 *
 *     MYOEDGE_SAMPLER_STEP    frames between decisions, so that the queue outlasts one
 *     MYOEDGE_SAMPLER_BESIDE  bytes of RAM that the sketch and its stack need, so that a small AVR's queue leaves them
 *     MYOEDGE_SAMPLER_FRAMES  the queue's length itself
 *     MYOEDGE_MCP             3008 or 3208: read that chip on SPI instead of the board's own ADC
 *     MYOEDGE_MCP_SELECT      its chip select pin
 *     MYOEDGE_USES_I2C        leave the analog pins that I2C shares out of MYOEDGE_INPUTS
 *     MYOEDGE_USE_MICROS      use no timer; the sketch must then ask for frames more often than they are due
 *
 * The sampler owns its ADC, and with an MCP the SPI bus: the sketch must leave them alone.
 *
 * Each core's file defines MYOEDGE_ANALOG_US, the least that a conversion takes, and:
 *
 *     myoedge_analog_open(pin)      prepares a pin, and returns what myoedge_analog_read() takes
 *     myoedge_analog_read(input)    one conversion
 *     myoedge_timer_open()          starts the clock
 *     myoedge_timer_us()            reads it
 *     myoedge_timer_wake_in(us)     calls myoedge_sampler_wake() once, after so long
 *     myoedge_sampler_idle()        may sleep until an interrupt
 */
#ifndef MYOEDGE_SAMPLER_H
#define MYOEDGE_SAMPLER_H

#include "myoedge_inputs.h"
#include "myoedge_queue.h"
#include "myoedge_serial.h"
#if defined(MYOEDGE_MCP)
#include "myoedge_mcp3x08.h"
#endif

#if defined(__AVR__) && defined(TIMSK2) && MYOEDGE_SAMPLER_MILLIHZ > F_CPU / 255 && !defined(MYOEDGE_USE_MICROS)
#include "myoedge_sampler_avr.h"
#else
static void myoedge_sampler_wake();
#if defined(MYOEDGE_USE_MICROS)
#include "myoedge_sampler_polled.h"
#elif defined(ARDUINO_ARCH_MBED)
#include "myoedge_sampler_mbed.h"
#elif defined(ARDUINO_ARCH_RP2040)
#include "myoedge_sampler_rp2040.h"
#elif defined(ARDUINO_ARCH_STM32) && (defined(TIM5) || defined(TIM3))
#include "myoedge_sampler_stm32.h"
#elif defined(ARDUINO_ARCH_NRF5) && defined(NRF_TIMER3)
#include "myoedge_sampler_nrf52.h"
#elif defined(TEENSYDUINO) && defined(__arm__)
#include "myoedge_sampler_teensy.h"
#elif defined(ARDUINO_ARCH_ESP32)
#include "myoedge_sampler_esp32.h"
#else
#include "myoedge_sampler_polled.h"
#endif
#include "myoedge_schedule.h"
#endif

/* Channels take the first of these pins, or of an MCP's inputs. Counts have MYOEDGE_ADC_BITS bits. */
template <size_t N> static void myoedge_sampler_begin(const uint8_t (&pins)[N])
{
    static_assert(N >= MYOEDGE_SAMPLER_CHANNELS, "error: this board has too few analog inputs for these channels. "
                  "Use fewer, or define MYOEDGE_MCP to read up to 8 from an MCP3008 or MCP3208 on SPI");
    for (uint8_t i = 0; i < MYOEDGE_SAMPLER_CHANNELS; i++) myoedge_sampler.inputs[i] = pins[i];
    myoedge_sampler.head = 1;
    myoedge_sampler_start();
}

/* The oldest waiting frame, or null. It stays valid until the next call.
 * Where no more than `bridged` frames were lost, the one before them comes again in the place of each. */
static const myoedge_sample_t *myoedge_sampler_next(uint16_t bridged = 0)
{
#if defined(MYOEDGE_SAMPLER_POLLED)
    myoedge_sampler_poll();
#endif
    const myoedge_sample_t *frame = myoedge_queue_pop(bridged);
    if (!frame && myoedge_sampler_is_running()) myoedge_sampler_idle();
    return frame;
}

/* Prints what is wrong, if anything. At most once a second, since printing takes time from a sketch that has none. */
static inline void myoedge_sampler_report()
{
    static uint8_t quiet_until; /* in 128 ms, so that it takes one byte */
    if (!myoedge_sampler.lost && !myoedge_sampler.trouble) return;
    const uint8_t now = (uint8_t)((uint16_t)millis() >> 7);
    if ((uint8_t)(quiet_until - now - 1) < 9) return;
    quiet_until = (uint8_t)(now + 9);
    if (myoedge_sampler.lost) {
        Serial.print(F("# too slow, frames lost: "));
        myoedge_print(myoedge_sampler.lost);
        myoedge_end_line();
        myoedge_sampler.lost = 0;
    }
#if !defined(MYOEDGE_SAMPLER_CANNOT_FAIL)
    if (myoedge_sampler.trouble == MYOEDGE_ADC_TOO_SLOW)
        myoedge_println(F("# not sampling: the ADC is too slow for this many channels at this rate"));
    if (myoedge_sampler.trouble == MYOEDGE_MCP_SILENT)
        myoedge_println(F("# not sampling: the MCP does not answer, so check its wiring"));
    if (myoedge_sampler.trouble == MYOEDGE_NO_CRYSTAL) {
        myoedge_println(F("# no crystal: samples are timed by an RC oscillator"));
        myoedge_sampler.trouble = MYOEDGE_NO_TROUBLE;
    }
#endif
}

#endif
