/* The controller: all that is decided after the model. Include it in one file, through NAME_controller.h.
 *
 * A port brings it frames, time and pins, and defines the functions that are declared first here. Times are the low 16
 * bits of a count of milliseconds. Nothing here waits, or may be called from an interrupt. */
#ifndef MYOEDGE_CONTROLLER_H
#define MYOEDGE_CONTROLLER_H

#include "myoedge_base.h"
#include "myoedge_events.h"

typedef MYOEDGE_MODEL(state_t) myoedge_model_t;

/* Something has happened: `kind` is a MYOEDGE_EVENT_. This must not call the controller. */
static void myoedge_on_event(uint8_t kind, int16_t value, int16_t detail);

#ifdef MYOEDGE_JOINTS
/* The actuator port. Angles are in hundredths of a degree. `read` gives MYOEDGE_SLACK if it cannot tell. */
static void myoedge_actuator_write(uint8_t joint, int32_t angle);
static int32_t myoedge_actuator_read(uint8_t joint);
static void myoedge_actuator_disable(uint8_t joint);
#endif

#if MYOEDGE_MODEL_CONSTANT(TEACHABLE)
/* The store. `keep` begins to save the model's parameters, which stay as they are while it `is_busy`. `previous` copies
 * those from before the last save; if it is false, an undo returns to the parameters that were exported. */
static void myoedge_store_keep(const myoedge_model_t *model);
static bool myoedge_store_is_busy(void);
static bool myoedge_store_previous(MYOEDGE_MODEL(parameters_t) *parameters);

#include "myoedge_button.h"
#include "myoedge_prompts.h"
#endif

#define MYOEDGE_NO_DECISION (-2) /* in place of an action, until the first decision */

/* All of the controller's memory. Its members are private, but for `prompts`, which lessons are ordered through. */
typedef struct {
#ifdef MYOEDGE_JOINTS
    myoedge_joint_t joints[MYOEDGE_JOINTS];
    myoedge_hand_t hand;
#endif
#if MYOEDGE_MODEL_CONSTANT(TEACHABLE)
    myoedge_prompts_t prompts;
    myoedge_button_t button;
#endif
    uint16_t heard_ms;      /* the last frame came; or, in a silence, the hand last stepped */
    myoedge_resume_t left;  /* sound decisions before the safe state ends */
    myoedge_action_t action;
    unsigned reason : 6, at_fault : 1, is_silent : 1;
} myoedge_controller_t;

/* The first reason for the present safe state: a MYOEDGE_REASON_. */
MYOEDGE_INLINE uint8_t myoedge_controller_reason(const myoedge_controller_t *controller) { return (uint8_t)controller->reason; }

/* A MYOEDGE_STATE_. The safe state overrules a lesson. */
MYOEDGE_INLINE uint8_t myoedge_controller_state(const myoedge_controller_t *controller)
{
    if (controller->reason) return MYOEDGE_STATE_SAFE;
#if MYOEDGE_MODEL_CONSTANT(TEACHABLE)
    if (myoedge_holds_hand(controller->prompts.phase)) return MYOEDGE_STATE_TEACHING;
#endif
    return controller->action == MYOEDGE_NO_DECISION ? MYOEDGE_STATE_STARTING : MYOEDGE_STATE_RUNNING;
}

#ifdef MYOEDGE_JOINTS
/* In hundredths of a degree, or MYOEDGE_SLACK. */
MYOEDGE_NOINLINE int32_t myoedge_controller_angle(const myoedge_controller_t *controller, uint8_t joint)
{
    return myoedge_joint_angle(MYOEDGE_SERVOS(plan)().joints, &controller->hand.all, controller->joints, joint);
}

/* Give the actuator every joint again, as after it has lost its power. */
MYOEDGE_NOINLINE void myoedge_controller_write(const myoedge_controller_t *controller)
{
    uint8_t joint;
    for (joint = 0; joint < MYOEDGE_JOINTS; joint++) {
        const int32_t angle = myoedge_controller_angle(controller, joint);
        if (angle == MYOEDGE_SLACK) myoedge_actuator_disable(joint);
        else myoedge_actuator_write(joint, angle);
    }
}
#endif

/* The supervisor has one way into the safe state, which keeps its first reason, and one way out. */
MYOEDGE_INLINE void myoedge_supervise(myoedge_controller_t *controller, uint8_t fault)
{
    if (fault) {
        if (!controller->reason) controller->reason = fault & 63u;
        controller->left = MYOEDGE_PLAN_RESUME;
    } else if (controller->left) {
        controller->left--;
    } else {
        controller->reason = MYOEDGE_REASON_NONE;
    }
}

