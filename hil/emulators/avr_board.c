/* Runs the HIL sketch in simavr, with standard input and output as its UART: MCU CLOCK_HZ HEX END_OF_DATA
 *
 * A byte is handed over only while the chip sleeps with nothing to send. So no interrupt of the UART falls within
 * the model's work, however the host's requests are timed, and a waiting board takes no processor time.
 */
#include "avr_chip.h"

int main(int count, char **arguments)
{
    uint8_t input[4096];
    ssize_t at = 0, held = 0;
    const int output = dup(1);
    dup2(2, 1); /* simavr prints its own remarks */
    open_chip(arguments[1], (uint32_t)atol(arguments[2]), output);
    load_hex(arguments[3]);
    const long end_of_data = atol(arguments[4]);
    for (long overflowed = 0;;) {
        run_chip();
        /* The stack pointer is written a byte at a time, so one low reading proves nothing. */
        overflowed = (avr->data[R_SPH] << 8 | avr->data[R_SPL]) + 1 < end_of_data ? overflowed + 1 : 0;
        if (overflowed > 2) fail("the firmware ran out of RAM: its stack reached its data");
        if (avr->state != cpu_Sleeping || is_receiving() || avr_regbit_get(avr, uart->udrc.enable)) continue;
        if (at == held) {
            flush_uart();
            if (at = 0, (held = read(0, input, sizeof input)) <= 0) return 0;
        }
        receive(input[at++]);
    }
}
