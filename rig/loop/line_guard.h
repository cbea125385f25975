// Whether the water's pressure answers the pump, and whether its sensors agree. Arithmetic only.
#ifndef RIG_LOOP_LINE_GUARD_H
#define RIG_LOOP_LINE_GUARD_H

#include "rig/loop/task.h"
#include "rig/setup/rig_file.h"

// A signal's slow mean, and the mean square of its swing about that.
struct swing {
    double mean, square;
};

// Starts from {0}. All are smoothed.
struct line_guard {
    double line_mmhg, expected_mmhg, catheter_gap_mmhg, pump_gap_mmhg;
    struct swing line, target, error;
    unsigned stalled_ticks, ringing_ticks;
};

// What the guard as a whole knows in this tick.
struct line_facts {
    const struct rig *rig;
    unsigned channels;
    const struct readings *readings;
    const struct demand *demand; // the last tick's
    double duty;                 // smoothed
};

// Returns false, with the cause, if the rig must stop.
bool line_guard_check(struct line_guard *guard, const struct line_facts *facts, struct trip *trip);
// Whether the loop rings past its limit just now, for however short a time.
bool line_guard_is_ringing(const struct line_guard *guard, const struct rig *rig);

#endif