/* One step of the supervisor and the hand. The hand moves first, so that no report holds it up. */
MYOEDGE_NOINLINE void myoedge_controller_step(myoedge_controller_t *controller, uint8_t fault, myoedge_action_t action,
                                              uint16_t speed)
{
    const uint8_t was = (uint8_t)controller->reason;
#ifdef MYOEDGE_JOINTS
    const uint8_t grip = controller->hand.grip;
    int16_t pose = action;
#endif
    myoedge_supervise(controller, fault);
#if MYOEDGE_MODEL_CONSTANT(TEACHABLE)
    if (myoedge_holds_hand(controller->prompts.phase)) {
        action = -1;
#ifdef MYOEDGE_JOINTS
        pose = controller->prompts.gesture, speed = MYOEDGE_TOP_SPEED;
        if (controller->prompts.phase != MYOEDGE_EVENT_HOLD || pose == MYOEDGE_PLAN_REST || pose == MYOEDGE_SERVOS(plan)().next_grip)
            pose = MYOEDGE_HOME;
#endif
    }
#endif
#ifdef MYOEDGE_JOINTS
    if (myoedge_hand_move(MYOEDGE_SERVOS(plan)(), &controller->hand, controller->joints, pose, speed, controller->reason != 0))
        myoedge_controller_write(controller);
#else
    (void)speed;
#endif
    if (controller->reason != was) myoedge_on_event(was ? MYOEDGE_EVENT_RESUMED : MYOEDGE_EVENT_SAFE, controller->reason, 0);
    if (controller->reason) action = -1;
    if (controller->action != action) myoedge_on_event(MYOEDGE_EVENT_ACTION, controller->action = action, 0);
#ifdef MYOEDGE_JOINTS
    if (controller->hand.grip != grip) myoedge_on_event(MYOEDGE_EVENT_GRIP, controller->hand.grip, 0);
#endif
}

/* A fault that no decision carries. For one that lasts, call this between every two decisions. */
MYOEDGE_NOINLINE void myoedge_controller_fail(myoedge_controller_t *controller, uint8_t reason)
{
    if (controller->reason) controller->left = MYOEDGE_PLAN_RESUME;
    else myoedge_controller_step(controller, reason, -1, 0);
#if MYOEDGE_MODEL_CONSTANT(TEACHABLE)
    if (myoedge_is_prompt(controller->prompts.phase) && (reason == MYOEDGE_REASON_SILENCE || reason == MYOEDGE_REASON_ADC))
        myoedge_prompts_enter(&controller->prompts, MYOEDGE_EVENT_FAULTY, controller->prompts.gesture, -1);
#endif
}

/* Call it first. The joints start where the actuator says that they are. A restart by a watchdog is a fault. */
MYOEDGE_INLINE void myoedge_controller_begin(myoedge_controller_t *controller, uint16_t now_ms, bool restarted)
{
#ifdef MYOEDGE_JOINTS
    int32_t angles[MYOEDGE_JOINTS];
    uint8_t joint;
    for (joint = 0; joint < MYOEDGE_JOINTS; joint++) angles[joint] = myoedge_actuator_read(joint);
    myoedge_hand_init(MYOEDGE_SERVOS(plan)(), &controller->hand, controller->joints);
    myoedge_joints_place(MYOEDGE_SERVOS(plan)().joints, &controller->hand.all, controller->joints, angles);
#endif
#if MYOEDGE_MODEL_CONSTANT(TEACHABLE)
    controller->prompts.phase = 0;
    myoedge_button_init(&controller->button, now_ms);
#endif
    controller->heard_ms = now_ms;
    controller->left = 0;
    controller->action = MYOEDGE_NO_DECISION;
    controller->reason = MYOEDGE_REASON_NONE;
    controller->at_fault = controller->is_silent = false;
    myoedge_on_event(MYOEDGE_EVENT_RESET, restarted, 0);
    if (restarted) myoedge_controller_fail(controller, MYOEDGE_REASON_WATCHDOG);
#ifdef MYOEDGE_JOINTS
    myoedge_controller_write(controller); /* Only now, so that a hand which is to be slack gets no pulse. */
#endif
}

