// The take that learns the cuff's pneumatics. It leaves its samples in the bench's capture.
#ifndef RIG_CUFF_IDENTIFICATION_H
#define RIG_CUFF_IDENTIFICATION_H

#include "rig/bench.h"
#include "rig/cuff_model.h"

// `sd` may be NULL.
bool identify_cuff(struct bench *bench, uint64_t seed, struct cuff_model *model,
                   struct cuff_model *sd, struct error *error);

// The cuff's rate of change over short blocks of a span, with its pressure and drive in each.
enum { MOST_RATE_POINTS = 1200 };
struct rate_points {
    double mmhg[MOST_RATE_POINTS], drive[MOST_RATE_POINTS], rate[MOST_RATE_POINTS];
    size_t count;
};
// From identify_cuff()'s capture: while pumping (TRACE_CUFF_PUMP) or bleeding (TRACE_BLEED).
// Rates are positive; those of the valve are scaled to 100 mmHg.
void cuff_rate_points(struct rate_points *points, const struct capture *capture, enum trace drive);

#endif
