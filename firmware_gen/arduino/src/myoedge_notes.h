/* Live's notes: a line for each of the controller's events. Include it through myoedge_live.h. */
#ifndef MYOEDGE_NOTES_H
#define MYOEDGE_NOTES_H

#ifdef MYOEDGE_NOTES_FAULTS /* A sketch whose model has a health stage defines this, and the function. */
static const __FlashStringHelper *fault_name(uint8_t cause);
#endif

static void myoedge_note(uint8_t kind, int16_t value, int16_t detail)
{
    const __FlashStringHelper *before, *after = nullptr; /* Between them may stand a gesture's name, or a number. */
    bool names_gesture = false;
    uint16_t number = 0;
    (void)detail;
    switch (kind) {
    case MYOEDGE_EVENT_ACTION: before = F("action "), names_gesture = true; break;
#ifdef MYOEDGE_NOTES_FAULTS
    case MYOEDGE_EVENT_FAULT: before = F("fault: channel "), number = detail + 1, after = fault_name(value); break;
    case MYOEDGE_EVENT_SOUND: before = F("the signal is sound again"); break;
#endif
    case MYOEDGE_EVENT_SILENCE: before = F("fault: samples have stopped"); break;
    case MYOEDGE_EVENT_GAP: before = F("gap "), number = value; break;
    case MYOEDGE_EVENT_SAFE: before = F("safe"); break;
    case MYOEDGE_EVENT_RESUMED: before = F("resumed"); break;
#ifdef MYOEDGE_JOINTS
    case MYOEDGE_EVENT_RESET:
        if (!value) return; /* The greeting says so. */
        before = F("fault: the sketch hung, and was restarted");
        break;
    case MYOEDGE_EVENT_GRIP: before = F("grip "), number = value + 1; break;
#endif
#if MYOEDGE_MODEL_CONSTANT(TEACHABLE)
    case MYOEDGE_EVENT_RELAX: before = F("relax; next is "), names_gesture = true; break;
    case MYOEDGE_EVENT_HOLD: before = F("hold "), names_gesture = true; break;
    case MYOEDGE_EVENT_CHECKING: before = F("checking"); break;
    case MYOEDGE_EVENT_LEARNT: before = F("learnt"); break;
    case MYOEDGE_EVENT_TOO_QUIET:
    case MYOEDGE_EVENT_FAULTY:
    case MYOEDGE_EVENT_TOO_SHORT:
    case MYOEDGE_EVENT_TOO_ALIKE:
        before = F("refused: "), names_gesture = true;
        after = kind == MYOEDGE_EVENT_TOO_QUIET ? F(" was too quiet")
            : kind == MYOEDGE_EVENT_FAULTY ? F(" had a sensor fault")
            : kind == MYOEDGE_EVENT_TOO_SHORT ? F(" was too short") : F(" is too like ");
        break;
    case MYOEDGE_EVENT_CANCELLED: before = F("cancelled"); break;
    case MYOEDGE_EVENT_UNDONE: before = F("undone"); break;
    case MYOEDGE_EVENT_FORGOTTEN: before = F("forgotten"); break;
    case MYOEDGE_EVENT_BUSY: before = F("busy"); break;
    case MYOEDGE_EVENT_NO_GESTURE: before = F("there is no such gesture"); break;
#endif
    default: return;
    }
    Serial.print(F("# "));
    Serial.print(before);
    if (names_gesture) Serial.print(gesture_name(value));
    if (number) myoedge_print(number);
    if (after) Serial.print(after);
#if MYOEDGE_MODEL_CONSTANT(TEACHABLE)
    if (kind == MYOEDGE_EVENT_TOO_ALIKE) Serial.print(gesture_name(detail));
#endif
    myoedge_end_line();
#if MYOEDGE_MODEL_CONSTANT(TEACHABLE)
    /* Nothing had to be saved, but a host may be waiting for the word that follows a save. */
    if ((kind == MYOEDGE_EVENT_UNDONE || kind == MYOEDGE_EVENT_FORGOTTEN) && !value) myoedge_note_kept(MYOEDGE_MEMORY_LASTS);
#endif
}

#endif
