// One try at a measurement, and what came of it.
#ifndef RIG_RUN_ATTEMPT_H
#define RIG_RUN_ATTEMPT_H

#include "rig/run/state.h"
#include "rig/tasks/play.h"

struct attempt {
    struct run *run;
    struct pool *pool;
    const struct subject *subject;
    size_t index, repeat;
    unsigned number; // from 0

    struct play *play;
    struct span recorded; // in ticks
    struct recording recording;
    struct measurement *measurement;
};

// Makes the recording and the measurement from the bench's capture. A waveform that never settled
// had no cuff cycle, so its recording is of the settling.
void attempt_describe(struct attempt *attempt);

#endif
