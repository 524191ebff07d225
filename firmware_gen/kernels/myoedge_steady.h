/* From each window's scores to an action, judged over time.
 *
 * Every class but the present action gathers evidence, as in a CUSUM test: its lead over the action, less a
 * drift. The first to pass its threshold takes over. Odds are natural-log odds in eighths. Levels are log2 of
 * the amplitude in 256ths. Distances are in 256ths of the one that is usual in training. */
#ifndef MYOEDGE_STEADY_H
#define MYOEDGE_STEADY_H

#include "myoedge_control.h"

#define MYOEDGE_CERTAIN 25600 /* 100 per cent, Q8: the unit of confidence and support */

/* What was learnt. The pointers are to tables. */
typedef struct {
    const int16_t *profiles;   /* [classes][classes]: the odds about their mean, while each class is held */
    const int16_t *strictness; /* [classes]: 65536 over the usual mean distance from that; at most 16384 */
    const int16_t *handicaps;  /* [classes]: odds that are taken off each class; 0 to 255 */
    int16_t classes;
    uint16_t per_class;        /* 32768 / classes */
    int16_t rest;              /* with no rest class, `classes`: one more state, which is no action */
    uint8_t shift;
    uint16_t factor;           /* from a shifted gap between scores to odds, Q15 */
    int16_t floor;             /* with no rest class, a level below this is no action */
    bool profiles_in_ram;      /* then there is only the best class's, as a teachable model has it */
} myoedge_patterns_t;

MYOEDGE_INLINE int16_t myoedge_profile(const myoedge_patterns_t *patterns, const int16_t *entry)
{
    return patterns->profiles_in_ram ? *entry : myoedge_read_i16(entry);
}

/* A model's thresholds and tuned numbers. Pass a constant, so that they compile to immediates. */
typedef struct {
    /* Evidence. Each is at most 15000, so that it stays within int16. */
    int16_t start, release;             /* what a gesture needs, and what rest needs */
    int16_t switch_penalty;             /* the most that a gesture needs on top, when another was the last */
    int16_t penalty_rise, penalty_fall; /* its change with each decision of a gesture, and of rest */
    int16_t cusum_drift;                /* taken off all evidence at each decision; below 256 */
    int16_t rival_limit;                /* a gesture is no action while a rival has more than this */
    int16_t gesture_lead, rest_lead;    /* the most that a window adds; at most 1000 */
    int16_t trailing_shift;             /* a gesture also loses its gap to the best class, shifted down by this */
    int16_t slow_rate, quick_rate;      /* the weight of a new value in a running mean, Q8 */
    int16_t limit;                      /* of a gap in odds, and of a level; at most 8191 */
    /* A relaxing arm passes through other gestures. Odds for each halving of the amplitude: */
    int16_t fall_favours_rest, fall_penalty; /* below its recent mean: for rest, and against other gestures */
    int16_t quiet_favours_none;              /* below the floor: for no action, with no rest class */
    int16_t fall_limit;                      /* the largest fall of the level that counts */
    int16_t start_distance, near_distance, distance_limit;
    int16_t distance_penalty;      /* odds against other gestures, for each usual distance beyond near */
    int16_t far_distance;          /* no gesture is an action while the smoothed distance is above this */
    int16_t start_confidence;
    int16_t least_rest_confidence; /* rest with less is no action */
    int16_t least_support;         /* a gesture with less is given up, so that none can latch */
} myoedge_steadying_t;

/* The places in the int16 state. All zero is the reset state. */
enum {
    MYOEDGE_STEADY_STARTED,
    MYOEDGE_STEADY_PRESENT,
    MYOEDGE_STEADY_LAST_GESTURE,
    MYOEDGE_STEADY_PENALTY,
    MYOEDGE_STEADY_DISTANCE,
    MYOEDGE_STEADY_CONFIDENCE, /* a quick running mean of whether the action is the best class */
    MYOEDGE_STEADY_SUPPORT,    /* a slow one */
    MYOEDGE_STEADY_EVIDENCE /* and on: one for each class, and for the state after them if there is no rest */
};

