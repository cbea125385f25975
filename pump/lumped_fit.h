// Fits the lumped model to a probe.
#ifndef PUMP_LUMPED_FIT_H
#define PUMP_LUMPED_FIT_H

#include "pump/lumped.h"

#include <stdbool.h>

// A good fit is the first that leaves only noise. The best is sought from every starting point.
enum fit_effort { FIT_GOOD, FIT_BEST };

struct lumped_fit {
    struct lumped_model model, sd; // `sd` holds the standard error of each member
    bool describes_bench;          // it leaves little, so its numbers mean something
    bool exact;                    // it leaves only noise
    bool found;                    // if not, nothing else is set
};

// From duties and readings that start from rest.
struct lumped_fit lumped_fit(const double *duty, const double *mmhg, size_t count,
                             enum fit_effort effort);

#endif
