/* avr_playback.c with an EEPROM, an I2C bus, and pins and a UART that are driven and watched. uno.py reads the log.
 *
 * The files `eeprom` and `script` are the EEPROM at power-on and what is done to the chip meanwhile. `addresses`
 * has a byte for each I2C device that only listens.
 */
static void wire_more(void);
#define WIRE_MORE wire_more
#include "avr_playback.c"

#include "uno_i2c.h"
#include <simavr/avr_eeprom.h>
#include <simavr/avr_ioport.h>

enum { EDGE = KINDS, I2C, EEPROM };

static void on_i2c_write(int address, int byte) { log_event(I2C, address, byte, avr->cycle); }

/* On every ATmega, EECR is followed by EEDR, EEARL and EEARH, and its bit 1 starts a write. */
#define EECR 0x3F

static void on_eeprom(avr_t *chip, avr_io_addr_t address, uint8_t value, void *unused)
{
    if (value & 2) log_event(EEPROM, chip->data[EECR + 3] << 8 | chip->data[EECR + 2], chip->data[EECR + 1], chip->cycle);
}

static void load_eeprom(void)
{
    static uint8_t bytes[4096];
    FILE *file = fopen("eeprom", "rb");
    avr_eeprom_desc_t contents = {bytes, 0, file ? (uint32_t)fread(bytes, 1, sizeof bytes, file) : 0};
    if (contents.size) avr_ioctl(avr, AVR_IOCTL_EEPROM_SET, &contents);
    avr_register_io_write(avr, EECR, on_eeprom, NULL);
}

/* Each entry is a frame, then a pin and its level, or -1 and a byte for the UART. One pin of a port is held at a time. */
static void follow_script(void)
{
    static FILE *script;
    static int32_t entry[3], is_read, is_opened;
    if (!is_opened++) script = fopen("script", "rb");
    for (; script && (is_read || fread(entry, sizeof entry, 1, script)); is_read = 0) {
        if ((is_read = entry[0] >= analog.frames)) return;
        if (entry[1] < 0) {
            receive((uint8_t)entry[2]);
            continue;
        }
        const int port = 'A' + entry[1] / 8, bit = entry[1] % 8;
        avr_ioport_external_t held = {.name = port, .mask = 1 << bit, .value = entry[2] << bit};
        avr_ioctl(avr, AVR_IOCTL_IOPORT_SET_EXTERNAL(port), &held);
        avr_raise_irq(avr_io_getirq(avr, AVR_IOCTL_IOPORT_GETIRQ(port), bit), entry[2]);
    }
}

static void on_edge(avr_irq_t *irq, uint32_t level, void *place)
{
    static uint8_t levels[12 * 8];
    const intptr_t at = (intptr_t)place;
    if (levels[at] != (level & 1)) log_event(EDGE, (int)at, levels[at] = level & 1, avr->cycle);
}

static void on_scripted_conversion(int pin, int is_new_frame)
{
    on_conversion(pin, is_new_frame);
    if (is_new_frame) follow_script();
}

static void wire_more(void)
{
    FILE *addresses = fopen("addresses", "rb");
    load_eeprom();
    analog.on_conversion = on_scripted_conversion;
    wire_i2c(on_i2c_write);
    for (int address; (address = fgetc(addresses)) != EOF;) i2c.answers[address & 127] = 1;
    for (intptr_t at = 0; at < 12 * 8; at++) {
        avr_irq_t *pin = avr_io_getirq(avr, AVR_IOCTL_IOPORT_GETIRQ('A' + at / 8), at % 8);
        if (pin) avr_irq_register_notify(pin, on_edge, (void *)at);
    }
}
