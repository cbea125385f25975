// What the tick runs: a measurement, a probe, a test. A task is arithmetic on readings.
#ifndef RIG_LOOP_TASK_H
#define RIG_LOOP_TASK_H

#include "daq/daq.h"
#include "pump/bridge.h"

// Above this a cuff counts as inflated, and daq.limits.inflated_s runs.
#define CUFF_INFLATED_MMHG 15.0

// A time above a pressure, which is shorter than the rig's own limit. All 0 for none.
struct brief_inflation {
    double above_mmhg, most_s;
};

// In the order in which a measurement passes through them.
enum phase {
    PHASE_ZERO,
    PHASE_SETTLE,
    PHASE_INFLATE,
    PHASE_HOLD,
    PHASE_SWEEP,
    PHASE_DUMP,
    PHASE_REST,
    PHASE_COUNT
};

struct readings {
    double time_s;                // since the task began
    double values[CHANNEL_COUNT]; // calibrated and zeroed; 0 for a channel that is not read
    double resting_mmhg;          // in the line with the pump stopped
    struct bridge bridge;         // what was last applied
};

// A wait for the cuff that has passed its deadline.
struct overdue {
    const char *remedy; // a literal; NULL while nothing is overdue
    double limit_s;
};

// What a task asks for in one tick. It arrives with safe outputs and nothing expected.
struct demand {
    struct outputs outputs; // its duty has yet to pass the bridge's limits

    // For one part of a task to pass to another:
    double artery_mmhg;  // arrives as read upstream of the cuff, for the cuff's controller
    double bladder_mmhg; // arrives as the cuff's reading, for a task to correct for the hose

    // For the record:
    double target_mmhg;
    enum phase phase;
    unsigned segment; // of the cuff's cycle
    bool saturated;   // the pump is at the bridge's limits

    // For the guard:
    double expected_line_mmhg, expected_cuff_mmhg; // NaN if unknown
    bool closed_loop;
    double error_mmhg; // in closed loop: the target less the pressure, as the loop senses them
    struct overdue cuff_overdue;
};

// Each task's state starts with this.
struct task {
    // Returns false when it is over; that tick's demand is dropped.
    bool (*step)(struct task *task, const struct readings *readings, struct demand *demand);
    double longest_s; // past which the rig trips; 0 for a probe, which gets a usual time
};

#endif
