// The loop: read, guard, control, write. The twin and the card both run this one.
#ifndef RIG_LOOP_TICK_H
#define RIG_LOOP_TICK_H

#include "rig/loop/guard.h"
#include "rig/loop/lease.h"
#include "rig/loop/queue.h"
#include "rig/loop/spikes.h"
#include "rig/loop/timing.h"
#include "rig/loop/zero.h"

struct loop {
    // Given:
    struct daq *daq;
    const struct rig *rig;
    struct task *task;
    struct queue *queue;
    struct bridge_settings bridge;
    struct guard guard;
    struct zero zero;
    struct lease *lease; // these two only if the back end is paced
    struct timing *timing;
    double clock_s; // of the bench, at the start
    bool without_heartbeat;

    // The rest starts from 0.
    struct spike_filter spikes[PRESSURE_CHANNEL_COUNT];
    struct readings readings;
    struct demand demand;
    size_t ticks, task_ticks;
    struct trip trip; // TRIP_NONE if the task ran to its end
};

// Returns false once the acquisition is over, with the outputs made safe.
// It neither allocates, nor locks, nor touches a file or Modbus.
bool loop_tick(struct loop *loop);

#endif
