/* The memory functions that a compiler may call, for images with no C library. */
#include <stddef.h>
#include <stdint.h>

typedef uint32_t __attribute__((may_alias)) word_t;

/* Stops the compiler from turning a loop back into a call of the function that holds it. */
#define OPAQUE(p) __asm__("" : "+r"(p))

void *memset(void *memory, int value, size_t n)
{
    uint8_t *p = memory;
    if (!((uintptr_t)p & 3))
        for (; n >= 4; n -= 4, p += 4) {
            *(word_t *)p = (uint8_t)value * 0x01010101UL;
            OPAQUE(p);
        }
    while (n--) {
        *p++ = (uint8_t)value;
        OPAQUE(p);
    }
    return memory;
}

void *memcpy(void *memory, const void *source, size_t n)
{
    uint8_t *p = memory;
    const uint8_t *q = source;
    if (!(((uintptr_t)p | (uintptr_t)q) & 3))
        for (; n >= 4; n -= 4, p += 4, q += 4) {
            *(word_t *)p = *(const word_t *)q;
            OPAQUE(p);
        }
    while (n--) {
        *p++ = *q++;
        OPAQUE(p);
    }
    return memory;
}

void *memmove(void *memory, const void *source, size_t n)
{
    uint8_t *p = memory;
    const uint8_t *q = source;
    if ((uintptr_t)p - (uintptr_t)q >= n) return memcpy(memory, source, n); /* which copies upwards */
    while (n--) {
        p[n] = q[n];
        OPAQUE(p);
    }
    return memory;
}

#if defined(__arm__) && defined(__clang__)
#define ARM_NAMES(suffix)                                                                 \
    void __aeabi_memcpy##suffix(void *p, const void *q, size_t n) { memcpy(p, q, n); }    \
    void __aeabi_memmove##suffix(void *p, const void *q, size_t n) { memmove(p, q, n); }  \
    void __aeabi_memset##suffix(void *p, size_t n, int value) { memset(p, value, n); }    \
    void __aeabi_memclr##suffix(void *p, size_t n) { memset(p, 0, n); }
ARM_NAMES()
ARM_NAMES(4)
ARM_NAMES(8)
#endif
