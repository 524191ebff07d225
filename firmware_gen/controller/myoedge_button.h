/* The teach button: from a contact that bounces to the wearer's orders. Times are in milliseconds, and may wrap.
 * Include it through NAME_controller.h, which has its times. */
#ifndef MYOEDGE_BUTTON_H
#define MYOEDGE_BUTTON_H

/* What the button can say, other than a count of short presses. */
enum { MYOEDGE_ORDER_CANCEL = -1, MYOEDGE_ORDER_UNDO = -2, MYOEDGE_ORDER_FORGET = -3 };

typedef struct {
    uint16_t contact_ms, since_ms; /* when `contact` and `is_down` last changed */
    uint8_t presses;
    bool contact : 1, is_down : 1; /* as last read, and without its bounces */
    bool is_stuck : 1;             /* down from the start, or for too long: it orders nothing */
} myoedge_button_t;

/* The button counts once it has been seen to be up. */
MYOEDGE_INLINE void myoedge_button_init(myoedge_button_t *button, uint16_t now_ms)
{
    button->contact_ms = button->since_ms = now_ms;
    button->presses = 0;
    button->contact = button->is_down = button->is_stuck = true;
}

/* If it were let go now. */
MYOEDGE_INLINE bool myoedge_button_would_undo(const myoedge_button_t *button, uint16_t now_ms)
{
    const uint16_t held_ms = (uint16_t)(now_ms - button->since_ms);
    return button->is_down && !button->is_stuck && held_ms >= MYOEDGE_UNDO_MS && held_ms < MYOEDGE_FORGET_MS;
}

MYOEDGE_INLINE int8_t myoedge_button_let_go(myoedge_button_t *button, bool is_prompting)
{
    const uint16_t held_ms = (uint16_t)(button->contact_ms - button->since_ms);
    const uint8_t presses = button->presses;
    const bool was_stuck = button->is_stuck;
    button->presses = 0;
    button->is_stuck = false;
    if (was_stuck) return 0;
    if (is_prompting) return MYOEDGE_ORDER_CANCEL;
    if (held_ms >= MYOEDGE_UNDO_MS) return held_ms >= MYOEDGE_FORGET_MS ? MYOEDGE_ORDER_FORGET : MYOEDGE_ORDER_UNDO;
    button->presses = (uint8_t)(presses < MYOEDGE_MOST_PRESSES ? presses + 1 : presses);
    return 0;
}

/* One reading. It gives an order, or the count of short presses once they have ended, or 0. */
MYOEDGE_INLINE int8_t myoedge_button_take(myoedge_button_t *button, bool is_down, uint16_t now_ms, bool is_prompting)
{
    const uint16_t steady_ms = (uint16_t)(now_ms - button->since_ms);
    int8_t order = 0;
    if (button->contact != button->is_down) {
        if ((uint16_t)(now_ms - button->contact_ms) >= MYOEDGE_BOUNCE_MS) {
            if (button->is_down) order = myoedge_button_let_go(button, is_prompting);
            button->is_down = button->contact;
            button->since_ms = button->contact_ms;
        }
    } else if (button->is_down) {
        if (steady_ms > MYOEDGE_STUCK_MS) button->is_stuck = true;
    } else if (steady_ms > MYOEDGE_PRESSES_MS) {
        order = (int8_t)button->presses;
        button->presses = 0;
    }
    if (is_down != button->contact) {
        button->contact = is_down;
        button->contact_ms = now_ms;
    }
    return order;
}

#endif
