/* Reset and the vector table of any Cortex-M. No interrupt is used. */
#include "memory.h"

static void halt(void)
{
    for (;;) {}
}

void _start(void)
{
#if defined(__ARM_FP)
    *(volatile uint32_t *)0xE000ED88 |= 0xFUL << 20; /* CPACR: allow the FPU */
    __asm__ volatile("dsb\n\tisb");
#endif
    myoedge_prepare_memory();
    main();
    halt();
}

__attribute__((section(".vectors"), used)) static const struct {
    uint32_t *stack;
    void (*handlers[6])(void);
} vectors = {myoedge_stack_top, {_start, halt, halt, halt, halt, halt}};
