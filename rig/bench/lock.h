// One process at a time holds a rig. The lock goes with the holder and its supervisor.
#ifndef RIG_BENCH_LOCK_H
#define RIG_BENCH_LOCK_H

#include "rig/setup/rig_file.h"

#include <sys/types.h>

// Gives a descriptor to close afterwards; -1 for the default twin, of which there can be many.
bool rig_lock(const struct rig *rig, int *descriptor, struct error *error);
// The process that holds the rig, or 0.
pid_t rig_holder(const struct rig *rig);

#endif
