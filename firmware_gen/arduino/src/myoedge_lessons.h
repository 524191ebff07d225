/* A teachable model's button, LED, serial commands and store. Include it through myoedge_live.h. */
#ifndef MYOEDGE_LESSONS_H
#define MYOEDGE_LESSONS_H

#include "myoedge_storage.h"

/* The button joins its pin to ground. */
#if defined(MYOEDGE_BUTTON_PIN)
#elif defined(ARDUINO_ARCH_ESP32)
#define MYOEDGE_BUTTON_PIN 0 /* BOOT */
#elif defined(PIN_BUTTON_A)
#define MYOEDGE_BUTTON_PIN PIN_BUTTON_A
#elif defined(ARDUINO_ARCH_STM32) && defined(USER_BTN)
#define MYOEDGE_BUTTON_PIN USER_BTN
#else
#define MYOEDGE_BUTTON_PIN 7
#endif

#if defined(MYOEDGE_LED_PIN)
#elif defined(ARDUINO_ARCH_ESP32)
#define MYOEDGE_LED_PIN 2
#elif defined(MYOEDGE_MCP) || defined(ARDUINO_ARCH_NRF5)
#define MYOEDGE_LED_PIN 8 /* Most boards' own LED is on SPI's clock, and a micro:bit has only its matrix. */
#else
#define MYOEDGE_LED_PIN LED_BUILTIN
#endif

#if defined(MYOEDGE_SERVO_PIN_COUNT)
static constexpr bool myoedge_has_no_servo(uint8_t pin, uint8_t at = 0)
{
    return at == MYOEDGE_SERVO_PIN_COUNT || (SERVO_PINS[at] != pin && myoedge_has_no_servo(pin, at + 1));
}
static_assert(myoedge_has_no_servo(MYOEDGE_BUTTON_PIN) && myoedge_has_no_servo(MYOEDGE_LED_PIN),
              "error: the teach button or its LED shares a pin");
#endif
#if defined(__AVR__)
#include "myoedge_free_pins.h"
static_assert(MYOEDGE_BUTTON_PIN != MYOEDGE_LED_PIN && myoedge_pin_is_free(MYOEDGE_BUTTON_PIN) &&
              myoedge_pin_is_free(MYOEDGE_LED_PIN), "error: the teach button or its LED shares a pin");
#endif

static void myoedge_store_keep(const myoedge_model_t *) { myoedge_storage_begin_save(); }
static bool myoedge_store_is_busy() { return myoedge_storage_is_saving(); }
static bool myoedge_store_previous(MYOEDGE_MODEL(parameters_t) *parameters)
{
    return myoedge_slot_fetch(myoedge_memory(), !myoedge_slots.in_use, parameters);
}

static void myoedge_note_kept(bool kept) { myoedge_println(kept ? F("# kept") : F("# not kept: a reset will lose it")); }

#include "myoedge_commands.h"

/* After the self-test, which leaves the exported parameters. */
static void myoedge_lessons_begin(myoedge_model_t *model)
{
    pinMode(MYOEDGE_BUTTON_PIN, INPUT_PULLUP);
    pinMode(MYOEDGE_LED_PIN, OUTPUT);
    if (myoedge_storage_recall(model)) myoedge_println(F("# using the parameters that were kept"));
}

/* Call it in every loop(). */
static void myoedge_lessons_poll(myoedge_model_t *model)
{
    const bool is_down = digitalRead(MYOEDGE_BUTTON_PIN) == LOW;
    digitalWrite(MYOEDGE_LED_PIN, myoedge_controller_button(&myoedge_controller, model, is_down, (uint16_t)millis()) ? HIGH : LOW);
    myoedge_read_command(model);
    if (myoedge_storage_is_saving()) {
        const bool kept = myoedge_storage_work(model);
        if (!myoedge_storage_is_saving()) myoedge_note_kept(kept);
    }
}

#endif
