/* Keeps a teachable model's parameters through a reset. Include it in one file, after the model's header and
 *
 *     #define MYOEDGE_MODEL(x)          hand_##x
 *     #define MYOEDGE_MODEL_CONSTANT(x) HAND_##x
 */
#ifndef MYOEDGE_STORAGE_H
#define MYOEDGE_STORAGE_H

#include "myoedge_slots.h"

#define MYOEDGE_MEMORY_BYTES MYOEDGE_SLOT_BYTES(sizeof(MYOEDGE_MODEL(parameters_t)))
#include "myoedge_memory.h"

typedef MYOEDGE_MODEL(state_t) myoedge_model_t;

static myoedge_slots_t myoedge_slots;

MYOEDGE_INLINE myoedge_memory_t myoedge_memory()
{
    return {myoedge_memory_read, myoedge_memory_write, MYOEDGE_MODEL_CONSTANT(FINGERPRINT), sizeof(MYOEDGE_MODEL(parameters_t))};
}

static bool myoedge_load_spare(void *model)
{
    return MYOEDGE_MODEL(load)((myoedge_model_t *)model, MYOEDGE_MODEL(spare_parameters)((myoedge_model_t *)model));
}

/* After the model's init. True if it has taken up what was kept. */
static inline bool myoedge_storage_recall(myoedge_model_t *model)
{
    myoedge_memory_open();
    const bool found =
        myoedge_slots_recall(myoedge_memory(), &myoedge_slots, MYOEDGE_MODEL(spare_parameters)(model), myoedge_load_spare, model);
    MYOEDGE_MODEL(restart)(model);
    return found;
}

/* The parameters must then stay as they are for as long as myoedge_storage_is_saving(). */
static void myoedge_storage_begin_save() { myoedge_slots_begin_save(myoedge_memory(), &myoedge_slots); }

static inline bool myoedge_storage_is_saving() { return myoedge_slots.left != 0; }

/* Writes a byte, if the memory is free. True once the last is written, if they will outlast the power. */
static bool myoedge_storage_work(const myoedge_model_t *model)
{
    return myoedge_memory_is_ready() &&
        myoedge_slots_save_step(myoedge_memory(), &myoedge_slots, MYOEDGE_MODEL(parameters)(model)) && MYOEDGE_MEMORY_LASTS;
}

/* A whole save, for a sketch that may wait. */
static inline bool myoedge_storage_save(const myoedge_model_t *model)
{
    bool kept = false;
    for (myoedge_storage_begin_save(); myoedge_storage_is_saving();) kept = myoedge_storage_work(model);
    return kept;
}

#endif
