// The pneumatic tests of a finished monitor. docs/monitors.md describes each.
#ifndef RIG_RUN_PNEUMATICS_H
#define RIG_RUN_PNEUMATICS_H

#include "reports/record/entry.h"
#include "rig/run/state.h"

// An entry_maker (rig/run/intake.h). `index` is in the protocol's `pneumatics`.
bool run_pneumatic_test(struct run *run, size_t index, struct pool *pool, struct entry *entry,
                        struct error *error);

#endif
