// Acquisitions that learn the bench from its sensors, inside the rig's limits. Each leaves its
// samples in the bench's capture.
#ifndef RIG_BENCH_IDENTIFICATION_H
#define RIG_BENCH_IDENTIFICATION_H

#include "rig/bench/bench.h"
#include "rig/bench/cuff_identification.h"
#include "rig/setup/phantom.h"

// Needs the phantom's pump and cuff models.
bool identify_tube(struct bench *bench, uint64_t seed, const struct phantom *phantom,
                   struct tube_model *model, struct error *error);

struct needs {
    bool cuff, tube; // beside the pump
    bool sweeps;     // the cuff may be inflated, to measure the artery's load on the pump
};
// Adds to `phantom` whichever models it lacks.
bool identify_missing(struct bench *bench, uint64_t seed, struct needs needs,
                      struct phantom *phantom, struct error *error);
bool phantom_lacks_pump(const struct phantom *phantom, struct needs needs);
bool phantom_lacks(const struct phantom *phantom, struct needs needs);

#endif
