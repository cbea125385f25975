// Compares an estimator's continuous pressure with the reference, as Wang and others (2004) did.
#ifndef RIG_RUN_WAVEFORM_MATCH_H
#define RIG_RUN_WAVEFORM_MATCH_H

#include "common/signal.h"
#include "reports/record/measurement.h"

// `estimated_mmhg` has a value for each of the reference's samples. The result lives in `pool`.
struct waveform_match *waveform_match_of(const double *estimated_mmhg,
                                         const struct signal *reference, struct pool *pool);

#endif
