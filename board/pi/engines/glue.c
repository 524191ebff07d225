/* What Python calls in a model generated under the name "live". */
#include "live.h"

#ifdef _WIN32
#define EXPORT __declspec(dllexport)
#else
#define EXPORT
#endif

EXPORT uint32_t engine_state_bytes(void) { return sizeof(live_state_t); }

EXPORT bool engine_self_test(live_state_t *state) { return live_self_test_in(state); }

EXPORT void engine_reset(live_state_t *state) { live_init(state); }

/* `at` counts from the first of these frames. Each decision adds a row to `out`: the frames taken, label,
 * speed, scores and angles. Returns how many rows there are. */
EXPORT int32_t engine_feed(live_state_t *state, const int16_t *frames, int32_t count, const int16_t *imu,
                           const int64_t *at, int32_t samples, int32_t *out)
{
    live_decision_t decision;
    int32_t rows = 0;
    for (int32_t frame = 1; frame <= count; frame++, frames += LIVE_CHANNELS) {
#if LIVE_IMU_VALUES
        for (; samples && *at < frame; samples--, at++, imu += LIVE_IMU_VALUES) live_imu(state, imu);
#else
        (void)imu, (void)at, (void)samples;
#endif
        if (!live_push(state, frames, &decision)) continue;
        rows++;
        *out++ = frame;
        *out++ = decision.label;
        *out++ = decision.speed;
        for (int each = 0; each < LIVE_CLASSES; each++) *out++ = decision.scores[each];
#if LIVE_IMU_VALUES
        for (int each = 0; each < LIVE_ANGLES; each++) *out++ = decision.angles[each];
#endif
    }
    return rows;
}
