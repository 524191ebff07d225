// Replays recordings through the hand model, and times it. Upload this, then run
//
//     myoedge hil MODEL DATA --board BOARD --port PORT
#include "hand.h"

#define MYOEDGE_MODEL(x) hand_##x
#define MYOEDGE_MODEL_CONSTANT(x) HAND_##x
#define MYOEDGE_LINK_HAND "hand_servos.h"
#include "myoedge_arduino.h"
#if HAND_TEACHABLE
#include "myoedge_storage.h"
#define MYOEDGE_LINK_RECALL(state) myoedge_storage_recall(state)
#define MYOEDGE_LINK_KEEP(state) myoedge_storage_save(state)
#endif
#include "myoedge_link.h"

void setup() {
  MYOEDGE_CHECK_BAUD(115200);
  myoedge_port_open(115200);
}

void loop() {
  const int received = myoedge_port_read();
  if (received >= 0) myoedge_link_receive((uint8_t)received);
}
