/* An ESP32's core in simulated time, with the Pi's simulated MCP3008 or MCP3208 on SPI. The sketch is Capture.
 *
 * The test defines CONVERSION_US, and STALL_US for which the timer's task is held up once, after half a second.
 * The input n reads 100 n plus the time in milliseconds. */
#pragma once
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#define F(text) text
enum { LOW, HIGH, OUTPUT, MSBFIRST, SPI_MODE0 = 0, SS = 5 };
static const uint8_t A0 = 0, A1 = 1, A2 = 2, A3 = 3;

static uint64_t now_us = 0xFFFF0000, began_us = now_us, alarm_us; /* micros() soon wraps. */
static void (*on_alarm)(void *);

static int32_t emg_at(int64_t, int input) { return 100 * input + (int32_t)((now_us - began_us) / 1000 % 300); }
inline uint32_t micros() { return (uint32_t)now_us; }
inline uint32_t millis() { return (uint32_t)(now_us / 1000); }
inline void analogReadResolution(int) {}
inline int analogRead(uint8_t pin) { return now_us += CONVERSION_US, emg_at(0, pin); }

static struct {
    void begin(uint32_t) {}
    void write(const uint8_t *bytes, size_t count) { fwrite(bytes, 1, count, stdout); }
    void print(const char *text) { fputs(text, stdout); }
    void print(char letter) { putchar(letter); }
    void println() { puts(""); }
} Serial;

typedef int esp_timer_handle_t;
struct esp_timer_create_args_t { void (*callback)(void *); };
#define ESP_ERROR_CHECK(call) if (call) abort()
inline int esp_timer_create(const esp_timer_create_args_t *arguments, int *) { return on_alarm = arguments->callback, 0; }
inline int esp_timer_start_once(int, uint64_t us) { return alarm_us ? 1 : (alarm_us = now_us + us, 0); }

#if defined(MCP_BITS)
enum { CHIP_MCP3008 = 10 };
static const struct { int adc, electrodes_off, start_ns; mutable int conversions; } the_world = {MCP_BITS, 0, 0, 0}, *world = &the_world;
static int32_t rounded(int32_t value, int32_t low, int32_t high) { return value < low ? low : value > high ? high : value; }
static void violate(const char *rule) { fputs(rule, stderr), exit(1); }
#include "mcp3x08.h"

static bool selected;
inline void pinMode(int, int) {}
inline void digitalWrite(int pin, int level)
{
    if (pin == SELECT_PIN && !(selected = !level)) mcp_deselect();
}

struct SPISettings {
    uint32_t hertz;
    int mode;
    SPISettings(uint32_t hertz = 8000000, int = 0, int mode = 1) : hertz(hertz), mode(mode) {}
};
static struct {
    SPISettings settings;
    void begin() {}
    void beginTransaction(SPISettings given) { settings = given; }
    void transfer(uint8_t *bytes, size_t count)
    {
        for (; count--; bytes++, now_us += 8) *bytes = selected ? mcp_exchange(*bytes, settings.hertz, settings.mode, 0) : 0xFF;
    }
} SPI;
#endif

void setup(), loop();

/* Three seconds. The timer is up to 39 microseconds late, as a task may be. */
int main()
{
    uint64_t stall_us = STALL_US;
    for (setup(); now_us < began_us + 3000000; loop(), loop()) {
        now_us = alarm_us ? alarm_us + (uint64_t)rand() % 40 : now_us + 1000;
        if (now_us > began_us + 500000) now_us += stall_us, stall_us = 0;
        if (alarm_us) alarm_us = 0, on_alarm(0);
    }
}
