/* Types that every myoedge model shares. */
#ifndef MYOEDGE_TYPES_H
#define MYOEDGE_TYPES_H

#include <stdbool.h>
#include <stdint.h>

/* The stages that an observer hears of, and the values that come with each. */
#define MYOEDGE_STAGE_FILTER     0 /* some filtered samples of one lane */
#define MYOEDGE_STAGE_FEATURES   1 /* the scaled features, or nothing after work on their sums */
#define MYOEDGE_STAGE_CLASSIFIER 2 /* nothing: the scores are in the decision */
#define MYOEDGE_STAGE_CONTROL    3 /* nothing: the label is in the decision */
#define MYOEDGE_STAGE_MOTION     4 /* the joint angles at a decision, or nothing after an IMU sample */
#define MYOEDGE_STAGES           5

/* In place of a joint angle, which is in hundredths of a degree, while its IMU is silent. */
#define MYOEDGE_NO_ANGLE (-32767 - 1)

/* What init leaves in a state's `initialised`. */
#define MYOEDGE_INITIALISED 0xA5

/* The health stage's part of a state, beside its arrays. */
typedef struct {
    uint16_t frame;   /* of the present period */
    uint16_t suspect; /* the channel that is looked at closely, from 1; 0 is none */
    uint16_t hold;    /* periods until the fault ends */
    uint16_t clipped; /* periods in a row in which an envelope was clipped */
    uint16_t fault_channel;
    uint8_t fault;
    uint8_t probe;     /* the next one */
    uint8_t begun;     /* a whole period has passed */
    uint8_t was_noisy; /* the suspect was, in the last period */
} myoedge_health_t;

/* Called each time a stage has done some work, so the time since the last call belongs to `stage`. */
typedef void (*myoedge_observer_t)(uint8_t stage, uint16_t lane, const int16_t *values, uint16_t count);

#endif
