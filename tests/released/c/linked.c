/* A user's link firmware with a hand, as the manual shows it. */
#include "hand.h"

#define MYOEDGE_MODEL(x)          hand_##x
#define MYOEDGE_MODEL_CONSTANT(x) HAND_##x
#define MYOEDGE_LINK_HAND         "hand_servos.h"
#define MYOEDGE_LINK_RECEIVE_BYTES 400
#include "myoedge_board.h"
#include "myoedge_link.h"

int main(void)
{
    myoedge_port_open();
    for (;;) myoedge_link_receive((uint8_t)myoedge_port_read());
}
