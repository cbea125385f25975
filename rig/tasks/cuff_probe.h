// The task that first exercises a cuff of unknown size, with no model.
#ifndef RIG_TASKS_CUFF_PROBE_H
#define RIG_TASKS_CUFF_PROBE_H

#include "rig/loop/task.h"
#include "rig/tasks/cuff_air.h"

enum probe_stage {
    PROBE_FILL,   // part of the way up
    PROBE_EASE,   // the pump slows to a stop, which shows its dead band
    PROBE_TOP_UP, // and at the top stops dead, which shows the hose
    PROBE_SEAL,   // the air cools
    PROBE_OPEN,   // the bleed valve opens and shuts in turn, which shows its curve and backlash
    PROBE_SHUT,
    PROBE_DUMP,
};

enum { PROBE_RATE_BLOCKS = 4 }; // the rate is taken across this many of a pulsed valve's periods

// Starts from cuff_probe_new(). Each tick's stage is recorded as its segment.
struct cuff_probe {
    struct task task;
    double top_mmhg;

    enum probe_stage stage;
    double stage_s;           // since it began
    double pump, bleed;       // the drives, 0 to 1
    double mmhg, rate_mmhg_s; // of the sensor, from means over a pulsed valve's period
    double block_sum, blocks[PROBE_RATE_BLOCKS];
    size_t ticks;
    double slow_mmhg;            // the sensor, smoothed
    double mark_mmhg, stalled_s; // where it last made headway, and how long ago
};

struct cuff_probe cuff_probe_new(double top_mmhg);

#endif
