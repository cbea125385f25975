// The closed loop that takes the cuff through a list of segments.
#ifndef RIG_TASKS_CUFF_CYCLE_H
#define RIG_TASKS_CUFF_CYCLE_H

#include "rig/tasks/cuff_air.h"
#include "rig/tasks/cuff_segments.h"

struct cuff_cycle {
    // Given:
    struct segments segments;
    struct cuff_model model;
    bool regulated; // a regulator takes the set point, and the valves are not ours
    double beat_s;
    double release_to_mmhg; // a dump comes down gently to here; 0 if there is no need

    struct cuff_air air; // for anyone to read, once the first step is made

    // The rest starts from 0.
    unsigned segment;            // the one in hand
    double elapsed_s;            // since it began
    double from_mmhg;            // where it began
    double set_mmhg;             // where the cuff should be now
    double trim_mmhg_s;          // the feedback's integral
    double mark_mmhg, stalled_s; // where a move or a dump last made headway, and how long ago
    unsigned steps_begun;
    double step_shortfall; // the share of a step that the model's drive fails to give
};

// One tick: sets the cuff's part of the demand. Returns false after the last segment. A segment
// that cannot end says so in the demand, and the guard trips.
bool cuff_cycle_step(struct cuff_cycle *cycle, double cuff_mmhg, struct demand *demand);

#endif
