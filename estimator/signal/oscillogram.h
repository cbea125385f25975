// The front end that every cuff method shares: sweep, pulses and envelope.
#ifndef ESTIMATOR_SIGNAL_OSCILLOGRAM_H
#define ESTIMATOR_SIGNAL_OSCILLOGRAM_H

#include "estimator/signal/findings.h"

struct oscillogram *oscillogram_new(const double *cuff_mmhg, size_t count, double rate_hz);
// For a signal from which `removed`, at SWEEP_HZ, was taken: the artery felt that pressure all the
// same, so each pulse is moved to where it truly happened.
void oscillogram_restore_pressure(struct oscillogram *oscillogram, const double *removed);
void oscillogram_free(struct oscillogram *oscillogram);

#endif
