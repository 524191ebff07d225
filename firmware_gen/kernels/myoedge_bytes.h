/* What the kernels that multiply by tables of bytes share. */
#ifndef MYOEDGE_BYTES_H
#define MYOEDGE_BYTES_H

#include "myoedge_base.h"

/* For a long loop with a short body. clang runs out of registers if it unrolls one for Thumb-1. */
#if defined(__clang__) && defined(__thumb__) && !defined(__thumb2__)
#define MYOEDGE_UNROLL_SOME MYOEDGE_NO_UNROLL
#elif defined(__clang__)
#define MYOEDGE_UNROLL_SOME _Pragma("clang loop unroll_count(8)")
#else
#define MYOEDGE_UNROLL_SOME MYOEDGE_UNROLL
#endif

#if MYOEDGE_DSP
/* Bytes 0 and 2 of a word, and bytes 1 and 3, as two int16. */
MYOEDGE_INLINE int32_t myoedge_even_bytes(int32_t word)
{
    __asm__("uxtb16 %0, %1" : "=r"(word) : "r"(word));
    return word;
}

MYOEDGE_INLINE int32_t myoedge_odd_bytes(int32_t word)
{
    __asm__("uxtb16 %0, %1, ror #8" : "=r"(word) : "r"(word));
    return word;
}
#endif

#endif
