// Whether the cuff answers its pump and valves. Arithmetic only.
#ifndef RIG_LOOP_CUFF_GUARD_H
#define RIG_LOOP_CUFF_GUARD_H

#include "rig/loop/check.h"

// Starts from {0}.
struct cuff_guard {
    double miss_mmhg; // from its course, smoothed
};

// Returns false, with the cause, if the rig must stop.
bool cuff_guard_check(struct cuff_guard *guard, const struct guard_facts *facts, struct trip *trip);

#endif
