// The single hump that passes nearest to most of the pulses' sizes, whatever the rest do.
#ifndef ESTIMATOR_SIGNAL_HUMP_H
#define ESTIMATOR_SIGNAL_HUMP_H

#include "estimator/signal/pulses.h"

// Its height at each pulse, in mmHg, for the caller to free.
double *hump_through(const struct pulses *pulses);

#endif
