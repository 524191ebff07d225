/* Opening a board's serial port at the very rate that is asked for, and printing with little memory. */
#ifndef MYOEDGE_SERIAL_H
#define MYOEDGE_SERIAL_H

#include <Arduino.h>

#if defined(ARDUINO_ARCH_NRF5)
#define MYOEDGE_TOP_BAUD 1000000UL
#elif defined(__AVR__) && !defined(USBCON)
#define MYOEDGE_TOP_BAUD (F_CPU / 8)
#else
#define MYOEDGE_TOP_BAUD 0xFFFFFFFFUL
#endif
#define MYOEDGE_CHECK_BAUD(baud) static_assert((baud) <= MYOEDGE_TOP_BAUD, "error: the UART is too slow for this baud rate")

static inline void myoedge_serial_begin(uint32_t baud)
{
    Serial.begin(baud);
#if defined(ARDUINO_ARCH_NRF5)
    /* The core rounds up to the next rate in its list, as from 500000 to 921600. The register is the rate in 2^-32
     * of 16 MHz, and only its top 20 bits count. */
    NRF_UART0->BAUDRATE = (uint32_t)((((uint64_t)baud << 32) / 16000000UL + 0x800) & 0xFFFFF000UL);
#endif
}

#if defined(__AVR__) /* where println() takes RAM for its line's end */
static inline void myoedge_end_line() { Serial.print(F("\r\n")); }
#else
static inline void myoedge_end_line() { Serial.println(); }
#endif

/* With at least so many digits. It takes far less flash than print(), which is for numbers of 32 bits. */
static inline void myoedge_print(uint16_t number, uint8_t base = 10, int8_t digits = 1)
{
    const uint8_t digit = (uint8_t)(number % base);
    if (number >= base || digits > 1) myoedge_print(number / base, base, (int8_t)(digits - 1));
    Serial.print((char)(digit < 10 ? '0' + digit : 'A' - 10 + digit));
}

template <typename Text> static void myoedge_println(Text text)
{
    Serial.print(text);
    myoedge_end_line();
}

#endif
