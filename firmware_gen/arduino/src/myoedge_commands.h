/* Live's serial commands for a teachable model, one to a line. Include it through myoedge_live.h.
 * No answer is longer than an AVR's transmit buffer, so none makes the sketch wait. */
#ifndef MYOEDGE_COMMANDS_H
#define MYOEDGE_COMMANDS_H

#define MYOEDGE_LINE_BYTES 26
#define MYOEDGE_PULL_BYTES 16

static struct {
    char text[MYOEDGE_LINE_BYTES + 1];
    uint8_t length; /* over MYOEDGE_LINE_BYTES once the line is too long, or is not text */
} myoedge_line;

/* What follows `word` and any spaces, if the text starts with that whole word. Otherwise null. */
static const char *myoedge_after(const char *text, const __FlashStringHelper *word)
{
    for (const uint8_t *at = (const uint8_t *)word; myoedge_read_u8(at); at++, text++) {
        if ((uint8_t)*text != myoedge_read_u8(at)) return nullptr;
    }
    if (*text && *text != ' ') return nullptr;
    while (*text == ' ') text++;
    return text;
}

static int8_t myoedge_digit(char c) { return c >= '0' && c <= '9' ? c - '0' : c >= 'A' && c <= 'F' ? c - 'A' + 10 : -1; }

/* Takes up to four hexadecimal digits from the text. */
static uint16_t myoedge_take_hex(const char *&text, uint8_t most)
{
    uint16_t value = 0;
    for (; most && myoedge_digit(*text) >= 0; most--) value = (uint16_t)(value << 4 | myoedge_digit(*text++));
    return value;
}

static int16_t myoedge_gesture_named(const myoedge_model_t *model, const char *name)
{
    int16_t gesture = 0;
    if (!*name) return MYOEDGE_ALL;
    for (; gesture < MYOEDGE_MODEL_CONSTANT(CLASSES); gesture++) {
        const char *rest = myoedge_after(name, gesture_name(gesture));
        if (rest && !*rest) return gesture;
    }
    return myoedge_after(name, F("new")) ? myoedge_spare_slot(model) : gesture;
}

/* "pull AT" gives bytes of the parameters, and "push AT BYTES" gathers others for "load". All is hexadecimal. */
static void myoedge_transfer(myoedge_model_t *model, const char *text, bool is_push)
{
    if (is_push && myoedge_prompts_decline(&myoedge_controller.prompts)) return;
    const uint16_t size = sizeof(MYOEDGE_MODEL(parameters_t)), first = myoedge_take_hex(text, 4);
    const uint8_t *from = (const uint8_t *)MYOEDGE_MODEL(parameters)(model);
    uint8_t *to = is_push ? (uint8_t *)MYOEDGE_MODEL(spare_parameters)(model) : nullptr;
    Serial.print(is_push ? F("# pushed ") : F("# pulled "));
    myoedge_print(first, 16);
    Serial.print(' ');
    if (*text) text++;
    for (uint16_t at = first; at < size && (is_push ? myoedge_digit(*text) >= 0 : at - first < MYOEDGE_PULL_BYTES); at++) {
        const uint8_t byte = is_push ? to[at] = (uint8_t)myoedge_take_hex(text, 2) : from[at];
        myoedge_print(byte, 16, 2);
    }
    myoedge_end_line();
}

static void myoedge_load_pushed(myoedge_model_t *model)
{
    if (myoedge_prompts_decline(&myoedge_controller.prompts)) return;
    if (!myoedge_load_spare(model)) return myoedge_println(F("# not loaded: damaged, or another model's"));
    myoedge_println(F("# loaded"));
    myoedge_storage_begin_save();
}

static void myoedge_obey_line(myoedge_model_t *model, const char *line)
{
    myoedge_prompts_t *prompts = &myoedge_controller.prompts;
    const char *rest;
    if ((rest = myoedge_after(line, F("teach")))) myoedge_teach(prompts, model, myoedge_gesture_named(model, rest));
    else if ((rest = myoedge_after(line, F("pull")))) myoedge_transfer(model, rest, false);
    else if ((rest = myoedge_after(line, F("push")))) myoedge_transfer(model, rest, true);
    else if (myoedge_after(line, F("load"))) myoedge_load_pushed(model);
    else if (myoedge_after(line, F("cancel"))) myoedge_cancel(prompts, model);
    else if (myoedge_after(line, F("undo"))) myoedge_go_back(prompts, model, false);
    else if (myoedge_after(line, F("forget"))) myoedge_go_back(prompts, model, true);
    else myoedge_println(F("# commands: teach [NAME|new], cancel, undo, forget"));
}

/* Takes what has arrived, up to the end of one line. "?" needs no line of its own. */
static void myoedge_read_command(myoedge_model_t *model)
{
    for (int c; (c = Serial.read()) >= 0;) {
        uint8_t &length = myoedge_line.length;
        if (c == '?' && (!length || length > MYOEDGE_LINE_BYTES)) return introduce();
        if (c == '\n' || c == '\r') {
            const bool is_command = length && length <= MYOEDGE_LINE_BYTES;
            if (is_command) myoedge_line.text[length] = 0;
            length = 0;
            if (is_command) return myoedge_obey_line(model, myoedge_line.text);
        } else if (c < ' ' || c == 0xC0 || length >= MYOEDGE_LINE_BYTES) { /* 0xC0 frames the link's packets. */
            length = MYOEDGE_LINE_BYTES + 1;
        } else {
            myoedge_line.text[length++] = (char)c;
        }
    }
}

#endif
