// Finds, in a cuff recording, the slow deflation or inflation during which a device measures.
#ifndef ESTIMATOR_SIGNAL_SWEEP_H
#define ESTIMATOR_SIGNAL_SWEEP_H

#include <stdbool.h>
#include <stddef.h>

#define SWEEP_HZ 100.0 // the rate at which the cuff methods work

struct sweep {
    size_t from, to;
    size_t top; // the sample at which inflation ended
    bool deflating;
};

// Bridges gaps and spikes, and resamples to SWEEP_HZ. The caller frees the result.
double *sweep_condition(const double *values, size_t count, double rate_hz, size_t *new_count);
bool sweep_find(struct sweep *sweep, const double *cuff_mmhg, size_t count);

#endif
