/* What a peer's classifier is given. */
#include <stdbool.h>
#include <stdint.h>

#define PLAIN_FLOAT 0
#define CMSIS_F32   1
#define CMSIS_Q15   2

#include "workload.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef FEATURE_TYPE feature_t;

void front_init(void);
bool front_step(const int16_t *frames, feature_t *features);
int classify(feature_t *features);

#ifdef __cplusplus
}
#endif
