/* The hand: a pose for each action is the source of the joints' targets, and a servo's pulse follows from its angle. */
#ifndef MYOEDGE_SERVOS_H
#define MYOEDGE_SERVOS_H

#include "myoedge_joints.h"

#define MYOEDGE_HOME        (-2) /* in place of an action: go to the start pose, as a lesson does between its prompts */
#define MYOEDGE_MICROSECOND 524288UL /* in the unit of MYOEDGE_PULSE */

#define MYOEDGE_ON_FAULT_POSE  0
#define MYOEDGE_ON_FAULT_HOLD  1
#define MYOEDGE_ON_FAULT_SLACK 2

/* The first rows of `poses`. */
enum { MYOEDGE_START_POSE, MYOEDGE_FAULT_POSE };

/* A planned hand. Its tables are in flash. */
typedef struct {
    myoedge_joints_plan_t joints;
    const int32_t *poses; /* [rows][joints], all within the end stops */
    const uint16_t *rows; /* [grips][classes]: each gesture's row of `poses` */
    int16_t classes, next_grip, rest;
    uint8_t grips, latch, on_fault;
    bool proportional;
} myoedge_hand_plan_t;

typedef struct {
    myoedge_joints_t all;
    uint8_t grip;
    uint8_t latch; /* rises while the action is `next_grip`, which counts again once this is back at 0 */
} myoedge_hand_t;

MYOEDGE_INLINE void myoedge_hand_init(const myoedge_hand_plan_t plan, myoedge_hand_t *hand, myoedge_joint_t *joints)
{
    hand->grip = hand->latch = hand->all.is_slack = 0;
    myoedge_joints_restart(plan.joints, &hand->all, joints);
}

/* One contraction changes the grip once, though its action may drop out for a moment: the gesture counts again once it
 * has been gone for half as long as it was held. "No action" does not show that, except in a model with no rest class. */
MYOEDGE_INLINE void myoedge_hand_change_grip(const myoedge_hand_plan_t plan, myoedge_hand_t *hand, int16_t action)
{
    if (plan.next_grip < 0) return;
    if (action == plan.next_grip) {
        if (!hand->latch && ++hand->grip == plan.grips) hand->grip = 0;
        if (hand->latch < plan.latch) hand->latch++;
    } else if (action >= 0 || plan.rest < 0) {
        hand->latch = (uint8_t)(hand->latch > 2 ? hand->latch - 2 : 0);
    }
}

/* One step, towards the action's pose or the safe state. True if an angle may have changed, or a joint is yet to wake. */
MYOEDGE_INLINE bool myoedge_hand_move(const myoedge_hand_plan_t plan, myoedge_hand_t *hand, myoedge_joint_t *joints,
                                      int16_t action, uint16_t speed, bool safe)
{
    const uint8_t count = plan.joints.count;
    const int32_t *pose = 0;
    int16_t share = 1024; /* of full speed, in 1024ths */
    bool moved;
    uint8_t i;

    if (safe) {
        if (plan.on_fault == MYOEDGE_ON_FAULT_POSE) pose = plan.poses + MYOEDGE_FAULT_POSE * count;
    } else {
        if (action == MYOEDGE_HOME) pose = plan.poses + MYOEDGE_START_POSE * count;
        if (action >= plan.classes) action = -1;
        myoedge_hand_change_grip(plan, hand, action);
        if (action >= 0) {
            pose = plan.poses + myoedge_read_u16(plan.rows + hand->grip * plan.classes + action) * count;
            if (plan.proportional && action != plan.rest && speed < MYOEDGE_TOP_SPEED) share = (int16_t)((int32_t)speed * 1049 >> 10);
        }
    }
    if (!myoedge_joints_ready(plan.joints, &hand->all, joints, safe && plan.on_fault == MYOEDGE_ON_FAULT_SLACK, &moved)) return moved;
    for (i = 0; i < count; i++) {
        int32_t reach = myoedge_joint_limit(plan.joints, i, MYOEDGE_REACH), gain = myoedge_joint_limit(plan.joints, i, MYOEDGE_GAIN);
        if (safe) reach = gain = myoedge_joint_limit(plan.joints, i, MYOEDGE_FAULT_REACH);
        else reach = (reach >> 10) * share + ((reach & 1023) * share >> 10); /* in two parts, to stay in 32 bits */
        myoedge_joint_move(joints + i, pose ? myoedge_read_i32(pose + i) : MYOEDGE_KEEP, reach, gain);
        if (joints[i].move) moved = true;
    }
    return moved;
}

/* A servo's pulse for an angle, to the nearest `unit`. 0 where slack. */
MYOEDGE_INLINE uint16_t myoedge_servo_pulse(const myoedge_joints_plan_t plan, uint8_t servo, int32_t angle, uint32_t unit)
{
    const int32_t pulse =
        myoedge_joint_limit(plan, servo, MYOEDGE_PULSE) + myoedge_joint_limit(plan, servo, MYOEDGE_SLOPE) * angle;
    return (uint16_t)(angle == MYOEDGE_SLACK ? 0 : ((uint32_t)pulse + unit / 2) / unit);
}

#endif
