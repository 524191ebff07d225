/* What the sketches use of the cores that cannot be installed from Debian, declared as their documentation does. */
#pragma once
#include <stddef.h>
#include <stdint.h>

class __FlashStringHelper;
#define F(text) reinterpret_cast<const __FlashStringHelper *>(text)
#define HEX 16
#define constrain(x, low, high) ((x) < (low) ? (low) : (x) > (high) ? (high) : (x))
static const uint8_t A0 = 14, A1 = 15, A2 = 16;

unsigned long micros();
int analogRead(uint8_t pin);
void analogReadResolution(int bits);

struct Stream {
    int read();
    size_t write(uint8_t byte), write(const uint8_t *bytes, size_t count);
    size_t print(const __FlashStringHelper *), print(char), print(int, int = 10), print(unsigned, int = 10);
    size_t println(const __FlashStringHelper *), println(int, int = 10), println();
};
extern struct HardwareSerial : Stream { void begin(unsigned long baud); } Serial;
extern struct TwoWire : Stream {
    void begin(), setClock(uint32_t hz), beginTransmission(uint8_t address);
    uint8_t endTransmission(bool stop = true), requestFrom(uint8_t address, uint8_t count);
} Wire;
struct Servo { void attach(int pin), write(int degrees); };

#if defined(TEENSYDUINO)
extern volatile uint32_t F_CPU_ACTUAL;
struct IntervalTimer { bool begin(void (*function)(), float microseconds); };
#elif defined(ARDUINO_PICO_MAJOR)
extern struct RP2040 { int f_cpu(); uint32_t getCycleCount(); } rp2040;
#elif defined(ARDUINO_ARCH_ESP32)
uint32_t getCpuFrequencyMhz();
extern struct EspClass { uint32_t getCycleCount(); } ESP;
typedef struct esp_timer *esp_timer_handle_t;
struct esp_timer_create_args_t { void (*callback)(void *); void *arg; const char *name; };
int esp_timer_create(const esp_timer_create_args_t *arguments, esp_timer_handle_t *timer);
int esp_timer_start_periodic(esp_timer_handle_t timer, uint64_t microseconds);
#define ESP_ERROR_CHECK(call) (void)(call)
#else
extern uint32_t SystemCoreClock;
#endif
