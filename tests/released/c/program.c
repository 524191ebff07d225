/* A user's program on the whole released interface of a model named "hand" that has IMUs.
 * Each record on standard input is a flag, a frame and an IMU sample, which counts if the flag is set. */
#include <stdio.h>
#include "hand.h"

static const char *const names[] = HAND_LABELS;
static unsigned long heard[MYOEDGE_STAGES];

static void observe(uint8_t stage, uint16_t lane, const int16_t *values, uint16_t count)
{
    (void)lane, (void)values;
    heard[stage] += count;
}

int main(void)
{
    static hand_state_t pushed, stepped;
    static int16_t record[1 + HAND_CHANNELS + HAND_IMU_VALUES], step[HAND_STEP][HAND_CHANNELS];
    const myoedge_observer_t observer = observe;
    hand_decision_t out, other = {0};
    long frames = 0;
    int i;
    if (!hand_self_test() || !hand_self_test_in(&pushed)) return 1;
    hand_init(&pushed);
    hand_init(&stepped);
    hand_observe(&pushed, observer);
    printf("%08lx %lu %d %d %d %d %d %d %d\n", HAND_FINGERPRINT, HAND_RATE_MILLIHZ, HAND_WINDOW, HAND_FEATURES,
           HAND_LANES, HAND_BLOCK % HAND_CHUNK, HAND_CLASS_FIST, HAND_CLASS_OPEN, HAND_CLASS_REST);
    while (fread(record, sizeof record, 1, stdin) == 1) {
        if (record[0]) hand_imu(&pushed, record + 1 + HAND_CHANNELS), hand_imu(&stepped, record + 1 + HAND_CHANNELS);
        for (i = 0; i < HAND_CHANNELS; i++) step[frames % HAND_STEP][i] = record[1 + i];
        if (++frames % HAND_STEP == 0) hand_step(&stepped, step[0], &other);
        if (!hand_push(&pushed, record + 1, &out)) continue;
        printf("%s %d %u %lu", out.label < 0 ? "" : names[out.label], other.label, out.speed, (unsigned long)out.power);
        for (i = 0; i < HAND_CLASSES; i++) printf(" %ld", (long)out.scores[i]);
        for (i = 0; i < HAND_ANGLES; i++) printf(" %d", out.angles[i] == MYOEDGE_NO_ANGLE ? 0 : out.angles[i]);
        printf("\n");
    }
    printf("%lu %lu %lu %lu %lu\n", heard[MYOEDGE_STAGE_FILTER], heard[MYOEDGE_STAGE_FEATURES],
           heard[MYOEDGE_STAGE_CLASSIFIER], heard[MYOEDGE_STAGE_CONTROL], heard[MYOEDGE_STAGE_MOTION]);
    return 0;
}
