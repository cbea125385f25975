// The front end that every cuff method shares: sweep, pulses and envelope.
#ifndef ESTIMATOR_SIGNAL_OSCILLOGRAM_H
#define ESTIMATOR_SIGNAL_OSCILLOGRAM_H

#include "estimator/signal/envelope.h"

// An envelope is smoothed over at least this many spacings, so that it bridges the pulses.
#define LEAST_WIDTH_SPACINGS 1.2

struct oscillogram {
    double *cuff_mmhg; // at SWEEP_HZ
    size_t count;
    struct sweep sweep;
    struct pulses pulses;
    double spacing_mmhg;      // between pulses, or steps
    double width_mmhg;        // of the envelope's smoothing
    struct envelope envelope; // of the pulses' sizes
    double scatter;
    const char *refused; // NULL if the envelope has a peak; what came before is valid either way
};

struct oscillogram *oscillogram_new(const double *cuff_mmhg, size_t count, double rate_hz);
// For a signal from which `removed`, at SWEEP_HZ, was taken: the artery felt that pressure all the
// same, so each pulse is moved to where it truly happened.
void oscillogram_restore_pressure(struct oscillogram *oscillogram, const double *removed);
void oscillogram_free(struct oscillogram *oscillogram);

#endif
