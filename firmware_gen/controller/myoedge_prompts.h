/* Leading the wearer through a lesson, and undoing one. Time is counted in decisions, so nothing waits.
 * Include it through NAME_controller.h. */
#ifndef MYOEDGE_PROMPTS_H
#define MYOEDGE_PROMPTS_H

#define MYOEDGE_ALL (-1) /* in place of a gesture: every one that is known */

/* Rounded up. The compiler works it out. */
#define MYOEDGE_DECISIONS_IN(ms)                                                                                   \
    ((uint16_t)((1ULL * (ms) * MYOEDGE_MODEL_CONSTANT(RATE_MILLIHZ) + 1000000ULL * MYOEDGE_MODEL_CONSTANT(STEP) - 1) / \
                (1000000ULL * MYOEDGE_MODEL_CONSTANT(STEP))))

typedef struct {
    uint16_t decisions; /* of this gesture, or of the verdict */
    uint8_t phase;      /* the lesson's last event, or 0 once its verdict has been shown */
    int8_t wanted, gesture;
} myoedge_prompts_t;

MYOEDGE_INLINE bool myoedge_is_prompt(uint8_t phase) { return phase == MYOEDGE_EVENT_RELAX || phase == MYOEDGE_EVENT_HOLD; }

/* From the first prompt until the verdict has been shown. */
MYOEDGE_INLINE bool myoedge_holds_hand(uint8_t phase) { return phase && phase <= MYOEDGE_EVENT_CANCELLED; }

MYOEDGE_NOINLINE void myoedge_prompts_enter(myoedge_prompts_t *prompts, uint8_t phase, int8_t value, int8_t detail)
{
    prompts->phase = phase;
    prompts->decisions = 0;
    myoedge_on_event(phase, value, detail);
}

/* True, with an event, while the parameters are about to change or are being kept. */
MYOEDGE_NOINLINE bool myoedge_prompts_decline(const myoedge_prompts_t *prompts)
{
    const bool busy = (prompts->phase && prompts->phase <= MYOEDGE_EVENT_CHECKING) || myoedge_store_is_busy();
    if (busy) myoedge_on_event(MYOEDGE_EVENT_BUSY, 0, 0);
    return busy;
}

MYOEDGE_NOINLINE void myoedge_prompts_conclude(myoedge_prompts_t *prompts, myoedge_model_t *model)
{
    const myoedge_report_t *report = MYOEDGE_MODEL(lesson)(model);
    if (report->status == MYOEDGE_LEARNT) {
        myoedge_store_keep(model);
        myoedge_prompts_enter(prompts, MYOEDGE_EVENT_LEARNT, 0, 0);
    } else { /* The refusals' events are in the order of their statuses. */
        const uint8_t refusal = (uint8_t)(MYOEDGE_EVENT_TOO_QUIET + report->status - MYOEDGE_TOO_QUIET);
        myoedge_prompts_enter(prompts, refusal, report->gesture, report->other);
    }
}

/* Rest comes first, as the others are measured against it. This closes the gesture before, which may be refused. */
MYOEDGE_NOINLINE void myoedge_prompts_next(myoedge_prompts_t *prompts, myoedge_model_t *model, bool is_first)
{
    const int8_t classes = MYOEDGE_MODEL_CONSTANT(CLASSES);
    int8_t next = MYOEDGE_PLAN_REST;
    if (!is_first || next < 0) {
        next = (int8_t)(is_first || prompts->gesture == MYOEDGE_PLAN_REST ? 0 : prompts->gesture + 1);
        for (; next < classes; next++) {
            const bool known = MYOEDGE_MODEL(parameters)(model)->amplitudes[next] != 0;
            if (next != MYOEDGE_PLAN_REST && (prompts->wanted == MYOEDGE_ALL ? known : next == prompts->wanted)) break;
        }
    }
    prompts->gesture = next;
    if (next < classes) {
        const uint16_t skip = MYOEDGE_DECISIONS_IN(MYOEDGE_RELAX_MS) + MYOEDGE_DECISIONS_IN(MYOEDGE_REACTION_MS);
        MYOEDGE_MODEL(teach)(model, next, skip, MYOEDGE_DECISIONS_IN(MYOEDGE_HOLD_MS));
    } else {
        MYOEDGE_MODEL(finish_lesson)(model);
    }
    if (MYOEDGE_MODEL(lesson)(model)->status > MYOEDGE_LEARNT) myoedge_prompts_conclude(prompts, model);
    else if (next < classes) myoedge_prompts_enter(prompts, MYOEDGE_EVENT_RELAX, next, 0);
    else myoedge_prompts_enter(prompts, MYOEDGE_EVENT_CHECKING, 0, 0);
}