/* The mean over the classes of values from 0 to 16382, from their sum. */
MYOEDGE_INLINE int16_t myoedge_steady_mean(const myoedge_patterns_t *patterns, uint32_t sum)
{
    return (int16_t)((sum * patterns->per_class) >> 15);
}

/* 256 part / whole, rounded down, for part < whole < 2^15. Some cores have no divider. */
MYOEDGE_INLINE int16_t myoedge_steady_share(unsigned part, unsigned whole)
{
    unsigned share = 1;
    while (share < 256) {
        part <<= 1;
        share <<= 1;
        if (part >= whole) {
            part -= whole;
            share++;
        }
    }
    return (int16_t)(share - 256);
}

MYOEDGE_INLINE uint16_t myoedge_steady_size(int x) { return (uint16_t)(x < 0 ? -x : x); }

/* Moves a running mean towards a value. Neither is negative. */
MYOEDGE_NOINLINE void myoedge_steady_average(int16_t *mean, int16_t value, int16_t rate)
{
    *mean = (int16_t)(*mean + (((int32_t)(int16_t)(value - *mean) * rate) >> 8));
}

/* Writes each class's odds, where the best has 0, and returns how far below 0 their sum is. */
MYOEDGE_INLINE uint32_t myoedge_odds_of(const int32_t *scores, int16_t n, int16_t best, uint8_t shift, uint16_t factor,
                                       uint16_t limit, int16_t *odds)
{
    uint32_t sum = 0;
    int i;
    for (i = 0; i < n; i++) {
        uint32_t gap = ((uint32_t)scores[best] - (uint32_t)scores[i]) >> shift;
        gap = ((uint32_t)(uint16_t)(gap < 65535U ? gap : 65535U) * factor) >> 15;
        odds[i] = (int16_t)-(int16_t)(gap < limit ? gap : limit);
        sum += (uint16_t)-odds[i];
    }
    return sum;
}

/* A class's profile, from the scores at its mean. */
MYOEDGE_INLINE void myoedge_profile_of(const int32_t *scores, int16_t n, uint8_t shift, uint16_t factor, uint16_t limit,
                                       int16_t *profile)
{
    const uint32_t sum = myoedge_odds_of(scores, n, myoedge_best(scores, n), shift, factor, limit, profile);
    const int16_t mean = (int16_t)((sum * (32768U / (uint16_t)n)) >> 15);
    while (n--) profile[n] = (int16_t)(profile[n] + mean);
}

/* Writes each class's odds, less its handicap, and returns how unlike its best class the window is.
 * Odds that are larger than the profile are first shrunk to its size, so that a hard squeeze is not far. */
MYOEDGE_INLINE int16_t myoedge_steady_odds(const myoedge_patterns_t *patterns, const myoedge_steadying_t *rule,
                                           const int32_t *scores, int16_t best, int16_t *odds)
{
    const int16_t n = patterns->classes;
    const int16_t *profile = patterns->profiles + (patterns->profiles_in_ram ? 0 : (uint16_t)best * (uint16_t)n);
    const uint32_t most = (uint16_t)rule->distance_limit;
    uint32_t sum, usual_sum = 0, distance;
    int16_t mean, size, usual, shrink = 256;
    int i;
    sum = myoedge_odds_of(scores, n, best, patterns->shift, patterns->factor, (uint16_t)rule->limit, odds);
    mean = myoedge_steady_mean(patterns, sum);
    MYOEDGE_NO_UNROLL
    for (i = 0, sum = 0; i < n; i++) {
        sum += myoedge_steady_size(odds[i] + mean);
        usual_sum += myoedge_steady_size(myoedge_profile(patterns, &profile[i]));
    }
    size = myoedge_steady_mean(patterns, sum);
    usual = myoedge_steady_mean(patterns, usual_sum);
    if (size > usual) shrink = myoedge_steady_share((unsigned)usual, (unsigned)size);
    MYOEDGE_NO_UNROLL
    for (i = 0, sum = 0; i < n; i++) {
        const int shape = (int)(((int32_t)(int16_t)(odds[i] + mean) * shrink) >> 8);
        sum += myoedge_steady_size(shape - myoedge_profile(patterns, &profile[i]));
        odds[i] = (int16_t)(odds[i] - myoedge_read_i16(&patterns->handicaps[i]));
    }
    distance = (uint16_t)myoedge_read_i16(&patterns->strictness[best]);
    distance = (distance * (uint16_t)myoedge_steady_mean(patterns, sum)) >> 8;
    return (int16_t)(distance < most ? distance : most);
}

