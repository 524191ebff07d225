/* Raw features to the classifier's scale. */
#ifndef MYOEDGE_SCALE_H
#define MYOEDGE_SCALE_H

#include "myoedge_base.h"

/* Each row is centre, factor, shift. |raw - centre| < 2^16 and factor <= 2^14; results are within +-2047. */
MYOEDGE_INLINE void myoedge_scale(int16_t *features, const int16_t (*rows)[3], uint16_t n)
{
    const int16_t *end = features + n;
    do {
        const int32_t centred = (int32_t)*features - myoedge_read_i16(&(*rows)[0]);
        const int32_t scaled = (centred * myoedge_read_i16(&(*rows)[1])) >> myoedge_read_i16(&(*rows)[2]);
        *features = (int16_t)scaled;
        if (MYOEDGE_RARELY((uint32_t)(scaled + 2047) > 4094)) *features = scaled < 0 ? -2047 : 2047;
        features++;
        rows++;
    } while (features != end);
}

#endif
