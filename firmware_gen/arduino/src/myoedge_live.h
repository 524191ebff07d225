/* The controller's port to Arduino. Include it in one file, after the sampler, its PINS and NAME_controller.h.
 * A hand needs either of these first:
 *
 *     constexpr uint8_t SERVO_PINS[] = {3, 5, 6};
 *
 *     #define MYOEDGE_PCA9685 0x40
 *     constexpr uint8_t SERVO_CHANNELS[] = {0, 1, 2};
 *
 * The sketch defines myoedge_on_event(), and the two functions that are declared here.
 */
#ifndef MYOEDGE_LIVE_H
#define MYOEDGE_LIVE_H

static const __FlashStringHelper *gesture_name(int16_t gesture);
static void introduce();

#ifdef MYOEDGE_JOINTS
#ifndef MYOEDGE_WATCHDOG_MS
#define MYOEDGE_WATCHDOG_MS (MYOEDGE_PLAN_STEP_MS < 125 ? 250 : MYOEDGE_PLAN_STEP_MS < 4000 ? 2 * MYOEDGE_PLAN_STEP_MS : 8000)
#endif
#include "myoedge_watchdog.h"

static myoedge_controller_t myoedge_controller MYOEDGE_NOINIT;

/* A servo cannot be read, so it is taken to be where it was last sent. The end stops bound what a hang left there. */
static int32_t myoedge_actuator_read(uint8_t joint) { return myoedge_controller_angle(&myoedge_controller, joint); }

/* Each of these is an actuator, with a myoedge_actuator_open() and a myoedge_actuator_poll() besides. */
#if defined(MYOEDGE_PCA9685)
#include "myoedge_pca9685.h"
#else
#include "myoedge_servo_pins.h"
#endif
#else
static myoedge_controller_t myoedge_controller;
#endif

#if MYOEDGE_MODEL_CONSTANT(TEACHABLE)
#include "myoedge_lessons.h"
#endif
#include "myoedge_notes.h"

/* Just before the sampler begins. It sends the first pulses. */
static void myoedge_live_begin()
{
    bool restarted = false;
#ifdef MYOEDGE_JOINTS
    restarted = myoedge_watchdog_begin();
    if (!restarted) myoedge_controller.hand.all.is_slack = true; /* Nothing tells where the servos are. */
    myoedge_actuator_open();
#endif
    myoedge_controller_begin(&myoedge_controller, (uint16_t)millis(), restarted);
}

static void myoedge_live_watch(bool heard)
{
#ifdef MYOEDGE_JOINTS
    myoedge_watchdog_feed();
    myoedge_actuator_poll();
#endif
    myoedge_controller_tick(&myoedge_controller, (uint16_t)millis(), heard);
}

/* Call it in every loop(), for the next frame to push, or null. It bridges a short loss, and restarts after a gap. */
static inline const int16_t *myoedge_live_frame(myoedge_model_t *model)
{
    const uint16_t expected = myoedge_sampler.expected;
    const myoedge_sample_t *frame = myoedge_sampler_next(MYOEDGE_PLAN_BRIDGED);
    myoedge_live_watch(frame != nullptr);
    if (frame && frame->number != expected) myoedge_controller_gap(&myoedge_controller, model, frame->number - expected);
    return frame ? frame->values : nullptr;
}

#endif
