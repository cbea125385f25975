// Carries each tick's samples out of the tick: bounded, lock-free, one writer and one reader.
#ifndef RIG_LOOP_QUEUE_H
#define RIG_LOOP_QUEUE_H

#include "common/channel.h"

#include <stdalign.h>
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

enum { QUEUE_FRAMES = 1 << 14, CACHE_LINE = 64 };

// Starts from {0}.
struct queue {
    atomic_size_t written;
    char apart[CACHE_LINE];
    atomic_size_t taken;
    struct frame frames[QUEUE_FRAMES];
};

// False if the queue is full.
static inline bool queue_push(struct queue *queue, const struct frame *frame)
{
    size_t written = atomic_load_explicit(&queue->written, memory_order_relaxed);
    if (written - atomic_load_explicit(&queue->taken, memory_order_acquire) == QUEUE_FRAMES)
        return false;
    queue->frames[written % QUEUE_FRAMES] = *frame;
    atomic_store_explicit(&queue->written, written + 1, memory_order_release);
    return true;
}

// False if the queue is empty.
static inline bool queue_pop(struct queue *queue, struct frame *frame)
{
    size_t taken = atomic_load_explicit(&queue->taken, memory_order_relaxed);
    if (taken == atomic_load_explicit(&queue->written, memory_order_acquire))
        return false;
    *frame = queue->frames[taken % QUEUE_FRAMES];
    atomic_store_explicit(&queue->taken, taken + 1, memory_order_release);
    return true;
}

#endif
