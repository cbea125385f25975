// Weak priors hold whatever an acquisition does not show at the value of ideal parts.
#include "rig/bench/cuff_parameters.h"

#include "common/memory.h"
#include "common/units.h"

#define PRIOR_MMHG 0.15       // what one spread from a prior costs, as the error of one block
#define KNOT_SPREAD 0.5       // of the logarithm of stiffness, from one knot to the next
#define LEAST_VALVE_SPAN 0.02 // of drive, from shut to fully open
#define STRAIGHT_POWER 0.005  // either side of 1; a straight valve costs the tick less
// A pulsed valve's flow goes nearly as the pulse's length, so the prior holds its curve tighter.
#define PULSED_TIGHTENING 10.0

static const struct {
    enum cuff_parameter parameter;
    double usual, spread;
} priors[] = {
    {.parameter = DROOP_SHARE, .usual = 0, .spread = 0.5},
    {.parameter = PUMP_THRESHOLD, .usual = 0, .spread = 0.5},
    {.parameter = LOG_PUMP_LAG, .usual = -3, .spread = 1}, // 50 ms
    {.parameter = HOSE, .usual = 0, .spread = 1},
    {.parameter = COOLING_SHARE, .usual = 0, .spread = 0.1},
    {.parameter = LOG_COOLING, .usual = 0.5, .spread = 0.5}, // 1.6 s
    {.parameter = LEAK, .usual = 0, .spread = 0.1},
    {.parameter = LOG_DUMP, .usual = 4, .spread = 5}, // 55 mmHg/s
    {.parameter = BLEED_FULL, .usual = 1, .spread = 0.1},
    {.parameter = LOG_BLEED_POWER, .usual = 0, .spread = 0.3},
    {.parameter = LOG_BLEED_LEAST, .usual = -2.5, .spread = 0.7}, // an opening of 0.08
    {.parameter = BLEED_BACKLASH, .usual = 0, .spread = 0.05},
    {.parameter = BLEED_ASSIST, .usual = 0, .spread = 0.02},
};
_Static_assert(COUNT_OF(priors) == CUFF_USUAL_COUNT, "each prior has a residual");

static double bounded_exp(double logarithm, double low, double high)
{
    return clamp(exp(logarithm), low, high);
}

static double log_stiffness(const double *x, size_t knot)
{
    if (knot == CUFF_RATED_KNOT)
        return 0;
    if (knot < CUFF_RATED_KNOT)
        return x[LOG_STIFFNESS + knot];
    return x[LOG_STIFFNESS + knot - 1];
}

void cuff_parameters_usual(double *x)
{
    for (size_t i = 0; i < COUNT_OF(priors); i++)
        x[priors[i].parameter] = priors[i].usual;
}

void cuff_prior_residuals(const double *x, double *residuals)
{
    for (size_t i = 0; i < COUNT_OF(priors); i++)
        *residuals++ = PRIOR_MMHG * (x[priors[i].parameter] - priors[i].usual) / priors[i].spread;
    for (size_t i = 1; i < CUFF_KNOTS; i++)
        *residuals++ = PRIOR_MMHG * (log_stiffness(x, i) - log_stiffness(x, i - 1)) / KNOT_SPREAD;
}

// The bounds lie far beyond any real part. They keep the prediction finite while the solver roams.
struct cuff_model cuff_model_of(const double *x, bool pulsed)
{
    struct cuff_model model = {
        .inflate_mmhg_s = bounded_exp(x[LOG_INFLATE], 0.1, 1e4),
        .inflate_threshold = clamp(x[PUMP_THRESHOLD], -1, 0.95),
        .inflate_lag_s = bounded_exp(x[LOG_PUMP_LAG], 0.002, 0.5),
        .bleed_mmhg_s = bounded_exp(x[LOG_BLEED], 0.1, 1e5),
        .bleed_threshold = clamp(x[BLEED_THRESHOLD], -1, 0.95),
        .bleed_full = 1,
        .bleed_assist = clamp(x[BLEED_ASSIST], -0.5, 0.5),
        .dump_mmhg_s = bounded_exp(x[LOG_DUMP], 0.1, 1e5),
        .leak_mmhg_s = clamp(x[LEAK], -50, 50),
        .hose_s = clamp(x[HOSE], -10, 10),
        .cooling_share = clamp(x[COOLING_SHARE], -0.6, 0.6),
        .cooling_s = bounded_exp(x[LOG_COOLING], 0.5, 10),
    };
    model.inflate_droop_per_s =
        clamp(x[DROOP_SHARE], -0.5, 0.9) * model.inflate_mmhg_s / CUFF_RATED_MMHG;
    if (pulsed) {
        model.bleed_least = bounded_exp(x[LOG_BLEED_LEAST], 1e-3, 0.8);
        model.bleed_power = bounded_exp(x[LOG_BLEED_POWER] / PULSED_TIGHTENING, 0.3, 4);
    } else {
        model.bleed_power = bounded_exp(x[LOG_BLEED_POWER], 0.3, 4);
        model.bleed_full = clamp(x[BLEED_FULL], model.bleed_threshold + LEAST_VALVE_SPAN, 1.5);
        model.bleed_backlash = fmin(fabs(x[BLEED_BACKLASH]), 0.4);
    }
    for (size_t i = 0; i < CUFF_KNOTS; i++)
        model.stiffness[i] = bounded_exp(log_stiffness(x, i), 2e-3, 50);
    return model;
}

struct cuff_model cuff_made_physical(struct cuff_model model)
{
    model.inflate_threshold = fmax(model.inflate_threshold, 0);
    model.bleed_threshold = fmax(model.bleed_threshold, 0);
    model.leak_mmhg_s = fmax(model.leak_mmhg_s, 0);
    model.hose_s = fmax(model.hose_s, 0);
    model.cooling_share = fmax(model.cooling_share, 0);
    model.bleed_full = fmax(model.bleed_full, model.bleed_threshold + LEAST_VALVE_SPAN);
    if (model.bleed_full > 1) { // the same curve, as far as a drive can go
        model.bleed_mmhg_s *= cuff_bleed_opening(&model, 1, CUFF_RATED_MMHG);
        model.bleed_full = 1;
    }
    if (fabs(model.bleed_power - 1) < STRAIGHT_POWER)
        model.bleed_power = 1;
    return model;
}
