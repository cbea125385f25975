// The safety checks of one tick. Arithmetic only.
#ifndef RIG_LOOP_GUARD_H
#define RIG_LOOP_GUARD_H

#include "rig/loop/cuff_guard.h"
#include "rig/loop/line_guard.h"
#include "rig/loop/task.h"
#include "rig/setup/rig_file.h"

#include <stddef.h>

struct stillness {
    uint32_t count;
    unsigned ticks;
    double least_duty, most_duty; // while the count has stood still
};

// Starts from {rig, daq, channels}.
struct guard {
    const struct rig *rig;
    const struct daq *daq;
    unsigned channels;

    struct stillness still[PRESSURE_CHANNEL_COUNT];
    double duty, current_a; // smoothed
    unsigned inflated_ticks, sunk_ticks;
    struct line_guard line;
    struct cuff_guard cuff;
};

// `demand` is the last tick's. Returns false, with the first cause, if the rig must stop.
bool guard_check(struct guard *guard, const struct scan *scan, const struct readings *readings,
                 const struct demand *demand, struct trip *trip);

#endif
