// A cuff cycle as a list of segments, and the closed loop that follows them.
#ifndef RIG_TASKS_CUFF_CYCLE_H
#define RIG_TASKS_CUFF_CYCLE_H

#include "protocols/plan.h"
#include "rig/loop/task.h"
#include "rig/setup/phantom.h"
#include "rig/tasks/cuff_air.h"

enum segment_kind {
    SEGMENT_MOVE,  // quickly, to a pressure
    SEGMENT_RAMP,  // at a steady rate, or as near it as the parts allow, to a pressure
    SEGMENT_STEPS, // down in steps, at a mean rate
    SEGMENT_HOLD,  // at the pressure last moved to, against any leak
    SEGMENT_SEAL,  // with every valve shut
    SEGMENT_DUMP,  // until the cuff is empty
    SEGMENT_REST,
};

struct segment {
    enum segment_kind kind;
    enum phase phase;
    double to_mmhg, rate_mmhg_s, step_mmhg, duration_s;
    enum motion_kind motion;
    enum monitor_order monitor;
    bool until_vented; // a ramp ends early if something else lets the air out
};

enum { MOST_SEGMENTS = 2 * PLAN_MOST_HOLDS + 16 };

struct segments {
    struct segment items[MOST_SEGMENTS];
    unsigned count;
};

// Returns the new segment's number.
unsigned segments_add(struct segments *segments, struct segment segment);
// Its top and bottom must have been chosen.
struct segments segments_for_profile(const struct cuff_profile *profile, enum motion_kind motion);
// About how long they keep the cuff inflated. With no model, moves go at a usual speed.
double segments_inflated_s(const struct segments *segments, const struct cuff_model *model);

struct cuff_cycle {
    // Given:
    struct segments segments;
    struct cuff_model model;
    bool regulated; // a regulator takes the set point, and the valves are not ours
    double beat_s;
    double release_to_mmhg; // a dump comes down gently to here; 0 if there is no need

    struct cuff_air air; // for anyone to read, once the first step is made

    unsigned segment;
    double elapsed_s, from_mmhg, set_mmhg;
    double trim_mmhg_s;
    double mark_mmhg, stalled_s; // where a move or a dump last made headway, and how long ago
    unsigned steps_begun;
    double step_shortfall; // the share of a step that the model's drive fails to give
};

// One tick: sets the cuff's part of the demand. Returns false after the last segment. A segment
// that cannot end says so in the demand, and the guard trips.
bool cuff_cycle_step(struct cuff_cycle *cycle, double cuff_mmhg, struct demand *demand);

#endif
