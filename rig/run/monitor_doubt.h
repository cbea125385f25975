// When a monitor's cycle goes wrong, the fault may be the bench's. Then the monitor is not charged.
#ifndef RIG_RUN_MONITOR_DOUBT_H
#define RIG_RUN_MONITOR_DOUBT_H

#include "rig/run/state.h"
#include "rig/tasks/listen.h"

// Why the monitor may never have had a cuff to work with; NULL if it had one.
const char *monitor_doubt_cuff(const struct plan *plan, enum listen_outcome outcome,
                               double peak_mmhg, struct pool *pool);

// For after a cycle that went wrong. Seals the cuff with both pumps off, and sets `doubt` if it
// fills; otherwise to NULL. False means that the run must stop.
bool monitor_doubt_pump(struct run *run, uint64_t seed, const char **doubt, struct error *error);

#endif
