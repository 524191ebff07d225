/* The link firmware as a library that a test calls byte by byte, and may reset. */
#include <stdlib.h>
#include <string.h>

#include "myoedge_config.h"
#include MYOEDGE_MODEL_HEADER

#define MYOEDGE_PORT_UNIT MYOEDGE_UNIT_CYCLES
#define MYOEDGE_PORT_HZ   1000000UL
#include "myoedge_link.h"

static uint8_t sent[1 << 20];
static uint32_t sent_bytes, ticks;

static void myoedge_port_write(uint8_t byte) { sent[sent_bytes++ % sizeof sent] = byte; }
static uint32_t myoedge_port_counter(void) { return ticks += 7; }
static uint32_t myoedge_port_stack_room(uintptr_t sp) { (void)sp; return 0; }

const uint8_t *exchange(const uint8_t *data, uint32_t length, uint32_t *replied)
{
    sent_bytes = 0;
    while (length--) myoedge_link_receive(*data++);
    *replied = sent_bytes;
    return sent;
}

void reset(void)
{
    memset(&myoedge_frame, 0, sizeof myoedge_frame);
    memset(&myoedge_link, 0, sizeof myoedge_link);
    memset(&myoedge_run, 0, sizeof myoedge_run);
    memset(&myoedge_state, 0, sizeof myoedge_state);
    memset(myoedge_results, 0, sizeof myoedge_results);
    memset(myoedge_values, 0, sizeof myoedge_values);
    ticks = 0xFFFFFF00UL; /* It soon wraps. */
}
