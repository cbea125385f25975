// One measurement: play, record, assess, try again if need be, and read.
#ifndef RIG_RUN_MEASUREMENT_H
#define RIG_RUN_MEASUREMENT_H

#include "reports/record/entry.h"
#include "rig/run/state.h"

// An entry_maker (rig/run/intake.h). `index` counts through each subject's repeats in turn.
bool run_measurement(struct run *run, size_t index, struct pool *pool, struct entry *entry,
                     struct error *error);

#endif
