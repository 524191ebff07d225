/* Reset on a RISC-V core that starts at the bottom of its flash. No interrupt is used. */
#include "memory.h"

__attribute__((used)) static void start(void)
{
    myoedge_prepare_memory();
    main();
    for (;;) {}
}

__attribute__((section(".vectors"), naked)) void _start(void)
{
    __asm__("la sp, myoedge_stack_top\n\ttail start");
}
