/* Packets on a byte stream: SLIP framing around a body and its CRC-32. Integers are little-endian. */
#ifndef MYOEDGE_FRAME_H
#define MYOEDGE_FRAME_H

#include "myoedge_base.h"
#include "myoedge_port.h"

/* The longest request, as bytes on the wire. Arduino's 64-byte ring holds 63. */
#ifndef MYOEDGE_LINK_RECEIVE_BYTES
#define MYOEDGE_LINK_RECEIVE_BYTES 63
#endif

#define MYOEDGE_SLIP_END     0xC0
#define MYOEDGE_SLIP_ESC     0xDB
#define MYOEDGE_SLIP_ESC_END 0xDC
#define MYOEDGE_SLIP_ESC_ESC 0xDD
#define MYOEDGE_CRC_START    0xFFFFFFFFUL
#define MYOEDGE_CRC_RESIDUE  0xDEBB20E3UL /* of any body followed by its own CRC */

typedef enum { MYOEDGE_FRAME_MORE, MYOEDGE_FRAME_WHOLE, MYOEDGE_FRAME_DAMAGED } myoedge_frame_status_t;

static struct {
    uint32_t sent_crc;
    uint16_t held;   /* bytes of the packet that is arriving */
    uint16_t length; /* of the last whole packet's body */
    bool escaped, damaged;
    uint8_t body[MYOEDGE_LINK_RECEIVE_BYTES - 2];
} myoedge_frame;

static const uint32_t myoedge_crc_nibbles[16] MYOEDGE_TABLE = {
    0x00000000UL, 0x1DB71064UL, 0x3B6E20C8UL, 0x26D930ACUL, 0x76DC4190UL, 0x6B6B51F4UL, 0x4DB26158UL, 0x5005713CUL,
    0xEDB88320UL, 0xF00F9344UL, 0xD6D6A3E8UL, 0xCB61B38CUL, 0x9B64C2B0UL, 0x86D3D2D4UL, 0xA00AE278UL, 0xBDBDF21CUL};

static uint32_t myoedge_crc(uint32_t crc, uint8_t byte)
{
    crc ^= byte;
    crc = (crc >> 4) ^ myoedge_read_u32(&myoedge_crc_nibbles[crc & 15]);
    return (crc >> 4) ^ myoedge_read_u32(&myoedge_crc_nibbles[crc & 15]);
}

static myoedge_frame_status_t myoedge_frame_end(void)
{
    uint32_t crc = MYOEDGE_CRC_START;
    uint16_t i, held = myoedge_frame.held;
    bool damaged = myoedge_frame.damaged || myoedge_frame.escaped;
    myoedge_frame.held = 0;
    myoedge_frame.damaged = myoedge_frame.escaped = false;
    if (!held && !damaged) return MYOEDGE_FRAME_MORE;
    for (i = 0; i < held; i++) crc = myoedge_crc(crc, myoedge_frame.body[i]);
    if (damaged || held < 4 || crc != MYOEDGE_CRC_RESIDUE) return MYOEDGE_FRAME_DAMAGED;
    myoedge_frame.length = (uint16_t)(held - 4);
    return MYOEDGE_FRAME_WHOLE;
}

/* After MYOEDGE_FRAME_WHOLE, `body` and `length` hold the packet until the next byte. */
static myoedge_frame_status_t myoedge_frame_receive(uint8_t byte)
{
    if (byte == MYOEDGE_SLIP_END) return myoedge_frame_end();
    if (myoedge_frame.escaped) {
        if (byte != MYOEDGE_SLIP_ESC_END && byte != MYOEDGE_SLIP_ESC_ESC) myoedge_frame.damaged = true;
        byte = byte == MYOEDGE_SLIP_ESC_END ? MYOEDGE_SLIP_END : MYOEDGE_SLIP_ESC;
        myoedge_frame.escaped = false;
    } else if (byte == MYOEDGE_SLIP_ESC) {
        myoedge_frame.escaped = true;
        return MYOEDGE_FRAME_MORE;
    }
    if (myoedge_frame.held < sizeof myoedge_frame.body) myoedge_frame.body[myoedge_frame.held++] = byte;
    else myoedge_frame.damaged = true;
    return MYOEDGE_FRAME_MORE;
}

/* A packet is sent as it is made, so it needs no buffer. */
static void myoedge_frame_open(void)
{
    myoedge_frame.sent_crc = MYOEDGE_CRC_START;
    myoedge_port_write(MYOEDGE_SLIP_END);
}

static void myoedge_put8(uint8_t byte)
{
    myoedge_frame.sent_crc = myoedge_crc(myoedge_frame.sent_crc, byte);
    if (byte == MYOEDGE_SLIP_END || byte == MYOEDGE_SLIP_ESC) {
        myoedge_port_write(MYOEDGE_SLIP_ESC);
        byte = byte == MYOEDGE_SLIP_END ? MYOEDGE_SLIP_ESC_END : MYOEDGE_SLIP_ESC_ESC;
    }
    myoedge_port_write(byte);
}

MYOEDGE_NOINLINE void myoedge_put16(uint16_t value)
{
    myoedge_put8((uint8_t)value);
    myoedge_put8((uint8_t)(value >> 8));
}

MYOEDGE_NOINLINE void myoedge_put32(uint32_t value)
{
    myoedge_put16((uint16_t)value);
    myoedge_put16((uint16_t)(value >> 16));
}

static void myoedge_frame_close(void)
{
    myoedge_put32(~myoedge_frame.sent_crc);
    myoedge_port_write(MYOEDGE_SLIP_END);
}

#endif
