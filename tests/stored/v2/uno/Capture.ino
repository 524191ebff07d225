// Streams samples to `myoedge record --rig rig.toml`, where rig.toml holds
//
//     [adc]
//     chip = "serial"
//     port = "/dev/ttyACM0"
//     baud = 115200
//     channels = 4
//     rate_hz = 400
//     bits = 10  # 12 on Arm and ESP32 boards, or with an MCP3208
//
// This is no medical device. While electrodes are on a person, run on batteries or isolate the USB cable.

// To read an MCP3008 or MCP3208 on SPI instead of the analog pins, give its number. Its chip select is SS unless given.
// #define MYOEDGE_MCP 3208
// #define MYOEDGE_MCP_SELECT 10

#define MYOEDGE_SAMPLER_CHANNELS 4
#define MYOEDGE_SAMPLER_MILLIHZ 400000UL
#include "myoedge_sampler.h"

// One pin for each channel. Use the same order in Live.
// MYOEDGE_INPUTS is the board's analog pins from the first, or the MCP's inputs from 0. List others as in {A2, A0}.
constexpr uint8_t PINS[] = {MYOEDGE_INPUTS};

// CRC-16/XMODEM
static uint16_t add_to_crc(uint16_t crc, uint8_t value) {
  uint8_t top = (uint8_t)(crc >> 8 ^ value);
  top ^= top >> 4;
  return (uint16_t)(crc << 8 ^ (uint16_t)top << 12 ^ (uint16_t)top << 5 ^ top);
}

void setup() {
  MYOEDGE_CHECK_BAUD(115200);
  myoedge_serial_begin(115200);
  myoedge_sampler_begin(PINS);
}

// A packet is 0xA5, the channel count, the frame's number, little-endian samples and a big-endian CRC.
void loop() {
  const myoedge_sample_t *frame = myoedge_sampler_next();
  if (!myoedge_sampler_is_running()) myoedge_sampler_report();
  if (!frame) return;
  uint8_t packet[5 + 2 * MYOEDGE_SAMPLER_CHANNELS] = {0xA5, MYOEDGE_SAMPLER_CHANNELS, (uint8_t)frame->number};
  uint8_t *end = packet + 3;
  for (int16_t value : frame->values) {
    *end++ = (uint8_t)value;
    *end++ = (uint8_t)(value >> 8);
  }
  uint16_t crc = 0;
  for (const uint8_t *at = packet; at != end; at++) crc = add_to_crc(crc, *at);
  end[0] = (uint8_t)(crc >> 8);
  end[1] = (uint8_t)crc;
  Serial.write(packet, sizeof packet);
}
