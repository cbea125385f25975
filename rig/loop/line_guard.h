// Whether the water's pressure answers the pump, and whether its sensors agree. Arithmetic only.
#ifndef RIG_LOOP_LINE_GUARD_H
#define RIG_LOOP_LINE_GUARD_H

#include "rig/loop/check.h"

// A signal's slow mean, in mmHg, and the mean square of its swing about that, in mmHg^2.
struct swing {
    double mean, square;
};

// Starts from {0}. The pressures are smoothed.
struct line_guard {
    double line_mmhg;         // at the reference sensor
    double expected_mmhg;     // from the duty, by the pump's model
    double catheter_gap_mmhg; // the catheter less its witness
    double pump_gap_mmhg;     // the proximal sensor less the pump's
    struct swing line, target, error;
    unsigned stalled_ticks, ringing_ticks;
};

// Returns false, with the cause, if the rig must stop.
bool line_guard_check(struct line_guard *guard, const struct guard_facts *facts, struct trip *trip);
// Whether the loop rings past its limit just now, for however short a time.
bool line_guard_is_ringing(const struct line_guard *guard, const struct rig *rig);
// As trip_on(), for the cause `oscillation`, with the remedy that suits what the arm is doing.
bool line_guard_trip_on_ringing(struct trip *trip, const struct guard_facts *facts,
                                enum channel channel, double value, double limit);

#endif
