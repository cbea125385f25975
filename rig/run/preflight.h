// Whether a protocol fits a rig, as far as the two files can tell. None of this powers anything.
#ifndef RIG_RUN_PREFLIGHT_H
#define RIG_RUN_PREFLIGHT_H

#include "protocols/plan.h"
#include "rig/bench/identification.h"

// A subject stays this far below the line's limit, which leaves room for the tracking error.
#define PREFLIGHT_LINE_MARGIN_MMHG 15.0

struct preflight {
    struct pool *pool; // given, for the warnings
    struct texts warnings;
    struct hash waveforms; // of every recorded waveform as it will be played; empty if none
};

// Checks channels and limits, and chooses the cuff's top and bottom. These are the same for every
// subject, so that they tell an estimator nothing.
bool preflight_check(struct plan *plan, const struct rig *rig, struct preflight *result,
                     struct error *error);
// `model` is NULL until the cuff has been identified.
bool preflight_time_inflated(const struct plan *plan, const struct rig *rig,
                             const struct cuff_model *model, struct error *error);
// Adds what the plan asks of the bench.
struct bench_options preflight_bench_options(const struct plan *plan, struct bench_options options);
// What must be known of the bench to run this plan.
struct needs preflight_needs(const struct plan *plan, const struct rig *rig);

#endif
