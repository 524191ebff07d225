/* Runs firmware in simavr with the file `samples` on its analog pins, and logs what it does to `events`.
 *
 *     MCU CLOCK_HZ HEX PINS PERIOD_CYCLES TAIL_CYCLES
 *
 * It ends TAIL_CYCLES after the samples do, or when the firmware does not sample. playback.py reads the log.
 */
#include <fcntl.h>

#include "avr_chip.h"

#include "avr_analog.h"

#define BOOT_S  10 /* that the firmware may take to start sampling */
#define PAUSE_S 3  /* and may then leave between two frames */

enum { SERIAL, TAP, CONVERSION, FRAME, RESET, ASLEEP, STACK, KINDS };

static FILE *events;
static avr_cycle_count_t asleep;

static void log_event(int kind, int place, int value, avr_cycle_count_t cycle)
{
    const struct { uint64_t cycle; uint16_t kind, place; int32_t value; } event = {cycle, kind, place, value};
    fwrite(&event, sizeof event, 1, events);
}

static void on_serial(avr_irq_t *irq, uint32_t byte, void *unused) { log_event(SERIAL, 0, (uint8_t)byte, avr->cycle); }

static void on_tap(avr_t *chip, avr_io_addr_t address, uint8_t byte, void *unused) { log_event(TAP, 0, byte, avr->cycle); }

static void on_conversion(int pin, int is_new_frame)
{
    if (is_new_frame) log_event(FRAME, 0, 0, avr->cycle);
    if (analog.frames <= 4) log_event(CONVERSION, pin, (int)analog.frames, avr->cycle);
    if (is_new_frame && analog.frames == 2) asleep = 0;
}

static void count_sleep(avr_t *chip, avr_cycle_count_t cycles) { asleep += cycles; }

static void (*reset_core)(avr_t *chip);

static void reset_and_log(avr_t *chip)
{
    if (reset_core) reset_core(chip);
    log_event(RESET, 0, 0, chip->cycle);
    chip->data[TAP_MODE] = TAP_LISTEN_ONLY;
}

int main(int count, char **arguments)
{
    const int nowhere = open("/dev/null", O_WRONLY);
    const avr_cycle_count_t tail = strtoull(arguments[6], NULL, 10);
    dup2(nowhere, 1); /* simavr prints its own remarks */
    if (!(events = fopen("events", "wb"))) fail("the log cannot be written");
    open_chip(arguments[1], (uint32_t)atol(arguments[2]), nowhere);
    load_hex(arguments[3]);
    scramble_ram();
    wire_analog("samples", arguments[4], strtoull(arguments[5], NULL, 10));
    analog.on_conversion = on_conversion;
#ifdef WIRE_MORE /* by a program that includes this one */
    WIRE_MORE();
#endif
    avr_irq_register_notify(uart->io.irq + UART_IRQ_OUTPUT, on_serial, NULL);
    avr_register_io_write(avr, TAP_DATA, on_tap, NULL);
    avr->data[TAP_MODE] = TAP_LISTEN_ONLY;
    avr->sleep = count_sleep;
    reset_core = avr->reset;
    avr->reset = reset_and_log;
    int lowest = avr->ramend;
    while (analog.ended ? avr->cycle < analog.ended + tail
                        : avr->cycle < analog.began + (uint64_t)avr->frequency * (analog.frames > 1 ? PAUSE_S : BOOT_S)) {
        run_chip();
        const int sp = avr->data[R_SPH] << 8 | avr->data[R_SPL];
        /* Its high byte is written with interrupts off, and its low byte just after they are on again. */
        const int is_half_written = ((avr->flash[avr->pc + 1] << 8 | avr->flash[avr->pc]) & 0xFE0F) == 0xBE0D;
        if (avr->sreg[S_I] && !is_half_written && sp < lowest) lowest = sp;
    }
    log_event(ASLEEP, 0, 0, asleep);
    log_event(STACK, 0, avr->ramend - lowest, avr->cycle);
    return fclose(events) != 0;
}
