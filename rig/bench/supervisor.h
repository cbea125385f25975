// A second process that makes the outputs safe if this one dies or stops ticking.
#ifndef RIG_BENCH_SUPERVISOR_H
#define RIG_BENCH_SUPERVISOR_H

#include "rig/loop/lease.h"
#include "rig/setup/rig_file.h"

#include <sys/types.h>

struct supervisor {
    struct lease *lease;
    pid_t process; // -1 once it has gone
    int lifeline;  // closes when this process ends, however it ends
};

bool supervisor_start(struct supervisor *supervisor, const struct rig *rig, struct error *error);
// Marks the lease as lapsed if the supervisor has gone.
void supervisor_poll(struct supervisor *supervisor);
void supervisor_stop(struct supervisor *supervisor);

// Opens the rig afresh and sets every output to its safe value, as the supervisor would.
bool rig_make_safe(const struct rig *rig, struct error *error);

#endif