/* Adds a window to the evidence. Of the classes that then have enough, the one with most wins.
 * Odds lie from -8446 to 9215 and the penalty below 5100, so every sum fits a 16-bit int. */
MYOEDGE_INLINE int16_t myoedge_steady_weigh(const myoedge_steadying_t *rule, int16_t *state, const int16_t *odds,
                                            int16_t states, int16_t rest, int best, int gesture_penalty)
{
    int16_t *evidence = state + MYOEDGE_STEADY_EVIDENCE;
    const int present = state[MYOEDGE_STEADY_PRESENT];
    int i, winner = present, most = 0;
    MYOEDGE_NO_UNROLL
    for (i = 0; i < states; i++) {
        int gain = odds[i] - odds[present], needed = rule->release;
        if (i == present) continue;
        if (i == rest) {
            if (gain > rule->rest_lead) gain = rule->rest_lead;
        } else {
            if (gain > rule->gesture_lead) gain = rule->gesture_lead;
            gain -= gesture_penalty + ((best - odds[i]) >> rule->trailing_shift);
            needed = rule->start + (i == state[MYOEDGE_STEADY_LAST_GESTURE] ? 0 : state[MYOEDGE_STEADY_PENALTY]);
        }
        gain += evidence[i] - rule->cusum_drift;
        evidence[i] = (int16_t)(gain > 0 ? gain : 0);
        if (gain > needed && gain > most) {
            winner = i;
            most = gain;
        }
    }
    return (int16_t)winner;
}

/* One decision: returns the action, or -1, and sets its confidence in per cent.
 * `choice` is the first class with the highest score, and `odds` is scratch for classes + 1 values.
 * No gesture gains from a window that is `rejected`.
 * To start afresh, as after a fault, clear state[MYOEDGE_STEADY_STARTED]. */
