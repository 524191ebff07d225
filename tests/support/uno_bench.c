/* An Arduino on a bench, in simavr: electrodes on its ADC, an MPU6050 on I2C, and a USB serial port.
 *
 *     feed MCU HEX SAMPLES CHANNELS IMU   runs until the samples are used up; figures go to standard error
 *     plug MCU HEX SAMPLES CHANNELS       prints the name of a port, and resets whenever that is opened
 *
 * SAMPLES is a file of int16 frames, and IMU one of the sensor's seven big-endian words for each reading.
 */
#define _GNU_SOURCE
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <sys/inotify.h>
#include <termios.h>

#include "avr_chip.h"
#include <simavr/avr_adc.h>
#include <simavr/avr_twi.h>

#define CLOCK_HZ 16000000

static FILE *samples, *readings;
static int channels, looping, frames;
static int16_t frame[16];
static avr_cycle_count_t first_cycle, last_cycle, longest, shortest = -1, asleep, ended;
static uint8_t registers[128] = {[0x6B] = 0x40};

static void on_conversion(avr_irq_t *irq, uint32_t value, void *unused)
{
    static int last = -1;
    const union { uint32_t value; avr_adc_mux_t mux; } request = {value};
    const int channel = request.mux.src;
    if (!channel && last) {
        if (fread(frame, 2, channels, samples) < 1) {
            if (looping) rewind(samples), fread(frame, 2, channels, samples);
            else if (!ended) ended = avr->cycle;
        }
        const avr_cycle_count_t gap = avr->cycle - last_cycle;
        if (frames++ == 1) first_cycle = avr->cycle, asleep = 0; /* The first began with a trial conversion. */
        if (frames > 2) longest = gap > longest ? gap : longest, shortest = gap < shortest ? gap : shortest;
        last_cycle = avr->cycle;
    }
    last = channel;
    /* simavr 1.6 keeps the voltages of only eight inputs, so each of a Mega's upper eight borrows the first's. */
    avr_irq_t *inputs = avr_io_getirq(avr, AVR_IOCTL_ADC_GETIRQ, ADC_IRQ_ADC0);
    for (avr_io_t *io = avr->io_port; io; io = io->next) {
        if (io->irq != inputs) continue;
        avr_adc_mux_t *modes = ((avr_adc_t *)io)->muxmode;
        for (int i = 0; i < 8 && channels > 8; i++) modes[32 + i].src = channel == 8 + i ? 0 : 8 + i;
    }
    avr_raise_irq(inputs + (channel < 8 ? channel : 0), 5 * frame[channel]);
}

/* It starts asleep, and reads as zeros until it is woken. */
static void on_i2c(avr_irq_t *irq, uint32_t value, void *unused)
{
    static uint8_t selected, pointed, pointer;
    const avr_twi_msg_t message = ((avr_twi_msg_irq_t){.u.v = value}).u.twi;
    avr_irq_t *reply = avr_io_getirq(avr, AVR_IOCTL_TWI_GETIRQ(0), TWI_IRQ_INPUT);
    if (message.msg & TWI_COND_STOP) selected = 0;
    if (message.msg & TWI_COND_START) selected = message.addr >> 1 == 0x68 ? message.addr : 0, pointed = 0;
    if (!selected) return;
    if (message.msg & (TWI_COND_START | TWI_COND_WRITE)) avr_raise_irq(reply, avr_twi_irq_msg(TWI_COND_ACK, selected, 1));
    if (message.msg & TWI_COND_WRITE) {
        if (pointed++) registers[pointer++ & 127] = message.data;
        else pointer = message.data;
    }
    if (message.msg & TWI_COND_READ) {
        if (pointer == 0x3B && !(registers[0x6B] & 0x40)) fread(registers + 0x3B, 14, 1, readings);
        avr_raise_irq(reply, avr_twi_irq_msg(TWI_COND_READ, selected, registers[pointer++ & 127]));
    }
}

static void count_sleep(avr_t *chip, avr_cycle_count_t cycles) { asleep += cycles; }

