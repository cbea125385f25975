// A second process that makes the outputs safe if this one dies or stops ticking.
#ifndef RIG_BENCH_SUPERVISOR_H
#define RIG_BENCH_SUPERVISOR_H

#include "rig/setup/rig_file.h"

#include <stdatomic.h>
#include <stdint.h>
#include <sys/types.h>

// Permission to drive the outputs, which lapses unless it is renewed. In shared memory.
struct lease {
    _Atomic int64_t until_ns; // 0 while the outputs are safe
    atomic_bool lapsed;
};

struct supervisor {
    struct lease *lease;
    pid_t process;
    int lifeline; // closes when this process ends, however it ends
};

bool supervisor_start(struct supervisor *supervisor, const struct rig *rig, struct error *error);
// Marks the lease as lapsed if the supervisor has gone.
void supervisor_poll(struct supervisor *supervisor);
void supervisor_stop(struct supervisor *supervisor);

// Opens the rig afresh and sets every output to its safe value, as the supervisor would.
bool rig_make_safe(const struct rig *rig, struct error *error);

#endif