MYOEDGE_INLINE int16_t myoedge_steady(const myoedge_patterns_t *patterns, const myoedge_steadying_t *rule,
                                      int16_t *state, int32_t *mean_level, int16_t *odds, const int32_t *scores,
                                      int16_t choice, int32_t level, bool rejected, uint8_t *confidence)
{
    const int16_t rest = patterns->rest, distance = myoedge_steady_odds(patterns, rule, scores, choice, odds);
    const bool has_rest = rest < patterns->classes;
    const int16_t states = (int16_t)(patterns->classes + !has_rest);
    int16_t *evidence = state + MYOEDGE_STEADY_EVIDENCE, fall, winner, agreed;
    int i, best, penalty, switch_penalty, rival = 0;
    bool forget = !state[MYOEDGE_STEADY_STARTED], sure;

    level = myoedge_clamp(level, -rule->limit, rule->limit);
    if (forget) {
        /* Volatile, so that no compiler turns the loop into a call to memset. */
        MYOEDGE_NO_UNROLL
        for (i = 0; i < states; i++) ((volatile int16_t *)evidence)[i] = 0;
        state[MYOEDGE_STEADY_STARTED] = 1;
        state[MYOEDGE_STEADY_PRESENT] = state[MYOEDGE_STEADY_LAST_GESTURE] = rest;
        state[MYOEDGE_STEADY_PENALTY] = 0;
        state[MYOEDGE_STEADY_DISTANCE] = rule->start_distance;
        state[MYOEDGE_STEADY_CONFIDENCE] = rule->start_confidence;
        state[MYOEDGE_STEADY_SUPPORT] = MYOEDGE_CERTAIN;
        *mean_level = level * 256;
    }
    fall = (int16_t)myoedge_clamp((*mean_level >> 8) - level, 0, rule->fall_limit);
    *mean_level += ((level * 256 - *mean_level) * rule->slow_rate) >> 8;
    myoedge_steady_average(&state[MYOEDGE_STEADY_DISTANCE], distance, rule->quick_rate);

    if (!has_rest) {
        const int32_t quiet = (rule->quiet_favours_none * (patterns->floor - level)) >> 8;
        odds[rest] = (int16_t)myoedge_clamp(quiet, -rule->limit, rule->limit);
    }
    odds[rest] = (int16_t)(odds[rest] + (((int32_t)rule->fall_favours_rest * fall) >> 8));
    MYOEDGE_NO_UNROLL
    for (i = 1, best = odds[0]; i < states; i++) best = odds[i] > best ? odds[i] : best;
    penalty = distance > rule->near_distance ? distance - rule->near_distance : 0;
    penalty = (int)(((int32_t)rule->fall_penalty * fall + (int32_t)rule->distance_penalty * penalty) >> 8);
    penalty += rejected ? rule->gesture_lead : 0;
    winner = myoedge_steady_weigh(rule, state, odds, states, rest, best, penalty);

    /* A change to rest keeps the rivals' evidence, because a switch between gestures may pass through rest. */
    switch_penalty = state[MYOEDGE_STEADY_PENALTY];
    forget = winner != state[MYOEDGE_STEADY_PRESENT] && winner != rest;
    if (forget) {
        if (state[MYOEDGE_STEADY_PRESENT] == rest && winner != state[MYOEDGE_STEADY_LAST_GESTURE]) switch_penalty = 0;
        state[MYOEDGE_STEADY_LAST_GESTURE] = winner;
    }
    if (winner != state[MYOEDGE_STEADY_PRESENT]) {
        state[MYOEDGE_STEADY_CONFIDENCE] = rule->start_confidence;
        state[MYOEDGE_STEADY_SUPPORT] = MYOEDGE_CERTAIN;
    }
    state[MYOEDGE_STEADY_PRESENT] = winner;
    evidence[winner] = 0;
    MYOEDGE_NO_UNROLL
    for (i = 0; i < states; i++) {
        if (forget) ((volatile int16_t *)evidence)[i] = 0;
        if (evidence[i] > rival) rival = evidence[i];
    }

    agreed = odds[winner] == best ? MYOEDGE_CERTAIN : 0;
    myoedge_steady_average(&state[MYOEDGE_STEADY_CONFIDENCE], agreed, rule->quick_rate);
    myoedge_steady_average(&state[MYOEDGE_STEADY_SUPPORT], agreed, rule->slow_rate);
    if (winner == rest) {
        switch_penalty = switch_penalty > rule->penalty_fall ? switch_penalty - rule->penalty_fall : 0;
        sure = has_rest && state[MYOEDGE_STEADY_CONFIDENCE] >= rule->least_rest_confidence;
    } else {
        switch_penalty += rule->penalty_rise;
        if (switch_penalty > rule->switch_penalty) switch_penalty = rule->switch_penalty;
        sure = state[MYOEDGE_STEADY_SUPPORT] >= rule->least_support;
        state[MYOEDGE_STEADY_STARTED] = sure;
        sure = sure && rival <= rule->rival_limit && state[MYOEDGE_STEADY_DISTANCE] <= rule->far_distance;
    }
    state[MYOEDGE_STEADY_PENALTY] = (int16_t)switch_penalty;
    *confidence = (uint8_t)(sure ? (state[MYOEDGE_STEADY_CONFIDENCE] + 128) >> 8 : 0);
    return sure ? winner : -1;
}

#endif
