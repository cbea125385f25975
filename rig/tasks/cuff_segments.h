// A cuff cycle as a list of segments.
#ifndef RIG_TASKS_CUFF_SEGMENTS_H
#define RIG_TASKS_CUFF_SEGMENTS_H

#include "protocols/plan.h"
#include "rig/loop/task.h"
#include "rig/setup/cuff_model.h"

enum segment_kind {
    SEGMENT_MOVE,  // quickly, to a pressure
    SEGMENT_RAMP,  // at a steady rate, or as near it as the parts allow, to a pressure
    SEGMENT_STEPS, // down in steps, at a mean rate
    SEGMENT_BLEED, // down through a fixed opening, which gives the rate at 100 mmHg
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

// A move and a hold for each level, and room for the rest of any cycle.
enum { MOST_SEGMENTS = 2 * PLAN_MOST_HOLDS + 16 };

struct segments {
    struct segment items[MOST_SEGMENTS];
    unsigned count;
};

// Returns the new segment's number.
unsigned segments_add(struct segments *segments, struct segment segment);
// Its top and bottom must have been chosen.
struct segments segments_for_profile(const struct cuff_profile *profile, enum motion_kind motion);
// The rate at a pressure of a passive bleed that gives `rated_mmhg_s` at 100 mmHg. With no model,
// the cuff is taken as rigid.
double passive_rate_mmhg_s(const struct cuff_model *model, double rated_mmhg_s, double mmhg);
double passive_bleed_s(const struct cuff_model *model, double rated_mmhg_s, double from_mmhg,
                       double to_mmhg);
// About how long they keep the cuff inflated. With no model, moves go at a usual speed.
double segments_inflated_s(const struct segments *segments, const struct cuff_model *model);

#endif
