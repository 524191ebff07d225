/* The link firmware on a board with no framework. The build writes myoedge_config.h, and picks the port. */
#include "myoedge_config.h"

#include "myoedge_board.h"
#include MYOEDGE_MODEL_HEADER
#include "myoedge_link.h"

int main(void)
{
    int byte;
    myoedge_port_open();
    while ((byte = myoedge_port_read()) >= 0) myoedge_link_receive((uint8_t)byte);
    return 0;
}
