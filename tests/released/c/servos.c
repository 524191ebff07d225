/* A user's program on the second release's decision and on all of hand_servos.h. Frames come on standard input. */
#include <stdio.h>
#include "hand.h"
#include "hand_servos.h"

static void show(const hand_servos_t *servos, bool moved)
{
    uint8_t i;
    printf(" | %d %d %d", moved, hand_servos_safe(servos), hand_servos_grip(servos));
    for (i = 0; i < HAND_SERVOS; i++) {
        const int32_t angle = hand_servos_angle(servos, i);
        printf(" %ld %u %u", angle == MYOEDGE_SLACK ? -1L : (long)angle, hand_servos_pulse_us(servos, i),
               hand_servos_ticks(servos, i));
    }
    printf("\n");
}

#define ONE(member)         printf(" %ld", (long)out.member);
#define EACH(array, length) for (i = 0; i < length; i++) ONE(array[i])

int main(void)
{
    static hand_state_t state;
    static hand_servos_t servos;
    const int32_t angles[HAND_SERVOS] = {1234, 17000};
    const myoedge_hand_plan_t plan = hand_servos_plan();
    int16_t frame[HAND_CHANNELS];
    hand_decision_t out = {0};
    bool moved;
    int i;
    hand_init(&state);
    hand_servos_init(&servos);
    printf("%08lx %d %d %d %ld", HAND_SERVOS_FINGERPRINT, HAND_SERVOS, plan.rest, plan.next_grip, (long)MYOEDGE_SLACK);
    show(&servos, false);
    while (fread(frame, sizeof frame, 1, stdin) == 1) {
        if (!hand_push(&state, frame, &out)) continue;
        printf("%d %d %u %u %u %u", out.label, out.action, out.speed, out.confidence, out.fault, out.fault_channel);
        show(&servos, hand_servos_follow(&servos, out.label, out.action, out.speed, out.fault));
    }
    HAND_FIRST_MEMBERS(ONE, EACH)
    hand_servos_init(&servos);
    hand_servos_place(&servos, angles);
    show(&servos, false);
    for (i = 0; i < 3; i++) show(&servos, hand_servos_step(&servos, HAND_CLASS_FIST, 500, false));
    for (i = 0; i < 3; i++) show(&servos, hand_servos_step(&servos, MYOEDGE_HOME, 1000, false));
    do show(&servos, moved = hand_servos_step(&servos, -1, 0, true));
    while (moved);
    return 0;
}
