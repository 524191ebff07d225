/* The sampler's queue of frames. An interrupt fills it and the sketch empties it, with no lock. */
#ifndef MYOEDGE_QUEUE_H
#define MYOEDGE_QUEUE_H

#include <Arduino.h>

/* Two slots are always in use, and the rest hold frames that wait while the sketch is busy. */
#ifndef MYOEDGE_SAMPLER_FRAMES
#if defined(__AVR__) && RAMEND < 0x1000
#ifndef MYOEDGE_SAMPLER_BESIDE
#define MYOEDGE_SAMPLER_BESIDE 0
#endif
/* 320 bytes of them, or what is left once the core and Serial have 220; but at least 8 slots. */
static constexpr uint8_t myoedge_queue_slots(long left = RAMEND + 1L - RAMSTART - 220 - (long)(MYOEDGE_SAMPLER_BESIDE),
                                             uint8_t slots = 2 + 160 / (MYOEDGE_SAMPLER_CHANNELS + 1))
{
    return slots <= 8 || slots * 2L * (MYOEDGE_SAMPLER_CHANNELS + 1) <= left ? slots : myoedge_queue_slots(left, slots - 1);
}
static constexpr uint8_t myoedge_queue_length = myoedge_queue_slots();
#define MYOEDGE_SAMPLER_FRAMES myoedge_queue_length
#elif !defined(__AVR__) && defined(MYOEDGE_SAMPLER_STEP) && MYOEDGE_SAMPLER_STEP + 0 > 62
#define MYOEDGE_SAMPLER_FRAMES (2 + MYOEDGE_SAMPLER_STEP)
#else
#define MYOEDGE_SAMPLER_FRAMES 64
#endif
#endif

/* A slot's number must be read and written in one instruction. */
#if defined(__AVR__)
typedef uint8_t myoedge_slot_t;
#define MYOEDGE_QUEUE_FENCE() __asm__ volatile("" ::: "memory")
#else
typedef uint16_t myoedge_slot_t;
#define MYOEDGE_QUEUE_FENCE() __atomic_thread_fence(__ATOMIC_SEQ_CST)
#endif
static_assert(MYOEDGE_SAMPLER_FRAMES >= 3 && MYOEDGE_SAMPLER_FRAMES <= (myoedge_slot_t)-1,
              "error: MYOEDGE_SAMPLER_FRAMES must be from 3 to 65535, and on AVR to 255");

/* A frame's conversions may take this long, which is 7/8 of a period. */
#define MYOEDGE_FRAME_LIMIT_US (875000000UL / MYOEDGE_SAMPLER_MILLIHZ)

struct myoedge_sample_t {
    uint16_t number; /* counts the frames that were due, so a gap shows how many were lost */
    int16_t values[MYOEDGE_SAMPLER_CHANNELS];
};

enum myoedge_trouble_t : uint8_t { MYOEDGE_NO_TROUBLE, MYOEDGE_NO_CRYSTAL, MYOEDGE_ADC_TOO_SLOW, MYOEDGE_MCP_SILENT };

/* The slot at `head` is being filled, and the one at `tail` is the sketch's until it asks for the next. */
static struct {
    volatile myoedge_slot_t head, tail;
    uint16_t due;      /* the number of the next frame to sample */
    uint16_t expected; /* and of the next that the sketch should get */
    uint16_t lost;     /* since the last report; it stops at 65535 */
    myoedge_trouble_t trouble;
    uint8_t inputs[MYOEDGE_SAMPLER_CHANNELS];
    myoedge_sample_t slots[MYOEDGE_SAMPLER_FRAMES];
} myoedge_sampler;

/* False if myoedge_sampler_begin() found that it cannot sample. */
static inline bool myoedge_sampler_is_running() { return myoedge_sampler.trouble <= MYOEDGE_NO_CRYSTAL; }

static inline __attribute__((always_inline)) myoedge_slot_t myoedge_queue_after(myoedge_slot_t slot)
{
    return slot + 1 < MYOEDGE_SAMPLER_FRAMES ? (myoedge_slot_t)(slot + 1) : 0;
}

/* Numbers the frame that is due, and gives the place for its values. */
static inline __attribute__((always_inline)) int16_t *myoedge_queue_open()
{
    myoedge_sample_t *slot = &myoedge_sampler.slots[myoedge_sampler.head];
    slot->number = myoedge_sampler.due++;
    return slot->values;
}

/* Hands that frame over. If the queue is full, the next frame overwrites it. */
static inline __attribute__((always_inline)) void myoedge_queue_push()
{
    const myoedge_slot_t next = myoedge_queue_after(myoedge_sampler.head);
    MYOEDGE_QUEUE_FENCE();
    if (next != myoedge_sampler.tail) myoedge_sampler.head = next;
}

static inline const myoedge_sample_t *myoedge_queue_pop(uint16_t bridged = 0)
{
    const myoedge_slot_t next = myoedge_queue_after(myoedge_sampler.tail);
    if (next == myoedge_sampler.head) return nullptr;
    MYOEDGE_QUEUE_FENCE();
    myoedge_sample_t *frame = &myoedge_sampler.slots[next];
    uint16_t gap = (uint16_t)(frame->number - myoedge_sampler.expected);
    if (gap && gap <= bridged) {
        frame = &myoedge_sampler.slots[myoedge_sampler.tail];
        frame->number = myoedge_sampler.expected;
        gap = 1;
    } else {
        myoedge_sampler.tail = next;
    }
    myoedge_sampler.expected = (uint16_t)(frame->number + 1);
    if ((myoedge_sampler.lost = (uint16_t)(myoedge_sampler.lost + gap)) < gap) myoedge_sampler.lost = 0xFFFF;
    return frame;
}

#endif
