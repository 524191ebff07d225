/* What Python calls in a hand generated under the name "live". */
#include "live_servos.h"

int hand_bytes(void) { return sizeof(live_servos_t); }

void hand_init(live_servos_t *servos) { live_servos_init(servos); }

void hand_place(live_servos_t *servos, const int32_t *angles) { live_servos_place(servos, angles); }

int hand_step(live_servos_t *servos, int action, int speed, int fault)
{
    return live_servos_step(servos, (int16_t)action, (uint16_t)speed, fault);
}

int hand_angle(const live_servos_t *servos, int servo) { return live_servos_angle(servos, (uint8_t)servo); }

int hand_pulse_us(const live_servos_t *servos, int servo) { return live_servos_pulse_us(servos, (uint8_t)servo); }

int hand_ticks(const live_servos_t *servos, int servo) { return live_servos_ticks(servos, (uint8_t)servo); }

int hand_safe(const live_servos_t *servos) { return live_servos_safe(servos); }

int hand_grip(const live_servos_t *servos) { return live_servos_grip(servos); }
