// Fits the cuff's model to acquisitions.
#ifndef RIG_BENCH_CUFF_FIT_H
#define RIG_BENCH_CUFF_FIT_H

#include "common/fit.h"
#include "rig/bench/cuff_blocks.h"

// Starts from {0}. Free `blocks`.
struct cuff_fit {
    struct cuff_block *blocks;
    size_t count;
    double parameters[FIT_MOST_PARAMETERS];
    bool pulsed; // the bleed valve is only ever open or shut
    struct cuff_model model;
    struct cuff_model sd; // of inflate_mmhg_s, bleed_mmhg_s and bleed_threshold only
    double rms_mmhg;      // weighted
};

// The dump valve must have been open in PHASE_DUMP and no other.
void cuff_fit_add(struct cuff_fit *fit, const struct capture *capture, bool dithered);
// The first acquisition must be the probe's. Each returns false if no model fits.
bool cuff_fit_first(struct cuff_fit *fit, bool pulsed);
bool cuff_fit_again(struct cuff_fit *fit);

#endif
