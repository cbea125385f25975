// A cuff's recording, mended and brought to the rate at which the methods work.
#ifndef ESTIMATOR_SIGNAL_CUFF_SIGNAL_H
#define ESTIMATOR_SIGNAL_CUFF_SIGNAL_H

#include <stdbool.h>
#include <stddef.h>

#define SWEEP_HZ 100.0

struct cuff_signal {
    double *mmhg;
    bool *bridged; // for each sample: the recording had none there
    size_t count;
    double stair_mmhg; // the converter's step, where too little noise hides it; otherwise 0
};

struct cuff_signal cuff_signal_new(const double *values, size_t count, double rate_hz);
void cuff_signal_free(struct cuff_signal *signal);
// Its samples alone, for the caller to free. This serves a film too.
double *signal_at_sweep_rate(const double *values, size_t count, double rate_hz, size_t *new_count);

#endif
