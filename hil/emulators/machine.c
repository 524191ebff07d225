/* The peripherals of the unicorn boards, as native callbacks: an instruction counter and a UART. */
#include <stdint.h>

#if defined(_WIN32)
#define EXPORT __declspec(dllexport)
#else
#define EXPORT
#endif

#define TIMER_VALUE 0x0004
#define UART_DATA   0x4000
#define UART_STATE  0x4004
#define RX_FULL     2
#define BUFFER      65536

/* machine.py mirrors this. */
typedef struct {
    void (*exchange)(int wait); /* sends `tx`; with `wait`, also fills `rx` */
    const uint16_t *flash;
    uint32_t *blocks; /* for each halfword of flash: the size << 16 | the instructions of the block there */
    uint32_t flash_origin, flash_bytes, riscv;
    uint32_t instructions, polls, rx_at, rx_length, tx_length;
    uint8_t rx[BUFFER], tx[BUFFER];
} machine_t;

/* Counting whole blocks is quick, and includes the instructions that an IT block skips, as a core does. */
EXPORT void on_block(void *engine, uint64_t address, uint32_t size, machine_t *m)
{
    uint32_t offset = (uint32_t)address - m->flash_origin, first = offset / 2;
    (void)engine;
    if (offset >= m->flash_bytes || size > m->flash_bytes - offset) return;
    if (m->blocks[first] >> 16 != size) {
        uint32_t at, count = 0;
        for (at = first; at < first + size / 2; at++, count++)
            at += m->riscv ? (m->flash[at] & 3) == 3 : m->flash[at] >= 0xE800;
        m->blocks[first] = size << 16 | count;
    }
    m->instructions += m->blocks[first] & 0xFFFF;
}

EXPORT uint64_t on_read(void *engine, uint64_t offset, unsigned size, machine_t *m)
{
    (void)engine, (void)size;
    if (offset == TIMER_VALUE) return (uint32_t)~m->instructions;
    if (offset == UART_DATA) {
        m->polls = 0;
        return m->rx_at < m->rx_length ? m->rx[m->rx_at++] : 0;
    }
    if (offset != UART_STATE) return 0;
    /* The transmitter is never full, so firmware that asks twice running is waiting to receive. */
    if (m->rx_at == m->rx_length && m->polls++) m->exchange(1);
    return m->rx_at < m->rx_length ? RX_FULL : 0;
}

EXPORT void on_write(void *engine, uint64_t offset, unsigned size, uint64_t value, machine_t *m)
{
    (void)engine, (void)size;
    if (offset != UART_DATA) return;
    m->polls = 0;
    m->tx[m->tx_length++] = (uint8_t)value;
    if (m->tx_length == BUFFER) m->exchange(0);
}
