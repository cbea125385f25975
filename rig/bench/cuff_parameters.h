// The cuff's model as a solver sees it: a vector with no bounds, and weak priors on it.
#ifndef RIG_BENCH_CUFF_PARAMETERS_H
#define RIG_BENCH_CUFF_PARAMETERS_H

#include "rig/setup/cuff_model.h"

// Scales are fitted as logarithms.
enum cuff_parameter {
    LOG_INFLATE,
    DROOP_SHARE, // at 100 mmHg
    PUMP_THRESHOLD,
    LOG_PUMP_LAG,
    HOSE,
    COOLING_SHARE,
    LOG_COOLING,
    LEAK,
    LOG_STIFFNESS, // at each knot but the rated one
    LOG_DUMP = LOG_STIFFNESS + CUFF_KNOTS - 1,
    LOG_BLEED,
    BLEED_THRESHOLD,
    BLEED_FULL,
    LOG_BLEED_POWER,
    LOG_BLEED_LEAST,
    BLEED_BACKLASH,
    BLEED_ASSIST,
    PARAMETER_COUNT
};

enum { CUFF_USUAL_COUNT = 13, CUFF_PRIOR_COUNT = CUFF_USUAL_COUNT + CUFF_KNOTS - 1 };

// Sets each parameter that has a prior to its usual value.
void cuff_parameters_usual(double *x);
// Gives CUFF_PRIOR_COUNT residuals, in mmHg.
void cuff_prior_residuals(const double *x, double *residuals);
// For the solver, which may take some values below zero: a bound at an ideal part's value would
// stall it.
struct cuff_model cuff_model_of(const double *x, bool pulsed);
// That model with those values put right, for the controller.
struct cuff_model cuff_made_physical(struct cuff_model model);

#endif
