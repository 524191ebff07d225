/* A native process: standard input and output are the UART, and the counter is a monotonic clock. */
#if !defined(_WIN32)
#define _POSIX_C_SOURCE 200809L
#endif
#include <stdio.h>
#include <time.h>

#include "myoedge_port.h"

#if defined(_WIN32)
#include <fcntl.h>
#include <io.h>
#include <windows.h>
#define getchar_unlocked getchar
#define putchar_unlocked putchar
#endif

#define MYOEDGE_PORT_UNIT MYOEDGE_UNIT_TIME
#define MYOEDGE_PORT_HZ   100000000UL

static int myoedge_unsent;

static void myoedge_port_open(void)
{
#if defined(_WIN32)
    _setmode(0, _O_BINARY);
    _setmode(1, _O_BINARY);
#endif
}

static int myoedge_port_read(void)
{
    if (myoedge_unsent && fflush(stdout)) return -1;
    myoedge_unsent = 0;
    return getchar_unlocked();
}

static void myoedge_port_write(uint8_t byte)
{
    myoedge_unsent = 1;
    putchar_unlocked(byte);
}

static uint32_t myoedge_port_counter(void)
{
#if defined(_WIN32)
    LARGE_INTEGER ticks, hz;
    QueryPerformanceCounter(&ticks);
    QueryPerformanceFrequency(&hz);
    return (uint32_t)(ticks.QuadPart / hz.QuadPart * MYOEDGE_PORT_HZ +
                      ticks.QuadPart % hz.QuadPart * MYOEDGE_PORT_HZ / hz.QuadPart);
#else
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint32_t)((uint32_t)now.tv_sec * MYOEDGE_PORT_HZ + (uint32_t)now.tv_nsec / 10);
#endif
}

static uint32_t myoedge_port_stack_room(uintptr_t sp)
{
    (void)sp;
#if defined(_WIN32)
    return 0; /* Its stack grows a page at a time, and only downwards. */
#else
    return 1UL << 20;
#endif
}
