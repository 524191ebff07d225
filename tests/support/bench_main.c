/* Runs myoedge_bench(). It sends records: 'M', ticks and stack bytes; or 'W', a length and that many bytes. */
#include "myoedge_config.h"

#include "myoedge_board.h"
#include "myoedge_bench.h"
#include "myoedge_probe.h"

static void put32(uint32_t value)
{
    int shift;
    for (shift = 0; shift < 32; shift += 8) myoedge_port_write((uint8_t)(value >> shift));
}

__attribute__((noinline)) void myoedge_bench_measure(void (*work)(void))
{
    uint32_t room, start, ticks, used;
    __asm__("" : "+r"(work));
    room = myoedge_stack_paint();
    start = myoedge_now();
    work();
    ticks = myoedge_now() - start;
    used = myoedge_stack_used(room);
    myoedge_port_write('M');
    put32(ticks);
    put32(used);
}

void myoedge_bench_read(void *memory, uint32_t bytes)
{
    uint8_t *p = memory;
    while (bytes--) *p++ = (uint8_t)myoedge_port_read();
}

void myoedge_bench_write(const void *memory, uint32_t bytes)
{
    const uint8_t *p = memory;
    myoedge_port_write('W');
    put32(bytes);
    while (bytes--) myoedge_port_write(*p++);
}

static void nothing(void) {}

int main(void)
{
    myoedge_port_open();
    myoedge_bench_measure(nothing); /* the overhead */
    myoedge_bench();
    while (myoedge_port_read() >= 0) {} /* The emulator stops at the end of its input. */
    return 0;
}
