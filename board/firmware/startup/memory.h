/* What image.ld lays out, and the first thing that start-up code does with it. */
#include <stdint.h>

extern uint32_t myoedge_data_load[], myoedge_data_start[], myoedge_data_end[];
extern uint32_t myoedge_bss_start[], myoedge_bss_end[], myoedge_stack_top[];
extern void (*myoedge_constructors_start[])(void), (*myoedge_constructors_end[])(void);

int main(void);

static inline void myoedge_prepare_memory(void)
{
    const uint32_t *from = myoedge_data_load;
    volatile uint32_t *to;
    void (**constructor)(void);
    for (to = myoedge_data_start; to < myoedge_data_end; to++) *to = *from++;
    for (to = myoedge_bss_start; to < myoedge_bss_end; to++) *to = 0;
    for (constructor = myoedge_constructors_start; constructor < myoedge_constructors_end; constructor++)
        (*constructor)();
}
