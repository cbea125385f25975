// Finds, in a cuff recording, the slow deflation or inflation during which a device measures.
#ifndef ESTIMATOR_SIGNAL_SWEEP_H
#define ESTIMATOR_SIGNAL_SWEEP_H

#include "estimator/signal/cuff_signal.h"

struct sweep {
    size_t from, to;
    size_t top; // the sample at which inflation ended
    bool deflating;
};

// From samples at SWEEP_HZ.
bool sweep_find(struct sweep *sweep, const double *cuff_mmhg, size_t count);

#endif
