/* A port of the controller, worked by a script on standard input. tests/support/controller.py is its twin. */
#include <stdio.h>

#include "arm_controller.h"

enum { FRAMES, WAIT, GAP, BUTTON, FAIL, RESET, TEACH, CANCEL, UNDO, FORGET };

static arm_state_t model;
static myoedge_controller_t controller;
static uint16_t now_ms;
static bool is_down;

static void say(int what, long a, long b, long c) { printf("%d %ld %ld %ld\n", what, a, b, c); }
static void myoedge_on_event(uint8_t kind, int16_t value, int16_t detail) { say(0, kind, value, detail); }

#ifdef MYOEDGE_JOINTS
static int32_t written[MYOEDGE_JOINTS] = {MYOEDGE_SLACK};
static void myoedge_actuator_write(uint8_t joint, int32_t angle) { say(1, joint, written[joint] = angle, 0); }
static int32_t myoedge_actuator_read(uint8_t joint) { return written[joint]; }
static void myoedge_actuator_disable(uint8_t joint) { myoedge_actuator_write(joint, MYOEDGE_SLACK); }
#endif

#if ARM_TEACHABLE
static arm_parameters_t present, previous; /* Until they are kept they are no block, and are not loaded. */
static void myoedge_store_keep(const arm_state_t *state) { previous = present, present = *arm_parameters(state); }
static bool myoedge_store_is_busy(void) { return false; }
static bool myoedge_store_previous(arm_parameters_t *parameters) { return *parameters = previous, true; }
#endif

static void reset(bool restarted)
{
    arm_init(&model);
#if ARM_TEACHABLE
    arm_load(&model, &present);
    arm_restart(&model);
#endif
    myoedge_controller_begin(&controller, now_ms, restarted);
}

static void pass_time(bool heard)
{
    now_ms = (uint16_t)(now_ms + 2);
#if ARM_TEACHABLE
    static bool is_lit;
    if (is_lit != myoedge_controller_button(&controller, &model, is_down, now_ms)) say(2, is_lit = !is_lit, 0, 0);
#endif
    myoedge_controller_tick(&controller, now_ms, heard);
}

int main(void)
{
    int16_t step[2], frame[ARM_CHANNELS];
    arm_decision_t decision;
    for (reset(false); fread(step, sizeof step, 1, stdin);) {
        int16_t value = step[1];
        while (step[0] == FRAMES && value-- && fread(frame, sizeof frame, 1, stdin)) {
            pass_time(true);
            if (!arm_push(&model, frame, &decision)) continue;
            myoedge_controller_decide(&controller, &model, &decision);
            say(3, myoedge_controller_state(&controller), myoedge_controller_reason(&controller), 0);
        }
        while (step[0] == WAIT && value--) pass_time(false);
        if (step[0] == GAP) now_ms = (uint16_t)(now_ms + 2u * (uint16_t)value), myoedge_controller_gap(&controller, &model, (uint16_t)value);
        if (step[0] == BUTTON) is_down = value;
        if (step[0] == FAIL) myoedge_controller_fail(&controller, (uint8_t)value);
        if (step[0] == RESET) reset(value);
#if ARM_TEACHABLE
        if (step[0] == TEACH) myoedge_teach(&controller.prompts, &model, value);
        if (step[0] == CANCEL) myoedge_cancel(&controller.prompts, &model);
        if (step[0] == UNDO || step[0] == FORGET) myoedge_go_back(&controller.prompts, &model, step[0] == FORGET);
#endif
    }
    return 0;
}
