/* A user's port for the tap and the link: standard input and output, and a counter that stands still. */
#include <stdio.h>
#include <stdlib.h>

#include "myoedge_port.h"

#define MYOEDGE_PORT_UNIT MYOEDGE_UNIT_CYCLES
#define MYOEDGE_PORT_HZ   64000000UL

static void myoedge_port_open(void) {}
static void myoedge_port_write(uint8_t byte) { putchar(byte); }
static uint32_t myoedge_port_counter(void) { return 0; }
static uint32_t myoedge_port_stack_room(uintptr_t sp) { (void)sp; return 0; }

static int myoedge_port_read(void)
{
    const int byte = getchar();
    if (byte == EOF) exit(0);
    return byte;
}
