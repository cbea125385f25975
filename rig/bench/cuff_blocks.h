// Acquisitions of the cuff as means over short blocks, and what a model predicts for them.
#ifndef RIG_BENCH_CUFF_BLOCKS_H
#define RIG_BENCH_CUFF_BLOCKS_H

#include "rig/bench/capture.h"
#include "rig/tasks/cuff_air.h"

#define CUFF_BLOCK_S (CUFF_PULSE_TICKS * TICK_S)
#define CUFF_MEMORY_S 0.5 // over which the prediction is drawn back to the measurement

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
    bool starts_acquisition, dithered;
};

// Fills `count` blocks from the tick `from`. The dump valve must have been open in PHASE_DUMP and
// no other.
void cuff_blocks_fill(struct cuff_block *blocks, size_t count, const struct capture *capture,
                      size_t from, bool dithered);
// The sensor's rate about one block, in mmHg/s.
double cuff_blocks_rate(const struct cuff_block *blocks, size_t count, size_t at);
// The sensor's pressure in each block, as the model predicts it from the drives and from the
// pressure about half a second before.
void cuff_fit_predict(const struct cuff_model *model, const struct cuff_block *blocks, size_t count,
                      double *sensor_mmhg);
// A valve's armature moves only once the drive has taken up the backlash.
double cuff_armature(double armature, double drive, double backlash);

#endif
