// Permission to drive the outputs. The tick renews it; if it runs out, the supervisor steps in.
#ifndef RIG_LOOP_LEASE_H
#define RIG_LOOP_LEASE_H

#include <stdatomic.h>
#include <stdint.h>

// In memory that the run and its supervisor share.
struct lease {
    _Atomic int64_t until_ns; // on the monotonic clock; 0 while the outputs are safe
    atomic_bool lapsed;       // once set, the tick trips
};

#endif
