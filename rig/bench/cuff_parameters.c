// Weak priors hold whatever an acquisition does not show at the value of ideal parts.
#include "rig/bench/cuff_parameters.h"

#include "common/memory.h"
#include "common/units.h"

#define PRIOR_MMHG 0.15       // what one spread from a prior costs, as the error of one block
#define KNOT_SPREAD 0.5       // of the logarithm of stiffness, from one knot to the next
#define LEAST_VALVE_SPAN 0.02 // of drive, from shut to fully open
#define STRAIGHT_POWER 0.005  // either side of 1; a straight valve costs the tick less

static const struct {
    enum cuff_parameter parameter;
    double usual, spread;
} priors[] = {
    {DROOP_SHARE, 0, 0.5},
    {PUMP_THRESHOLD, 0, 0.5},
    {LOG_PUMP_LAG, -3, 1},
    {HOSE, 0, 1},
    {COOLING_SHARE, 0, 0.1},
    {LOG_COOLING, 0.5, 0.5},
    {LEAK, 0, 0.1},
    {LOG_DUMP, 4, 5},
    {BLEED_FULL, 1, 0.1},
    {LOG_BLEED_POWER, 0, 0.3},
    {LOG_BLEED_LEAST, -2.5, 0.7},
    {BLEED_BACKLASH, 0, 0.05},
    {BLEED_ASSIST, 0, 0.02},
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
    return x[LOG_STIFFNESS + knot - (knot > CUFF_RATED_KNOT)];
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
        // Its flow goes nearly as the pulse's length, so the prior holds the curve tighter.
        model.bleed_power = bounded_exp(x[LOG_BLEED_POWER] / 10, 0.3, 4);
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
    double *const members[] = {&model.inflate_threshold, &model.bleed_threshold, &model.leak_mmhg_s,
                               &model.hose_s, &model.cooling_share};
    for (size_t i = 0; i < COUNT_OF(members); i++)
        *members[i] = fmax(*members[i], 0);
    model.bleed_full = fmax(model.bleed_full, model.bleed_threshold + LEAST_VALVE_SPAN);
    if (model.bleed_full > 1) { // the same curve, as far as a drive can go
        model.bleed_mmhg_s *= cuff_bleed_opening(&model, 1, CUFF_RATED_MMHG);
        model.bleed_full = 1;
    }
    if (fabs(model.bleed_power - 1) < STRAIGHT_POWER)
        model.bleed_power = 1;
    return model;
}
