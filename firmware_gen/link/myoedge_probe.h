/* Reading the counter, and measuring the stack that a call uses. */
#ifndef MYOEDGE_PROBE_H
#define MYOEDGE_PROBE_H

#include "myoedge_base.h"
#include "myoedge_port.h"

/* The deepest stack that is looked for. */
#ifndef MYOEDGE_LINK_STACK_BYTES
#define MYOEDGE_LINK_STACK_BYTES 4096
#endif

/* One copy, which never straddles a page, so every reading costs the same. No work moves across it. */
#if defined(__GNUC__) && !defined(__AVR__)
__attribute__((aligned(32)))
#endif
MYOEDGE_NOINLINE uint32_t myoedge_now(void)
{
#if defined(__GNUC__)
    __asm__ volatile("" ::: "memory");
#endif
    return myoedge_port_counter();
}

/* The lowest address that the calling function uses. 0 on other cores, which keep live data below it. */
MYOEDGE_INLINE uintptr_t myoedge_stack_pointer(void)
{
    uintptr_t sp = 0;
#if defined(__AVR__)
    __asm__ volatile("in %A0, __SP_L__\n\tin %B0, __SP_H__" : "=r"(sp));
    sp++;
#elif defined(__GNUC__) && (defined(__arm__) || defined(__aarch64__))
    __asm__ volatile("mov %0, sp" : "=r"(sp));
#elif defined(__GNUC__) && defined(__riscv)
    __asm__ volatile("mv %0, sp" : "=r"(sp));
#elif defined(__GNUC__) && defined(__x86_64__)
    __asm__ volatile("mov %%rsp, %0" : "=r"(sp));
#endif
    return sp;
}

#if defined(__AVR__)
typedef uint8_t myoedge_paint_t;
#else
typedef uint32_t myoedge_paint_t;
#endif
#define MYOEDGE_PAINT ((myoedge_paint_t)0xA5C35A96UL)

/* Fills the free stack with a pattern, and returns how many bytes that took. Call the subject next. */
MYOEDGE_INLINE uint32_t myoedge_stack_paint(void)
{
    uintptr_t sp = myoedge_stack_pointer();
    uint32_t room = sp ? myoedge_port_stack_room(sp) : 0;
    volatile myoedge_paint_t *p;
    room = (room < MYOEDGE_LINK_STACK_BYTES ? room : MYOEDGE_LINK_STACK_BYTES) & ~(uint32_t)3;
    for (p = (myoedge_paint_t *)(sp - (uintptr_t)room); (uintptr_t)p < sp; p++) *p = MYOEDGE_PAINT;
    return room;
}

/* In the function that painted: how much of the pattern has gone. */
MYOEDGE_INLINE uint32_t myoedge_stack_used(uint32_t room)
{
    uintptr_t sp = myoedge_stack_pointer();
    const volatile myoedge_paint_t *p = (const myoedge_paint_t *)(sp - (uintptr_t)room);
    while ((uintptr_t)p < sp && *p == MYOEDGE_PAINT) p++;
    return (uint32_t)(sp - (uintptr_t)p);
}

#endif
