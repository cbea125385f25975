// How much of the cuff's compliance is the artery's, measured from the pulse.
#ifndef RIG_TASKS_CUFF_SOFTENING_H
#define RIG_TASKS_CUFF_SOFTENING_H

#include <stddef.h>

// Starts from {0}.
struct cuff_softening {
    double artery_share; // 0 to under 1; the cuff's stiffness is less by this share

    double last_slope;
    double slow_line_mmhg, slow_cuff_mmhg;
    double line_squares, products; // of what is quick in each, summed over this beat
    size_t ticks;
};

// Call in every tick. `cuff_mmhg` must be rid of what the rig's own flow does.
void cuff_softening_step(struct cuff_softening *softening, size_t beat_ticks, double line_mmhg,
                         double cuff_mmhg);

#endif
