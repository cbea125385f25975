// The first look at a sweep: how fast the cuff's pressure rises, and how often that repeats.
#ifndef ESTIMATOR_SIGNAL_UPSTROKES_H
#define ESTIMATOR_SIGNAL_UPSTROKES_H

#include <stddef.h>

struct upstrokes {
    double *mmhg; // the cuff's pressure, in the pulse's band
    double *rise; // mmHg/s above the baseline's own slope
    size_t count;
    double period;     // in samples; 0 if nothing repeats
    double regularity; // the autocorrelation at that period
};

// From samples at SWEEP_HZ.
struct upstrokes upstrokes_new(const double *cuff_mmhg, size_t count);
void upstrokes_free(struct upstrokes *upstrokes);

#endif
