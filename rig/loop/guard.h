// The safety checks of one tick. Arithmetic only.
// docs/architecture.md says how to add one. The tick makes the outputs safe, and keeps the cause.
#ifndef RIG_LOOP_GUARD_H
#define RIG_LOOP_GUARD_H

#include "rig/loop/cuff_guard.h"
#include "rig/loop/line_guard.h"

// A sensor's count that stands still while it ought to move.
struct stillness {
    uint32_t count;
    unsigned ticks;
    double least_duty, most_duty; // over those ticks
};

struct guard {
    // Given:
    const struct rig *rig;
    const struct daq *daq;
    unsigned channels;
    struct brief_inflation neonatal;

    // The rest starts from 0.
    struct stillness still[PRESSURE_CHANNEL_COUNT];
    double duty, current_a; // smoothed
    unsigned inflated_ticks, neonatal_ticks, sunk_ticks;
    struct line_guard line;
    struct cuff_guard cuff;
};

// `demand` is the last tick's. Returns false, with the first cause, if the rig must stop.
bool guard_check(struct guard *guard, const struct scan *scan, const struct readings *readings,
                 const struct demand *demand, struct trip *trip);

#endif
