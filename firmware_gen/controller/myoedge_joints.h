/* Motion: each joint moves towards its target, within its speed, its soft start and its end stops.
 * Angles are in hundredths of a degree, at most 360,000. Positions and moves are in 256ths of those. */
#ifndef MYOEDGE_JOINTS_H
#define MYOEDGE_JOINTS_H

#include "myoedge_base.h"

#define MYOEDGE_KEEP  (-1) /* in place of a target: leave this joint where it is */
#define MYOEDGE_SLACK (-1) /* in place of a joint's angle: it is not driven */

/* The columns of `limits`. Reaches are moves in one decision, from 1 to 2^29. */
enum {
    MYOEDGE_REACH,       /* at full speed */
    MYOEDGE_GAIN,        /* the most by which a move may exceed the one before: the soft start */
    MYOEDGE_FAULT_REACH, /* on the way to the fault's pose */
    MYOEDGE_PULSE,       /* at 0 degrees, in 2^-19 microseconds. Every pulse is below 2^31. */
    MYOEDGE_SLOPE,       /* the pulse's change for each hundredth of a degree */
    MYOEDGE_LOW_STOP,
    MYOEDGE_HIGH_STOP,
    MYOEDGE_LIMITS
};

/* Its tables are in flash. */
typedef struct {
    const int32_t *limits; /* [count][MYOEDGE_LIMITS] */
    const int32_t *start;  /* [count]: the pose at power-up */
    uint16_t stagger;      /* steps from one joint's waking to the next one's; times count, < 2^16 */
    uint8_t count;
} myoedge_joints_plan_t;

typedef struct {
    int32_t position, move;
} myoedge_joint_t;

/* What the joints share. */
typedef struct {
    uint16_t awake; /* steps since the first joint woke, until the last one does */
    uint8_t is_slack;
} myoedge_joints_t;

MYOEDGE_INLINE int32_t myoedge_joint_limit(const myoedge_joints_plan_t plan, uint8_t joint, uint8_t column)
{
    return myoedge_read_i32(plan.limits + joint * MYOEDGE_LIMITS + column);
}

/* As at power-up: in the start pose, with only the first joint awake. */
MYOEDGE_INLINE void myoedge_joints_restart(const myoedge_joints_plan_t plan, myoedge_joints_t *all, myoedge_joint_t *joints)
{
    uint8_t i;
    all->awake = 0;
    for (i = 0; i < plan.count; i++) {
        /* Volatile, so that no compiler turns the loop into a call to memset. */
        volatile myoedge_joint_t *joint = joints + i;
        joint->position = myoedge_read_i32(plan.start + i) << 8;
        joint->move = 0;
    }
}

/* After a restart: carry on from these angles, unless a joint is slack. */
MYOEDGE_INLINE void myoedge_joints_place(const myoedge_joints_plan_t plan, myoedge_joints_t *all, myoedge_joint_t *joints,
                                         const int32_t *angles)
{
    uint8_t i;
    for (i = 0; i < plan.count; i++) {
        if (angles[i] == MYOEDGE_SLACK) return;
    }
    for (i = 0; i < plan.count; i++) {
        joints[i].position = myoedge_clamp(angles[i], myoedge_joint_limit(plan, i, MYOEDGE_LOW_STOP),
                                           myoedge_joint_limit(plan, i, MYOEDGE_HIGH_STOP)) << 8;
    }
    all->awake = (uint16_t)(plan.stagger * (plan.count - 1u));
}

/* The first part of each step. True if the joints may now move. If not, `changed` says whether an angle may have
 * changed, or a joint is yet to wake. A slack joint may be anywhere, so it begins again as at power-up. */
MYOEDGE_INLINE bool myoedge_joints_ready(const myoedge_joints_plan_t plan, myoedge_joints_t *all, myoedge_joint_t *joints,
                                         bool slack, bool *changed)
{
    if (slack || all->is_slack) {
        *changed = slack != all->is_slack;
        all->is_slack = slack;
        myoedge_joints_restart(plan, all, joints);
        return false;
    }
    *changed = all->awake < (uint16_t)(plan.stagger * (plan.count - 1u));
    if (*changed) all->awake++;
    return !*changed;
}

/* One move towards a target. A move and a gain are each at most 2^29, so their sum fits. */
MYOEDGE_INLINE void myoedge_joint_move(myoedge_joint_t *joint, int32_t target, int32_t reach, int32_t gain)
{
    const int32_t gap = target == MYOEDGE_KEEP ? 0 : (target << 8) - joint->position;
    const int32_t before = gap < 0 ? -joint->move : joint->move;
    const int32_t ramp = (before > 0 ? before : 0) + gain;
    if (ramp < reach) reach = ramp;
    joint->move = myoedge_clamp(gap, -reach, reach);
    joint->position += joint->move;
}

MYOEDGE_INLINE int32_t myoedge_joint_angle(const myoedge_joints_plan_t plan, const myoedge_joints_t *all,
                                           const myoedge_joint_t *joints, uint8_t joint)
{
    if (all->is_slack || all->awake < (uint16_t)(joint * plan.stagger)) return MYOEDGE_SLACK;
    return (joints[joint].position + 128) >> 8;
}

#endif