/* Start a lesson of rest and one gesture, or of MYOEDGE_ALL. */
MYOEDGE_NOINLINE void myoedge_teach(myoedge_prompts_t *prompts, myoedge_model_t *model, int16_t gesture)
{
    if (gesture < MYOEDGE_ALL || gesture >= MYOEDGE_MODEL_CONSTANT(CLASSES)) {
        myoedge_on_event(MYOEDGE_EVENT_NO_GESTURE, 0, 0);
    } else if (!myoedge_prompts_decline(prompts)) {
        MYOEDGE_MODEL(cancel_lesson)(model); /* One that a fault has spoilt is still open. */
        prompts->wanted = (int8_t)gesture;
        myoedge_prompts_next(prompts, model, true);
    }
}

/* For a new gesture: the first spare slot that is empty, or else the last. With no spare slots, it is no class. */
MYOEDGE_NOINLINE int16_t myoedge_spare_slot(const myoedge_model_t *model)
{
    int16_t slot = MYOEDGE_MODEL_CONSTANT(TRAINED_CLASSES);
    while (slot < MYOEDGE_MODEL_CONSTANT(CLASSES) - 1 && MYOEDGE_MODEL(parameters)(model)->amplitudes[slot]) slot++;
    return slot;
}

/* Once the last gesture has been heard it is too late, but the lesson can then be undone. */
MYOEDGE_NOINLINE void myoedge_cancel(myoedge_prompts_t *prompts, myoedge_model_t *model)
{
    if (!myoedge_is_prompt(prompts->phase)) return;
    MYOEDGE_MODEL(cancel_lesson)(model);
    myoedge_prompts_enter(prompts, MYOEDGE_EVENT_CANCELLED, 0, 0);
}

/* Undo the last change, or forget all lessons. If that changes nothing, nothing is kept, so an undo remains possible. */
MYOEDGE_NOINLINE void myoedge_go_back(myoedge_prompts_t *prompts, myoedge_model_t *model, bool to_training)
{
    const uint32_t before = MYOEDGE_MODEL(parameters)(model)->checksum;
    MYOEDGE_MODEL(parameters_t) *spare;
    bool differs;
    if (myoedge_prompts_decline(prompts)) return;
    spare = MYOEDGE_MODEL(spare_parameters)(model);
    if (to_training || !myoedge_store_previous(spare) || !MYOEDGE_MODEL(load)(model, spare)) MYOEDGE_MODEL(forget)(model);
    differs = MYOEDGE_MODEL(parameters)(model)->checksum != before;
    if (differs) myoedge_store_keep(model);
    myoedge_prompts_enter(prompts, to_training ? MYOEDGE_EVENT_FORGOTTEN : MYOEDGE_EVENT_UNDONE, differs, 0);
}

/* After each decision. */
MYOEDGE_INLINE void myoedge_prompts_step(myoedge_prompts_t *prompts, myoedge_model_t *model)
{
    const uint8_t status = MYOEDGE_MODEL(lesson)(model)->status;
    if (!prompts->phase) return;
    prompts->decisions++;
    if (prompts->phase > MYOEDGE_EVENT_CHECKING) {
        if (prompts->decisions >= MYOEDGE_DECISIONS_IN(MYOEDGE_VERDICT_MS)) prompts->phase = 0;
    } else if (status == MYOEDGE_WAITING) {
        myoedge_prompts_next(prompts, model, false);
    } else if (status >= MYOEDGE_LEARNT) {
        myoedge_prompts_conclude(prompts, model);
    } else if (prompts->phase == MYOEDGE_EVENT_RELAX && prompts->decisions + 1 > MYOEDGE_DECISIONS_IN(MYOEDGE_RELAX_MS)) {
        myoedge_prompts_enter(prompts, MYOEDGE_EVENT_HOLD, prompts->gesture, 0);
    }
}

#endif
