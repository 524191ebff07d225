/* Arm's MPS2 board: UART 0 and timer 0. The unicorn boards have the same two at the same addresses. */
#include "myoedge_port.h"

#define MYOEDGE_PORT_UNIT MYOEDGE_UNIT_CYCLES
#define MYOEDGE_PORT_HZ   25000000UL

#define MPS2(address)     (*(volatile uint32_t *)(address))
#define MPS2_TIMER_CTRL   MPS2(0x40000000)
#define MPS2_TIMER_VALUE  MPS2(0x40000004)
#define MPS2_TIMER_RELOAD MPS2(0x40000008)
#define MPS2_UART_DATA    MPS2(0x40004000)
#define MPS2_UART_STATE   MPS2(0x40004004)
#define MPS2_UART_CTRL    MPS2(0x40004008)
#define MPS2_UART_CLEAR   MPS2(0x4000400C)
#define MPS2_UART_BAUDDIV MPS2(0x40004010)
#define MPS2_NVIC_ENABLE  MPS2(0xE000E100)
#define MPS2_NVIC_UNPEND  MPS2(0xE000E280)
#define MPS2_TX_FULL      1u
#define MPS2_RX_FULL      2u

extern char myoedge_bss_end[];

static void myoedge_port_open(void)
{
    MPS2_UART_BAUDDIV = MYOEDGE_PORT_HZ / MYOEDGE_BAUD;
    MPS2_UART_CTRL = 11; /* transmit, receive, and raise interrupt 0 for a byte received */
#if defined(__arm__)
    __asm__ volatile("cpsid i"); /* It only ends a wfi. */
    MPS2_NVIC_ENABLE = 1;
#endif
    MPS2_TIMER_RELOAD = 0xFFFFFFFFUL;
    MPS2_TIMER_CTRL = 1;
}

static int myoedge_port_read(void)
{
    while (!(MPS2_UART_STATE & MPS2_RX_FULL)) {
#if defined(__arm__)
        MPS2_UART_CLEAR = MPS2_RX_FULL;
        MPS2_NVIC_UNPEND = 1;
        if (!(MPS2_UART_STATE & MPS2_RX_FULL)) __asm__ volatile("wfi");
#endif
    }
    return (uint8_t)MPS2_UART_DATA;
}

static void myoedge_port_write(uint8_t byte)
{
    while (MPS2_UART_STATE & MPS2_TX_FULL) {}
    MPS2_UART_DATA = byte;
}

static uint32_t myoedge_port_counter(void) { return ~MPS2_TIMER_VALUE; }

static uint32_t myoedge_port_stack_room(uintptr_t sp) { return (uint32_t)(sp - (uintptr_t)myoedge_bss_end); }
