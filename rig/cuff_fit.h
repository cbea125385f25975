// Fits the cuff's model to takes.
#ifndef RIG_CUFF_FIT_H
#define RIG_CUFF_FIT_H

#include "common/fit.h"
#include "rig/capture.h"
#include "rig/cuff_air.h"

#define CUFF_BLOCK_S (CUFF_PULSE_TICKS * TICK_S)

struct block_drive {
    double share; // of the block for which it was on
    double mean;  // while it was on
};

// One period of a pulsed valve, over which its ripple and the dither cancel.
struct cuff_block {
    double sensor_mmhg;
    struct block_drive pump, bleed;
    double dump_share;
    double weight;
    bool starts_take, dithered;
};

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
// The first take must be the probe's. Each returns false if no model fits.
bool cuff_fit_first(struct cuff_fit *fit, bool pulsed);
bool cuff_fit_again(struct cuff_fit *fit);
// The sensor's pressure in each block, as the model predicts it from the drives and from the
// pressure about half a second before.
void cuff_fit_predict(const struct cuff_model *model, const struct cuff_block *blocks, size_t count,
                      double *sensor_mmhg);

#endif
