/* The little of CMSIS-Core that CMSIS-DSP's biquads need, which its source package does not carry. */
#include <arm_acle.h>
#include <stdint.h>

#define __STATIC_INLINE      static inline
#define __STATIC_FORCEINLINE static inline __attribute__((always_inline))
#define __CLZ                __builtin_clz
#define __ASM                __asm__

#ifdef __ARM_FEATURE_DSP
#define __SMLAD(a, b, sum)      __smlad(a, b, sum)
#define __SMUAD(a, b)           __smuad(a, b)
#define __SMUADX(a, b)          __smuadx(a, b)
#define __SSAT(x, bits)         __ssat(x, bits)
#define __PKHBT(low, high, by) \
    ({ uint32_t r; __asm__("pkhbt %0, %1, %2, lsl %3" : "=r"(r) : "r"(low), "r"(high), "I"(by)); r; })
#else
#define __SSAT(x, bits) \
    ({ const int32_t v = (x), top = (1 << ((bits) - 1)) - 1; v > top ? top : v < ~top ? ~top : v; })
#endif
