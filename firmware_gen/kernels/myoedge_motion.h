/* Joint angles and features from a six-axis IMU.
 * A tilt is in 2^-16 turns and a tracked angle in 2^-32, so both wrap as angles do; a step is the angle turned
 * in one sample. Angles that leave this file are in hundredths of a degree. */
#ifndef MYOEDGE_MOTION_H
#define MYOEDGE_MOTION_H

#include "myoedge_base.h"

/* The words of one sensor's state. */
enum {
    MYOEDGE_IMU_LIFE,   /* decisions for which the last sample still counts, plus one; 0 once it has lapsed */
    MYOEDGE_IMU_ANGLE,
    MYOEDGE_IMU_BIAS,   /* the gyroscope's step at rest */
    MYOEDGE_IMU_WEIGHT, /* gravity's share of a new angle in 2^-16, at most 2^15; 0 while there is no angle */
    MYOEDGE_IMU_AGE,    /* tilts seen while the weight falls */
    MYOEDGE_IMU_COUNT,  /* samples in this period, which the words below describe */
    MYOEDGE_IMU_FIRST_TILT,
    MYOEDGE_IMU_FIRST_RATE,
    MYOEDGE_IMU_MOVED,
    MYOEDGE_IMU_MEAN_STEP,
    MYOEDGE_IMU_DRIFT,  /* gravity's mean pull */
    MYOEDGE_IMU_WORDS
};

#define MYOEDGE_IMU_STILL_TILT 182u /* one degree */

typedef struct {
    uint32_t step_factor; /* a sample's turn, in 2^-32 turns, is (counts * step_factor) >> step_shift */
    uint8_t step_shift;
    uint8_t period_shift; /* the bias is revised every 2^period_shift samples */
    int32_t weight;       /* where gravity's share of each new angle settles, Q16 */
    int32_t weakest;      /* less acceleration than this, in counts, tells no tilt; at least 1 */
    int32_t still_rate;   /* a rate that changes by more counts than this is movement */
    int32_t largest_bias; /* in 2^-32 turns a sample; below 2^26 */
} myoedge_tuning_t;

/* 4096 * low / high, rounded down, for low <= high and 0 < high <= 2^15. */
MYOEDGE_INLINE uint32_t myoedge_ratio(uint32_t low, uint32_t high)
{
#if MYOEDGE_DSP
    return (low << 12) / high;
#else
    /* Long division, with the remainder in the top half of a word and the quotient entering at the bottom. */
    uint32_t both = low << 16;
    const uint32_t divisor = high << 16, taken = divisor - 1u;
    uint_fast8_t bit;
    if (low == high) return 4096u;
    for (bit = 0; bit < 12u; bit++) {
        both <<= 1;
        if (both >= divisor) both -= taken;
    }
    return both & 0xFFFu;
#endif
}

/* atan2(side, up) from 0 to 65535, within 0.11 degrees; -1 if both are below `weakest`. |side|, |up| <= 2^15.
 * In the first octant, atan t is about t pi/4 + t (1 - t) (0.2447 + 0.0663 t). */
MYOEDGE_INLINE int32_t myoedge_tilt(int32_t side, int32_t up, int32_t weakest)
{
    const uint32_t across = (uint32_t)(side < 0 ? -side : side), along = (uint32_t)(up < 0 ? -up : up);
    const uint32_t high = across > along ? across : along;
    uint32_t ratio, angle;
    if (high < (uint32_t)weakest) return -1;
    ratio = myoedge_ratio(across + along - high, high);
    angle = 2u * ratio + ((((ratio * (4096u - ratio)) >> 8) * (2552u + ((692u * ratio) >> 12))) >> 16);
    if (across > along) angle = 16384u - angle;
    if (up < 0) angle = 32768u - angle;
    return (int32_t)((side < 0 ? 0u - angle : angle) & 0xFFFFu);
}

/* Six zeros are what a sleeping or absent sensor gives. */
MYOEDGE_INLINE bool myoedge_imu_answered(const int16_t *x)
{
    return x[0] || x[1] || x[2] || x[3] || x[4] || x[5];
}

/* Ends a period. At rest the mean step is the bias; in movement, an eighth of gravity's pull is put down to it. */
MYOEDGE_INLINE void myoedge_imu_revise_bias(int32_t *s, int32_t tilt, int32_t largest)
{
    const uint16_t turned = (uint16_t)((uint32_t)(tilt - s[MYOEDGE_IMU_FIRST_TILT]) + MYOEDGE_IMU_STILL_TILT);
    const bool still = !s[MYOEDGE_IMU_MOVED] && turned <= 2u * MYOEDGE_IMU_STILL_TILT;
    const int32_t bias = still ? s[MYOEDGE_IMU_MEAN_STEP] : s[MYOEDGE_IMU_BIAS] - (s[MYOEDGE_IMU_DRIFT] >> 3);
    s[MYOEDGE_IMU_BIAS] = myoedge_clamp(bias, -largest, largest);
    s[MYOEDGE_IMU_COUNT] = 0;
}

/* One sample of the complementary filter. A period's sums are of terms already divided by its length, so they
 * fit. After a silence the angle starts again from gravity, and the bias is kept. */
