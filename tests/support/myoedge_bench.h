/* For a program of your own on an emulated board. It defines myoedge_bench(), and calls the rest. */
#ifndef MYOEDGE_BENCH_H
#define MYOEDGE_BENCH_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

void myoedge_bench(void);

/* Calls `work`, and reports its instructions and stack. */
void myoedge_bench_measure(void (*work)(void));

/* Takes the next bytes of the input. The program ends here if there are too few. */
void myoedge_bench_read(void *memory, uint32_t bytes);

/* Adds to the output. */
void myoedge_bench_write(const void *memory, uint32_t bytes);

#ifdef __cplusplus
}
#endif

#endif
