// Carries each tick's samples out of the tick: bounded, lock-free, one writer and one reader.
#ifndef RIG_LOOP_QUEUE_H
#define RIG_LOOP_QUEUE_H

#include "common/channel.h"

#include <stdatomic.h>
#include <stddef.h>
#include <stdint.h>

// The channels, and then what the rig itself did.
enum trace {
    TRACE_TARGET = CHANNEL_COUNT,
    TRACE_DUTY,
    TRACE_CUFF_PUMP,
    TRACE_BLEED,
    TRACE_BLADDER,
    TRACE_COUNT
};

struct frame {
    float traces[TRACE_COUNT];
    uint8_t phase, segment;
    bool saturated, enabled;
};

enum {
    QUEUE_FRAMES = 1 << 14, // 16 s; a power of two, so that the counters may wrap
    CACHE_LINE = 64,        // bytes
};

// Starts from {0}. Each counter only grows, and only one thread changes it: it is stored with
// release after the frame is copied, and the other thread loads it with acquire.
struct queue {
    atomic_size_t written;
    char apart[CACHE_LINE]; // so that the two threads do not contend for one line
    atomic_size_t taken;
    struct frame frames[QUEUE_FRAMES];
};

// False if the queue is full.
static inline bool queue_push(struct queue *queue, const struct frame *frame)
{
    size_t written = atomic_load_explicit(&queue->written, memory_order_relaxed);
    size_t taken = atomic_load_explicit(&queue->taken, memory_order_acquire);
    if (written - taken == QUEUE_FRAMES)
        return false;
    queue->frames[written % QUEUE_FRAMES] = *frame;
    atomic_store_explicit(&queue->written, written + 1, memory_order_release);
    return true;
}

// False if the queue is empty.
static inline bool queue_pop(struct queue *queue, struct frame *frame)
{
    size_t taken = atomic_load_explicit(&queue->taken, memory_order_relaxed);
    size_t written = atomic_load_explicit(&queue->written, memory_order_acquire);
    if (taken == written)
        return false;
    *frame = queue->frames[taken % QUEUE_FRAMES];
    atomic_store_explicit(&queue->taken, taken + 1, memory_order_release);
    return true;
}

#endif
