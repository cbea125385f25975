// The acquisitions that learn the cuff's pneumatics, with the water pump off. The last one's
// samples are left in the bench's capture.
#ifndef RIG_BENCH_CUFF_IDENTIFICATION_H
#define RIG_BENCH_CUFF_IDENTIFICATION_H

#include "rig/bench/bench.h"
#include "rig/bench/cuff_fit.h"

// The worst rate errors of ramps run on a model, in an acquisition that it was not fitted to.
struct cuff_trial {
    double rising_percent, falling_percent;
};

struct cuff_study {
    struct cuff_model model, sd;
    struct cuff_trial trial;
    double sealed_fall_mmhg_s; // at the probe's top, once the air has had a while to cool
    struct cuff_fit fit;       // free its blocks, whatever the outcome
    size_t probe_blocks;       // the first of them
};

// Fails only if an acquisition does, or if no model fits. The trial is the caller's to judge.
bool study_cuff(struct bench *bench, uint64_t seed, struct cuff_study *study, struct error *error);
// What keeps this cuff from a steady deflation, and what to do about it.
const char *cuff_study_remedy(const struct cuff_study *study);

// The same, but it also fails if the model cannot deflate the cuff. `sd` may be NULL.
bool identify_cuff(struct bench *bench, uint64_t seed, struct cuff_model *model,
                   struct cuff_model *sd, struct error *error);

#endif
