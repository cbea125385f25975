// Triggers a finished monitor and waits out its cycle, leaving the cuff to it.
#ifndef RIG_TASKS_LISTEN_H
#define RIG_TASKS_LISTEN_H

#include "rig/loop/task.h"

enum listen_outcome {
    LISTEN_WAITING,
    LISTEN_NEVER_INFLATED,
    LISTEN_CYCLED,
    LISTEN_TOO_LONG,
    LISTEN_TOO_HIGH
};

struct listen {
    // Given:
    double wait_s; // for the monitor to begin
    // Past these the rig vents the cuff, before its own limits would trip, since that is the
    // monitor's fault.
    double longest_s, highest_mmhg;
    double empty_mmhg;       // below this the cuff counts as empty
    double rest_s;           // with the cuff empty, at the end
    enum motion_kind motion; // of the arm, while the cuff is inflated

    // The rest starts from 0.
    enum listen_outcome outcome;
    double elapsed_s;
    double inflated_s; // in all
    double empty_s;    // since it was last inflated
};

// One tick. Returns false when the cycle is over.
bool listen_step(struct listen *listen, double cuff_mmhg, struct demand *demand);
// Why the monitor can have no reading, or NULL.
const char *listen_refusal(const struct listen *listen);

#endif
