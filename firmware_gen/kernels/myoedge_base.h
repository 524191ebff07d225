/* What differs between compilers and cores. Define MYOEDGE_PLAIN to turn every fast path off. */
#ifndef MYOEDGE_BASE_H
#define MYOEDGE_BASE_H

#include "myoedge_types.h"

/* C leaves these two to the compiler. Every kernel needs them, so a compiler that differs stops here. */
typedef char myoedge_needs_arithmetic_shift[((int32_t)-3 >> 1) == -2 ? 1 : -1];
typedef char myoedge_needs_wrapping_cast[(int32_t)0xFFFFFFFFUL == -1 ? 1 : -1];

#define MYOEDGE_TOP_SPEED 1000 /* of a decision */

#if defined(__GNUC__)
#define MYOEDGE_INLINE   static inline __attribute__((always_inline, unused))
#define MYOEDGE_NOINLINE static __attribute__((noinline, unused))
#define MYOEDGE_RARELY(x) __builtin_expect(!!(x), 0)
#else
#define MYOEDGE_INLINE   static inline
#define MYOEDGE_NOINLINE static
#define MYOEDGE_RARELY(x) (x)
#endif

#if defined(__GNUC__) && !defined(__AVR__) /* where padding would only waste RAM */
#define MYOEDGE_ALIGNED __attribute__((aligned(4)))
#else
#define MYOEDGE_ALIGNED
#endif

#if defined(__clang__)
#define MYOEDGE_UNROLL    _Pragma("clang loop unroll(full)")
#define MYOEDGE_NO_UNROLL _Pragma("clang loop unroll(disable)")
#elif defined(__GNUC__) && __GNUC__ >= 8 && !defined(__AVR__)
#define MYOEDGE_UNROLL    _Pragma("GCC unroll 8")
#define MYOEDGE_NO_UNROLL
#else
#define MYOEDGE_UNROLL
#define MYOEDGE_NO_UNROLL
#endif

/* Packed 16-bit instructions: Cortex-M4, M7 and M33. */
#if defined(__GNUC__) && defined(__ARM_FEATURE_DSP) && defined(__thumb2__) && !defined(__ARM_BIG_ENDIAN) && \
    !defined(MYOEDGE_PLAIN)
#define MYOEDGE_DSP 1
#else
#define MYOEDGE_DSP 0
#endif

/* Eight low registers and no long multiply: Cortex-M0 and M0+. */
#if defined(__GNUC__) && defined(__thumb__) && !defined(__thumb2__) && !defined(MYOEDGE_PLAIN)
#define MYOEDGE_THUMB1 1
#else
#define MYOEDGE_THUMB1 0
#endif

/* Whether assembly may ask for several high registers there. At -Os, as Arduino's cores build, gcc offers only r12. */
#if MYOEDGE_THUMB1 && (defined(__clang__) || !defined(__OPTIMIZE_SIZE__))
#define MYOEDGE_THUMB1_HIGH 1
#else
#define MYOEDGE_THUMB1_HIGH 0
#endif

/* Tables stay in flash. On AVR that is another address space, so all reads go through these. */
#if defined(__AVR__)
#include <avr/pgmspace.h>
#define MYOEDGE_TABLE PROGMEM
MYOEDGE_INLINE uint8_t myoedge_read_u8(const uint8_t *p) { return pgm_read_byte(p); }
MYOEDGE_INLINE uint16_t myoedge_read_u16(const uint16_t *p) { return pgm_read_word(p); }
MYOEDGE_INLINE uint32_t myoedge_read_u32(const uint32_t *p) { return pgm_read_dword(p); }
#else
#if defined(TEENSYDUINO) && defined(__IMXRT1062__) && !defined(MYOEDGE_TABLES_IN_RAM)
/* A Teensy 4 copies all other constants into its RAM. That is quicker to read, if there is room. */
#define MYOEDGE_TABLE MYOEDGE_ALIGNED __attribute__((section(".progmem")))
#else
#define MYOEDGE_TABLE MYOEDGE_ALIGNED
#endif
MYOEDGE_INLINE uint8_t myoedge_read_u8(const uint8_t *p) { return *p; }
MYOEDGE_INLINE uint16_t myoedge_read_u16(const uint16_t *p) { return *p; }
MYOEDGE_INLINE uint32_t myoedge_read_u32(const uint32_t *p) { return *p; }
#endif
MYOEDGE_INLINE int8_t myoedge_read_i8(const int8_t *p) { return (int8_t)myoedge_read_u8((const uint8_t *)p); }
MYOEDGE_INLINE int16_t myoedge_read_i16(const int16_t *p) { return (int16_t)myoedge_read_u16((const uint16_t *)p); }
MYOEDGE_INLINE int32_t myoedge_read_i32(const int32_t *p) { return (int32_t)myoedge_read_u32((const uint32_t *)p); }

MYOEDGE_INLINE int32_t myoedge_clamp(int32_t x, int32_t low, int32_t high)
{
    return x < low ? low : x > high ? high : x;
}

/* The stores are volatile, so that no compiler turns the loop into a call to memcpy. */
MYOEDGE_INLINE void myoedge_copy(volatile int16_t *to, const int16_t *from, uint16_t n)
{
    for (; n >= 4; n = (uint16_t)(n - 4), to += 4, from += 4) {
        to[0] = from[0];
        to[1] = from[1];
        to[2] = from[2];
        to[3] = from[3];
    }
    while (n--) *to++ = *from++;
}

#if MYOEDGE_DSP
/* Two int16 or four int8 values as one word, from any address. */
MYOEDGE_INLINE int32_t myoedge_load_word(const void *p)
{
    typedef struct __attribute__((packed, may_alias)) { int32_t word; } unaligned_t;
    return ((const unaligned_t *)p)->word;
}

/* The nearest int16. A shift of x before it joins the same instruction. */
MYOEDGE_INLINE int32_t myoedge_ssat16(int32_t x)
{
#if defined(__clang__) || __GNUC__ >= 10
    return (int32_t)__builtin_arm_ssat(x, 16);
#else
    __asm__("ssat %0, #16, %0" : "+r"(x));
    return x;
#endif
}

/* sum + a.low * b.low + a.high * b.high */
MYOEDGE_INLINE int32_t myoedge_smlad(int32_t a, int32_t b, int32_t sum)
{
    int32_t result;
    __asm__("smlad %0, %1, %2, %3" : "=r"(result) : "r"(a), "r"(b), "r"(sum));
    return result;
}
#endif

#endif
