// Finds and measures the pulses within a sweep.
#ifndef ESTIMATOR_SIGNAL_PULSES_H
#define ESTIMATOR_SIGNAL_PULSES_H

#include "estimator/signal/cuff_pulse.h"
#include "estimator/signal/sweep.h"

struct pulses pulses_find(const double *cuff_mmhg, struct sweep sweep);
// Removes those that touch a gap in the recording.
void pulses_drop_bridged(struct pulses *pulses, const bool *bridged);

#endif
