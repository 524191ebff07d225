/* The integer operations that small cores lack, for a compiler that is run without its own library. */
#include <stdint.h>

#if defined(__arm__)
#define NAME(arm, other) arm
#else
#define NAME(arm, other) other
#endif

#define LOW(x)          ((uint32_t)(x))
#define HIGH(x)         ((uint32_t)((uint64_t)(x) >> 32))
#define JOIN(high, low) ((uint64_t)(uint32_t)(high) << 32 | (uint32_t)(low))

uint64_t NAME(__aeabi_lmul, __muldi3)(uint64_t a, uint64_t b)
{
    uint32_t a0 = LOW(a) & 0xFFFF, a1 = LOW(a) >> 16, b0 = LOW(b) & 0xFFFF, b1 = LOW(b) >> 16;
    uint32_t low = a0 * b0, middle = a1 * b0 + (low >> 16), other = a0 * b1 + (middle & 0xFFFF);
    uint32_t high = a1 * b1 + (middle >> 16) + (other >> 16) + HIGH(a) * LOW(b) + LOW(a) * HIGH(b);
    return JOIN(high, other << 16 | (low & 0xFFFF));
}

uint64_t NAME(__aeabi_llsl, __ashldi3)(uint64_t x, int n)
{
    return n >= 32 ? JOIN(LOW(x) << (n - 32), 0) : JOIN(HIGH(x) << n | LOW(x) >> 1 >> (31 - n), LOW(x) << n);
}

uint64_t NAME(__aeabi_llsr, __lshrdi3)(uint64_t x, int n)
{
    return n >= 32 ? HIGH(x) >> (n - 32) : JOIN(HIGH(x) >> n, LOW(x) >> n | HIGH(x) << 1 << (31 - n));
}

uint64_t NAME(__aeabi_lasr, __ashrdi3)(uint64_t x, int n)
{
    int32_t high = (int32_t)HIGH(x);
    return n >= 32 ? JOIN(high >> 31, high >> (n - 32)) : JOIN(high >> n, LOW(x) >> n | HIGH(x) << 1 << (31 - n));
}

int __clzsi2(uint32_t x)
{
    static const uint8_t zeros[16] = {4, 3, 2, 2, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0};
    int n = 28;
    if (x >> 16) x >>= 16, n -= 16;
    if (x >> 8) x >>= 8, n -= 8;
    if (x >> 4) x >>= 4, n -= 4;
    return n + zeros[x];
}

int __clzdi2(uint64_t x) { return HIGH(x) ? __clzsi2(HIGH(x)) : 32 + __clzsi2(LOW(x)); }
int __ctzsi2(uint32_t x) { return 31 - __clzsi2(x & -x); }

/* Long division, one bit of the quotient at a time. The remainder is left in `n`. */
#define DIVIDE(type, n, d, quotient)                                   \
    do {                                                               \
        type bit = 1;                                                  \
        while (d && d <= n >> 4) d <<= 4, bit <<= 4;                   \
        while (d && d <= n >> 1) d <<= 1, bit <<= 1;                   \
        for (quotient = 0; bit; bit >>= 1, d >>= 1)                    \
            if (n >= d) n -= d, quotient |= bit;                       \
    } while (0)

uint64_t __udivmoddi4(uint64_t n, uint64_t d, uint64_t *remainder)
{
    uint64_t quotient;
    DIVIDE(uint64_t, n, d, quotient);
    *remainder = n;
    return quotient;
}

uint64_t __divmoddi4(int64_t n, int64_t d, uint64_t *remainder)
{
    uint64_t quotient = __udivmoddi4(n < 0 ? -(uint64_t)n : (uint64_t)n, d < 0 ? -(uint64_t)d : (uint64_t)d, remainder);
    if (n < 0) *remainder = -*remainder;
    return (n ^ d) < 0 ? -quotient : quotient;
}

#if defined(__arm__)
/* The quotient goes back in r0 and the remainder in r1, as the halves of one value do. */
uint64_t __aeabi_uidivmod(uint32_t n, uint32_t d)
{
    uint32_t quotient;
    DIVIDE(uint32_t, n, d, quotient);
    return JOIN(n, quotient);
}

uint64_t __aeabi_idivmod(int32_t n, int32_t d)
{
    uint64_t both = __aeabi_uidivmod(n < 0 ? -(uint32_t)n : (uint32_t)n, d < 0 ? -(uint32_t)d : (uint32_t)d);
    return JOIN(n < 0 ? -HIGH(both) : HIGH(both), (n ^ d) < 0 ? -LOW(both) : LOW(both));
}

uint64_t __aeabi_uidiv(uint32_t n, uint32_t d) __attribute__((alias("__aeabi_uidivmod")));
uint64_t __aeabi_idiv(int32_t n, int32_t d) __attribute__((alias("__aeabi_idivmod")));

/* These return the remainder in r2 and r3, which C cannot. */
#define WITH_REMAINDER(name, worker)                                                                     \
    __attribute__((naked)) void name(void)                                                               \
    {                                                                                                    \
        __asm__("push {r4, lr}\n sub sp, #16\n add r4, sp, #8\n str r4, [sp]\n bl " #worker "\n"         \
                "ldr r2, [sp, #8]\n ldr r3, [sp, #12]\n add sp, #16\n pop {r4, pc}");                    \
    }
WITH_REMAINDER(__aeabi_uldivmod, __udivmoddi4)
WITH_REMAINDER(__aeabi_ldivmod, __divmoddi4)
#else
uint64_t __udivdi3(uint64_t n, uint64_t d) { return __udivmoddi4(n, d, &n); }
uint64_t __divdi3(int64_t n, int64_t d) { return __divmoddi4(n, d, (uint64_t *)&n); }
uint64_t __umoddi3(uint64_t n, uint64_t d) { return __udivmoddi4(n, d, &n), n; }
int64_t __moddi3(int64_t n, int64_t d) { return __divmoddi4(n, d, (uint64_t *)&n), n; }
#endif
