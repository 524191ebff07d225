// Samples the electrodes, and prints a line for each decision of the hand model: the gesture's name,
// or "-" when it is rejected. Lines that start with "#" are notes. Send "?" for the model's fingerprint.
// The servos follow each decision's action. To change their poses or limits, edit the rig file and export again.
//
// This is no medical device. While electrodes are on a person, run on batteries or isolate the USB cable.
#include "hand.h"

// To read an MCP3008 or MCP3208 on SPI instead of the analog pins, give its number. Its chip select is SS unless given.
// #define MYOEDGE_MCP 3208
// #define MYOEDGE_MCP_SELECT 10

#define MYOEDGE_SAMPLER_CHANNELS HAND_CHANNELS
#define MYOEDGE_SAMPLER_MILLIHZ HAND_RATE_MILLIHZ
#define MYOEDGE_SAMPLER_STEP HAND_STEP
#define MYOEDGE_SAMPLER_BESIDE (sizeof(hand_state_t) + 607)
#define MYOEDGE_USES_I2C
#include "myoedge_sampler.h"

// One pin for each channel, in the order of the recordings.
// MYOEDGE_INPUTS is the board's analog pins from the first, or the MCP's inputs from 0. List others as in {A2, A0}.
constexpr uint8_t PINS[] = {MYOEDGE_INPUTS};

#include "hand_servos.h"
#define MYOEDGE_SERVOS(x) hand_servos_##x
#define MYOEDGE_STEP_MS 50
#define MYOEDGE_PCA9685 0x40
constexpr uint8_t SERVO_CHANNELS[] = {2, 7};
#include "myoedge_drive.h"

static hand_state_t state;
static bool self_test_passed;

static void introduce() {
  Serial.print(F("# myoedge hand "));
  for (int8_t shift = 28; shift >= 0; shift -= 4) Serial.print((unsigned)(HAND_FINGERPRINT >> shift & 15), HEX);
  if (self_test_passed) Serial.println(F(" self-test passed"));
  else Serial.println(F(" self-test FAILED"));
}

static const __FlashStringHelper *gesture_name(int16_t gesture) {
  if (gesture == 0) return F("fist");
  if (gesture == 1) return F("flex");
  if (gesture == 2) return F("open");
  if (gesture == 3) return F("rest");
  return F("-");
}

// One note when a fault begins, and one when it ends.
static void note_fault(const hand_decision_t &decision) {
  static bool at_fault;
  if (at_fault == (decision.fault != 0)) return;
  at_fault = !at_fault;
  if (at_fault) {
    Serial.print(F("# fault: channel "));
    Serial.print(decision.fault_channel + 1);
  }
  switch (decision.fault) {
    case 1: Serial.println(F(": at the end of the ADC's range")); break;
    case 2: Serial.println(F(": stuck")); break;
    case 3: Serial.println(F(": mains hum")); break;
    case 4: Serial.println(F(": loud noise")); break;
    default: Serial.println(F("# the signal is sound again"));
  }
}

static void act(const hand_decision_t &decision) {
  myoedge_drive_follow(decision);
  note_fault(decision);
  Serial.print(gesture_name(decision.label));  // decision.action is steadier, and is -1 during a fault.
  Serial.println();
}

void setup() {
  MYOEDGE_CHECK_BAUD(115200);
  myoedge_serial_begin(115200);
  self_test_passed = hand_self_test_in(&state);
  introduce();
#if defined(MYOEDGE_SAMPLER_POLLED)
  // With no timer interrupt, frames are also taken between the model's stages.
  hand_observe(&state, [](uint8_t, uint16_t, const int16_t *, uint16_t) { myoedge_sampler_poll(); });
#endif
  if (self_test_passed) myoedge_drive_begin();
  myoedge_sampler_begin(PINS);
}

void loop() {
  if (Serial.read() == '?') introduce();
  const myoedge_sample_t *frame = myoedge_sampler_next();
  myoedge_sampler_report();
  if (self_test_passed) myoedge_drive_watch(frame != nullptr);
  if (!frame || !self_test_passed) return;
  hand_decision_t decision;
  if (hand_push(&state, frame->values, &decision)) act(decision);
}
