/* A user's program on every teaching function and on myoedge_slots.h. It is given the file of an EEPROM that Live has
 * written. Standard input has 400 frames each of rest, fist, open and flex. */
#include <stdio.h>
#include "hand.h"
#include "myoedge_slots.h"

#define SLOT_BYTES MYOEDGE_SLOT_BYTES(sizeof(hand_parameters_t))
enum { REST, FIST, OPEN, FLEX, HOLDS };

static hand_state_t state;
static int16_t holds[HOLDS][400][HAND_CHANNELS];
static uint8_t eeprom[1024];

static uint8_t read_byte(uint8_t slot, uint16_t at) { return eeprom[slot * SLOT_BYTES + at]; }
static void write_byte(uint8_t slot, uint16_t at, uint8_t byte) { eeprom[slot * SLOT_BYTES + at] = byte; }
static bool load(void *block) { return hand_load(&state, (const hand_parameters_t *)block); }

static void play(const char *what, int hold)
{
    const myoedge_report_t *report = hand_lesson(&state);
    hand_decision_t out = {0};
    int i;
    for (i = 0; i < 400; i++) hand_push(&state, holds[hold][i], &out);
    printf("%s: %d %d %d %08lx %d %d %u %ld\n", what, report->status, report->gesture, report->other,
           (unsigned long)hand_parameters(&state)->checksum, out.label, out.action, out.speed, (long)out.scores[0]);
}

static void lesson(int16_t gesture, int hold, uint16_t decisions)
{
    hand_teach(&state, HAND_CLASS_REST, 4, 16);
    play("rest", REST);
    hand_teach(&state, gesture, 4, decisions);
    play("gesture", hold);
    hand_finish_lesson(&state);
    play("finished", hold);
}

int main(int count, char **words)
{
    const myoedge_memory_t memory = {read_byte, write_byte, HAND_FINGERPRINT, sizeof(hand_parameters_t)};
    FILE *file = fopen(words[count - 1], "rb");
    myoedge_slots_t slots;
    hand_parameters_t copy, *spare;
    bool saved = false;
    size_t at;
    if (!file || !fread(eeprom, sizeof eeprom, 1, file) || !fread(holds, sizeof holds, 1, stdin)) return 1;
    fclose(file);
    hand_init(&state);
    copy = *hand_parameters(&state);
    printf("%d %lu %d %d %lu %u %u %u %d\n", HAND_TEACHABLE, HAND_IDENTITY, HAND_TRAINED_CLASSES, MYOEDGE_BLOCK_VERSION,
           (unsigned long)copy.identity, copy.version, copy.resting, copy.amplitudes[0], copy.means[0]);
    printf("%d %d %d %d %d %d %d %d %d\n", MYOEDGE_IDLE, MYOEDGE_LISTENING, MYOEDGE_WAITING, MYOEDGE_WORKING,
           MYOEDGE_LEARNT, MYOEDGE_TOO_QUIET, MYOEDGE_FAULTY, MYOEDGE_TOO_SHORT, MYOEDGE_TOO_ALIKE);
    play("as exported", FIST);
    lesson(HAND_CLASS_FIST, REST, 16);
    lesson(HAND_CLASS_FIST, FIST, 2);
    lesson(HAND_CLASS_SPARE1, OPEN, 16);
    lesson(HAND_CLASS_FLEX, FLEX, 16);
    hand_teach(&state, HAND_CLASS_REST, 0, 100);
    play("listening", REST);
    hand_cancel_lesson(&state);
    hand_restart(&state);
    play("cancelled", FIST);
    printf("%d\n", hand_load(&state, &copy));
    copy.resting++;
    printf("%d\n", hand_load(&state, &copy));
    spare = hand_spare_parameters(&state);
    printf("%d\n", myoedge_slots_recall(memory, &slots, spare, load, spare));
    play("recalled", FIST);
    hand_forget(&state);
    play("forgotten", FIST);
    myoedge_slots_begin_save(memory, &slots);
    while (slots.left) saved = myoedge_slots_save_step(memory, &slots, hand_parameters(&state));
    printf("%d %d %d\n", saved, slots.in_use, myoedge_slot_fetch(memory, slots.in_use, &copy));
    for (at = 0; at < 2 * SLOT_BYTES; at++) printf("%02x", eeprom[at]);
    return 0;
}