MYOEDGE_INLINE void myoedge_imu_track(int32_t *s, int32_t tilt, int32_t rate, const myoedge_tuning_t *tuning)
{
    const int32_t step = (int32_t)((uint32_t)rate * tuning->step_factor) >> tuning->step_shift;
    const int32_t weight = s[MYOEDGE_IMU_WEIGHT];
    uint32_t angle;
    int32_t change;
    if (!weight) {
        if (tilt < 0) return;
        s[MYOEDGE_IMU_ANGLE] = (int32_t)((uint32_t)tilt << 16);
        s[MYOEDGE_IMU_WEIGHT] = 32768L;
        s[MYOEDGE_IMU_AGE] = 1;
        s[MYOEDGE_IMU_COUNT] = 0;
        return;
    }
    if (!s[MYOEDGE_IMU_COUNT]) {
        s[MYOEDGE_IMU_FIRST_TILT] = tilt;
        s[MYOEDGE_IMU_FIRST_RATE] = rate;
        s[MYOEDGE_IMU_MOVED] = s[MYOEDGE_IMU_MEAN_STEP] = s[MYOEDGE_IMU_DRIFT] = 0;
    }
    angle = (uint32_t)s[MYOEDGE_IMU_ANGLE] + (uint32_t)step - (uint32_t)s[MYOEDGE_IMU_BIAS];
    if (tilt >= 0) {
        const int32_t pull = (int16_t)(uint16_t)((uint32_t)tilt - (angle >> 16)) * weight;
        angle += (uint32_t)pull;
        if (weight == tuning->weight) {
            s[MYOEDGE_IMU_DRIFT] += pull >> tuning->period_shift;
        } else { /* At first the weight falls as 1/n, which averages the tilts so far. */
            const int32_t age = ++s[MYOEDGE_IMU_AGE];
            if (!(age & (age - 1))) s[MYOEDGE_IMU_WEIGHT] = myoedge_clamp(weight >> 1, tuning->weight, weight);
        }
    }
    s[MYOEDGE_IMU_ANGLE] = (int32_t)angle;
    change = rate - s[MYOEDGE_IMU_FIRST_RATE];
    if (tilt < 0 || change > tuning->still_rate || change < -tuning->still_rate) s[MYOEDGE_IMU_MOVED] = 1;
    s[MYOEDGE_IMU_MEAN_STEP] += step >> tuning->period_shift;
    if (++s[MYOEDGE_IMU_COUNT] >> tuning->period_shift) myoedge_imu_revise_bias(s, tilt, tuning->largest_bias);
}

/* Exponential means, with 8 fraction bits, of the six values and of each rate's distance from its mean.
 * A shift of 0 starts them afresh. All stay within 2^23. */
MYOEDGE_INLINE void myoedge_imu_smooth(int32_t *means, const int16_t *x, uint8_t shift)
{
    uint_fast8_t axis;
    for (axis = 0; axis < 3u; axis++, means++, x++) {
        const int32_t rate = (int32_t)x[3] * 256;
        int32_t distance;
        means[0] += ((int32_t)x[0] * 256 - means[0]) >> shift;
        means[3] += (rate - means[3]) >> shift;
        distance = rate > means[3] ? rate - means[3] : means[3] - rate;
        if (distance > 0x7FFF00L) distance = 0x7FFF00L;
        means[6] += (distance - means[6]) >> shift;
    }
}

/* Call once for each decision: it ages the sensor's last sample. `offset` is in 2^-16 turns. */
MYOEDGE_INLINE int16_t myoedge_imu_angle(int32_t *s, uint16_t offset)
{
    const int32_t turns = (int16_t)(uint16_t)(((uint32_t)s[MYOEDGE_IMU_ANGLE] >> 16) + offset);
    if (s[MYOEDGE_IMU_LIFE] && !--s[MYOEDGE_IMU_LIFE]) s[MYOEDGE_IMU_WEIGHT] = 0;
    return s[MYOEDGE_IMU_WEIGHT] ? (int16_t)((turns * 1125 + 1024) >> 11) : (int16_t)MYOEDGE_NO_ANGLE;
}

/* first - second, the short way round. */
MYOEDGE_INLINE int16_t myoedge_angle_between(int16_t first, int16_t second)
{
    const int32_t angle = (int32_t)first - second;
    if (first == MYOEDGE_NO_ANGLE || second == MYOEDGE_NO_ANGLE) return MYOEDGE_NO_ANGLE;
    return (int16_t)(angle >= 18000 ? angle - 36000L : angle < -18000 ? angle + 36000L : angle);
}

/* A sensor's nine features, or those of the table `neutral` while it is silent. Follows myoedge_imu_angle. */
MYOEDGE_INLINE void myoedge_imu_features(const int32_t *s, const int32_t *means, const int16_t *neutral, int16_t *out)
{
    uint_fast8_t i;
    for (i = 0; i < 9u; i++) out[i] = s[MYOEDGE_IMU_LIFE] ? (int16_t)(means[i] >> 8) : myoedge_read_i16(neutral + i);
}

#endif