static void feed(void)
{
    int lowest = avr->ramend;
    avr->sleep = count_sleep;
    if (readings) avr_irq_register_notify(avr_io_getirq(avr, AVR_IOCTL_TWI_GETIRQ(0), TWI_IRQ_OUTPUT), on_i2c, NULL);
    while (!ended || avr->cycle < ended + CLOCK_HZ / 50) {
        run_chip();
        const int sp = avr->data[R_SPH] << 8 | avr->data[R_SPL];
        if (avr->sreg[S_I] && sp < lowest) lowest = sp;
        if (!frames && avr->cycle > 30UL * CLOCK_HZ) fail("it never samples");
    }
    flush_uart();
    fprintf(stderr, "{\"rate_hz\": %f, \"jitter_cycles\": %d, \"busy\": %f, \"stack_bytes\": %d, \"ranges\": [%d, %d]}",
            (frames - 2.0) * CLOCK_HZ / (last_cycle - first_cycle), (int)(longest - shortest),
            1 - (double)asleep / (avr->cycle - first_cycle), avr->ramend - lowest, registers[0x1B], registers[0x1C]);
}

/* The chip's time stands still while nothing has the port open, and while the bootloader waits for a byte. So a
 * slow host never runs into the bootloader's time-out. */
static void plug(void)
{
    struct termios raw;
    const int port = line = posix_openpt(O_RDWR | O_NOCTTY), watch = inotify_init();
    unlockpt(port);
    const int held = open(ptsname(port), O_RDWR | O_NOCTTY);
    tcgetattr(held, &raw), cfmakeraw(&raw), tcsetattr(held, TCSANOW, &raw);
    inotify_add_watch(watch, ptsname(port), IN_OPEN | IN_CLOSE);
    puts(ptsname(port)), fflush(stdout);
    looping = 1;
    avr->reset_pc = avr->flash[0x7E00] == 0xFF ? 0 : 0x7E00;
    for (avr_cycle_count_t heard = 0, opened = 0;;) {
        const int waiting = avr->pc >= 0x7E00 ? avr->cycle > heard + CLOCK_HZ * 3 / 4
            : avr->state == cpu_Sleeping && !avr->data[0x70] && !is_receiving() && !avr_regbit_get(avr, uart->udrc.enable);
        struct pollfd events[] = {{0, POLLIN}, {watch, POLLIN}, {opened ? port : -1, unsent_bytes ? POLLOUT : POLLIN}};
        poll(events, 3, !opened || waiting || unsent_bytes ? -1 : 0);
        uint8_t bytes[16];
        struct inotify_event event;
        if (events[0].revents) return;
        if (events[1].revents && read(watch, &event, sizeof event) > 0) {
            if ((opened = event.mask & IN_OPEN)) avr_reset(avr), avr_regbit_set(avr, avr->reset_flags.extrf);
            heard = avr->cycle, unsent_bytes = 0;
            continue;
        }
        if (events[2].revents & POLLOUT) {
            flush_uart();
            continue;
        }
        if (events[2].revents && !is_receiving() && avr_regbit_get(avr, uart->rxen))
            for (ssize_t i = 0, n = read(port, bytes, sizeof bytes); i < n; i++) receive(bytes[i]), heard = avr->cycle;
        avr->run_cycle_limit = 200;
        for (const avr_cycle_count_t until = avr->cycle + 8000; avr->cycle < until;) run_chip();
    }
}

int main(int count, char **arguments)
{
    const int plugged = !strcmp(arguments[1], "plug"), output = dup(1);
    dup2(open("/dev/null", O_WRONLY), 1);
    open_chip(arguments[2], CLOCK_HZ, output);
    load_hex(arguments[3]);
    fflush(stdout);
    if (plugged) dup2(output, 1);
    avr->vcc = avr->avcc = avr->aref = 5 * 1023;
    samples = fopen(arguments[4], "rb");
    channels = atoi(arguments[5]);
    readings = count > 6 ? fopen(arguments[6], "rb") : NULL;
    avr_irq_register_notify(avr_io_getirq(avr, AVR_IOCTL_ADC_GETIRQ, ADC_IRQ_OUT_TRIGGER), on_conversion, NULL);
    plugged ? plug() : feed();
}
