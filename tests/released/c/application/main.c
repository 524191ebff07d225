/* The second release's examples/firmware/main.c, as a user has copied it. */
#include "hand_tap.h"

static hand_state_t state;
static volatile int16_t adc[HAND_CHANNELS]; /* Your board's ADC goes here, */
static volatile int16_t grip;               /* and its motor here. */

int main(void)
{
    hand_init(&state);
    for (;;) {
        int16_t frame[HAND_CHANNELS];
        hand_decision_t decision;
        int channel;
        for (channel = 0; channel < HAND_CHANNELS; channel++) frame[channel] = adc[channel];
        myoedge_tap_frame(&state, frame);
        if (!hand_push(&state, frame, &decision)) continue;
        if (decision.action >= 0) grip = decision.action;
        myoedge_tap_decision(&decision);
    }
}
