/* The actuator for servos on a PCA9685 on Wire, pulsing at 50 Hz. Each myoedge_pca9685_ call is false if the chip did
 * not answer. Include it through myoedge_live.h. */
#ifndef MYOEDGE_PCA9685_H
#define MYOEDGE_PCA9685_H

#include "myoedge_wire.h"

enum { MYOEDGE_PCA_MODE1 = 0x00, MYOEDGE_PCA_LED0 = 0x06, MYOEDGE_PCA_PRESCALE = 0xFE };
enum { MYOEDGE_PCA_SLEEP = 0x10, MYOEDGE_PCA_AUTO_INCREMENT = 0x20, MYOEDGE_PCA_FIFTY_HZ = 121 };

static bool myoedge_pca9685_set(uint8_t address, uint8_t place, uint8_t value)
{
    Wire.beginTransmission(address);
    Wire.write(place);
    Wire.write(value);
    return !Wire.endTransmission();
}

static bool myoedge_pca9685_holds(uint8_t address, uint8_t place, uint8_t mask, uint8_t value)
{
    Wire.beginTransmission(address);
    Wire.write(place);
    return !Wire.endTransmission(false) && Wire.requestFrom(address, (uint8_t)1) == 1 && (Wire.read() & mask) == value;
}

/* Set the chip up, unless it is so already. A dip in its supply puts it back to sleep. */
static bool myoedge_pca9685_wake(uint8_t address)
{
    const uint8_t asleep = MYOEDGE_PCA_AUTO_INCREMENT | MYOEDGE_PCA_SLEEP;
    if (myoedge_pca9685_holds(address, MYOEDGE_PCA_MODE1, asleep, MYOEDGE_PCA_AUTO_INCREMENT) &&
        myoedge_pca9685_holds(address, MYOEDGE_PCA_PRESCALE, 0xFF, MYOEDGE_PCA_FIFTY_HZ))
        return true;
    const bool heard = myoedge_pca9685_set(address, MYOEDGE_PCA_MODE1, asleep) && /* for the prescaler's sake */
        myoedge_pca9685_set(address, MYOEDGE_PCA_PRESCALE, MYOEDGE_PCA_FIFTY_HZ) &&
        myoedge_pca9685_set(address, MYOEDGE_PCA_MODE1, MYOEDGE_PCA_AUTO_INCREMENT);
    if (heard) delayMicroseconds(500); /* Its oscillator starts. */
    return heard;
}

/* With no ticks the output is fully off. */
static bool myoedge_pca9685_write(uint8_t address, uint8_t channel, uint16_t ticks)
{
    const uint8_t bytes[] = {(uint8_t)(MYOEDGE_PCA_LED0 + 4 * channel), 0, 0, (uint8_t)ticks,
                             (uint8_t)(ticks ? ticks >> 8 : 0x10)};
    Wire.beginTransmission(address);
    Wire.write(bytes, sizeof bytes);
    return !Wire.endTransmission();
}

static_assert(sizeof SERVO_CHANNELS == MYOEDGE_JOINTS, "error: give each of the hand's servos a channel");

#define MYOEDGE_PCA_CHECK_MS 500

static uint16_t myoedge_pca_checked_ms;
static bool myoedge_pca_is_silent;

static void myoedge_pca9685_heard(bool heard)
{
    if (heard != myoedge_pca_is_silent) return;
    myoedge_pca_is_silent = !heard;
    myoedge_println(heard ? F("# the PCA9685 is back") : F("# the PCA9685 is silent: check its wiring"));
}

static void myoedge_actuator_open()
{
    myoedge_wire_begin();
    myoedge_pca9685_heard(myoedge_pca9685_wake(MYOEDGE_PCA9685));
}

static void myoedge_actuator_write(uint8_t joint, int32_t angle)
{
    if (myoedge_pca_is_silent) return;
    myoedge_pca9685_heard(myoedge_pca9685_write(MYOEDGE_PCA9685, SERVO_CHANNELS[joint], MYOEDGE_SERVOS(ticks_at)(joint, angle)));
}

static void myoedge_actuator_disable(uint8_t joint) { myoedge_actuator_write(joint, MYOEDGE_SLACK); }

/* A still hand is written too, twice a second, in case the chip has lost its power.
 * A silent chip is tried at every step, and is a fault once it has missed that try too. */
static void myoedge_actuator_poll()
{
    const uint16_t every_ms = myoedge_pca_is_silent ? MYOEDGE_PLAN_STEP_MS : MYOEDGE_PCA_CHECK_MS;
    if ((uint16_t)((uint16_t)millis() - myoedge_pca_checked_ms) < every_ms) return;
    myoedge_pca_checked_ms = (uint16_t)millis();
    const bool was_silent = myoedge_pca_is_silent;
    myoedge_pca9685_heard(myoedge_pca9685_wake(MYOEDGE_PCA9685));
    if (was_silent && myoedge_pca_is_silent) myoedge_controller_fail(&myoedge_controller, MYOEDGE_REASON_ACTUATOR);
    myoedge_controller_write(&myoedge_controller);
}

#endif