/* Call it in every loop, and say whether a frame has come. While none does, the clock steps the hand to its safe state. */
MYOEDGE_INLINE void myoedge_controller_tick(myoedge_controller_t *controller, uint16_t now_ms, bool heard)
{
    const uint16_t silent_ms = (uint16_t)(now_ms - controller->heard_ms);
    if (heard) {
        controller->heard_ms = now_ms;
        controller->is_silent = false;
    } else if (!controller->is_silent) {
        if (silent_ms <= MYOEDGE_PLAN_SILENCE_MS) return;
        controller->heard_ms = now_ms;
        controller->is_silent = true;
        myoedge_on_event(MYOEDGE_EVENT_SILENCE, 0, 0);
        myoedge_controller_fail(controller, MYOEDGE_REASON_SILENCE);
#ifdef MYOEDGE_JOINTS
    } else if (silent_ms >= MYOEDGE_PLAN_STEP_MS) {
        controller->heard_ms = (uint16_t)(controller->heard_ms + MYOEDGE_PLAN_STEP_MS);
        myoedge_controller_step(controller, MYOEDGE_REASON_SILENCE, -1, 0);
#endif
    }
}

/* In place of up to MYOEDGE_PLAN_BRIDGED lost frames, push the last one again. Call this after a longer loss. */
MYOEDGE_INLINE void myoedge_controller_gap(myoedge_controller_t *controller, myoedge_model_t *model, uint16_t frames)
{
    const myoedge_observer_t observer = model->observer;
#if MYOEDGE_MODEL_CONSTANT(TEACHABLE)
    MYOEDGE_MODEL(restart)(model);
#else
    MYOEDGE_MODEL(init)(model);
#endif
    model->observer = observer;
    myoedge_on_event(MYOEDGE_EVENT_GAP, (int16_t)(frames < 0x7FFF ? frames : 0x7FFF), 0);
    myoedge_controller_fail(controller, MYOEDGE_REASON_GAP);
}

/* Take one decision of the model. Where faults are ignored, the label stands in for the action, at full speed. */
MYOEDGE_INLINE void myoedge_controller_decide(myoedge_controller_t *controller, myoedge_model_t *model,
                                              const MYOEDGE_MODEL(decision_t) *decision)
{
    const bool fault = decision->fault != 0, ignored = fault && !MYOEDGE_PLAN_HEEDS_FAULTS;
    if (controller->at_fault != fault) {
        controller->at_fault = fault;
        myoedge_on_event(fault ? MYOEDGE_EVENT_FAULT : MYOEDGE_EVENT_SOUND, decision->fault, (int16_t)decision->fault_channel);
    }
#if MYOEDGE_MODEL_CONSTANT(TEACHABLE)
    myoedge_prompts_step(&controller->prompts, model);
#else
    (void)model;
#endif
    myoedge_controller_step(controller, fault && !ignored ? MYOEDGE_REASON_SENSOR : MYOEDGE_REASON_NONE,
                            (myoedge_action_t)(ignored ? decision->label : decision->action), ignored ? MYOEDGE_TOP_SPEED : decision->speed);
}

#if MYOEDGE_MODEL_CONSTANT(TEACHABLE)
/* Call it in every loop, with the button's level. It gives the LED's: lit during a prompt, and then blinking.
 * One press teaches every gesture, and two a new one. Three teach the first class, and so on. */
MYOEDGE_INLINE bool myoedge_controller_button(myoedge_controller_t *controller, myoedge_model_t *model, bool is_down,
                                              uint16_t now_ms)
{
    myoedge_prompts_t *prompts = &controller->prompts;
    const int8_t order = myoedge_button_take(&controller->button, is_down, now_ms, myoedge_is_prompt(prompts->phase));
    if (order > 0) myoedge_teach(prompts, model, (int16_t)(order == 1 ? MYOEDGE_ALL : order == 2 ? myoedge_spare_slot(model) : order - 3));
    else if (order == MYOEDGE_ORDER_CANCEL) myoedge_cancel(prompts, model);
    else if (order) myoedge_go_back(prompts, model, order == MYOEDGE_ORDER_FORGET);
    if (myoedge_button_would_undo(&controller->button, now_ms) || prompts->phase == MYOEDGE_EVENT_HOLD) return true;
    if (prompts->phase < MYOEDGE_EVENT_LEARNT) return false;
    if (prompts->phase > MYOEDGE_EVENT_LEARNT && prompts->phase <= MYOEDGE_EVENT_CANCELLED) return (now_ms & MYOEDGE_FAST_BLINK_MS) != 0;
    return (now_ms & MYOEDGE_SLOW_BLINK_MS) != 0;
}
#endif

#endif
