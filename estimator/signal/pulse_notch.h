// Takes out of any signal most of what repeats with the heart's beats.
#ifndef ESTIMATOR_SIGNAL_PULSE_NOTCH_H
#define ESTIMATOR_SIGNAL_PULSE_NOTCH_H

#include "estimator/signal/sweep.h"

struct pulse_notch {
    size_t from, count; // the samples between the first beat and the last
    double *phase;      // of the beat, in radians; the caller frees it
};

// Follows the beats in a cuff's sweep. `phase` is NULL if there are too few.
struct pulse_notch pulse_notch_new(const double *cuff_mmhg, struct sweep sweep);
// The notch's stretch of `values`, filtered and with its ends tapered, for the caller to free.
double *pulse_notch_apply(const struct pulse_notch *notch, const double *values);

#endif
