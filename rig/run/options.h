// What the command line asks of a run, or of a characterisation.
#ifndef RIG_RUN_OPTIONS_H
#define RIG_RUN_OPTIONS_H

#include "protocols/plan_file.h"
#include "reports/record/record.h"
#include "rig/bench/bench.h"

struct run_options {
    const char *protocol, *rig, *out;
    struct plan_overrides overrides;
    struct bench_options bench;
    unsigned jobs; // 0 for one on each processor
    struct shard shard;
    bool resume, live;
    unsigned live_port;
};

#endif
