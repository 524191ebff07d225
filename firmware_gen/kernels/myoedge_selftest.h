/* A signal and a checksum that Python can make too, for a model's self-test. */
#ifndef MYOEDGE_SELFTEST_H
#define MYOEDGE_SELFTEST_H

#include "myoedge_base.h"

/* Noise within +-2^(15 - shift) about the centre, kept inside int16. */
MYOEDGE_INLINE int16_t myoedge_noise(uint32_t *seed, int32_t centre, uint8_t shift)
{
    *seed = (uint32_t)(*seed * 1664525UL + 1013904223UL);
    return (int16_t)myoedge_clamp(centre + ((int32_t)*seed >> 16 >> shift), -32768L, 32767);
}

/* FNV-1a, a word at a time. */
MYOEDGE_INLINE uint32_t myoedge_mix(uint32_t sum, int32_t value)
{
    return (uint32_t)((sum ^ (uint32_t)value) * 16777619UL);
}

#endif
