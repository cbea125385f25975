// A validation run, from an opened protocol to a sealed folder.
#ifndef RIG_RUN_RUN_H
#define RIG_RUN_RUN_H

#include "protocols/plan.h"
#include "reports/verdict.h"
#include "rig/bench/bench.h"
#include "rig/run/stimulus.h"
#include "rig/store/folder.h"
#include "rig/tasks/listen.h"
#include "rig/ui/live.h"
#include "rig/ui/progress.h"

struct run_options {
    const char *protocol, *rig, *out;
    struct plan_overrides overrides;
    struct bench_options bench;
    unsigned jobs;               // 0 for one on each processor
    unsigned shard, shard_count; // from 1; 0 for the whole protocol
    bool resume, live;
    unsigned live_port;
};

struct run {
    const struct run_options *options;
    struct plan plan;
    struct rig rig;
    struct phantom phantom; // the rig's, with whatever had to be identified
    struct bench *bench;
    struct stimulus stimulus;
    struct folder folder;
    json_t *record;
    bool *done; // by measurement
    struct progress progress;
    struct live *live;
};

enum exit_code run_protocol(const struct run_options *options);

// Each returns a journal entry, or NULL after a trip or a failure.
json_t *run_measurement(struct run *run, size_t index, struct error *error);
json_t *run_pneumatic_test(struct run *run, size_t index, struct error *error);
// All the measurements that are not yet done, in this process or in several.
bool run_measurements(struct run *run, struct error *error);
// Puts an entry on disk, then into the record. Takes it over.
bool run_keep(struct run *run, json_t *entry, struct error *error);
// Adds a journal entry to the record, unless it is there already.
void run_absorb(struct run *run, const json_t *entry);

// Names what keeps two records from being parts of one run, or returns NULL.
const char *fingerprint_difference(const json_t *record, const json_t *other);
struct listen listen_within(const struct plan *plan, const struct rig *rig);

#endif
