// model-fit (Babbs, 2012; Liu and others, 2016): least squares of an exponential artery to all
// the pulses.   size = gain (760 + P) (V(SBP - P) - V(DBP - P))
// A share of the artery lies under the cuff's edges and feels less of P, which gives the pulses
// above systolic.
#include "common/fit.h"
#include "common/units.h"
#include "estimator/methods/method.h"

#define COLLAPSE_PER_MMHG 0.11
#define DISTENSION_PER_MMHG 0.03
#define PULSE_NOISE 0.04 // of the peak; weighs the prior against the pulses

enum { PRIOR_SD };
enum { SBP, DBP, STIFFNESS, GAIN, EDGE_SHARE, PARAMETER_COUNT }; // in 100 mmHg, and logarithms

struct problem {
    const struct oscillogram *gram;
    double prior_sd;
};

static double volume(double transmural_mmhg, double stiffness)
{
    double p = transmural_mmhg / stiffness;
    return p < 0 ? exp(COLLAPSE_PER_MMHG * p)
                 : 1 - COLLAPSE_PER_MMHG / DISTENSION_PER_MMHG * expm1(-DISTENSION_PER_MMHG * p);
}

static double swing(const double *x, double outside_mmhg)
{
    double stiffness = exp(x[STIFFNESS]);
    return volume(100 * x[SBP] - outside_mmhg, stiffness) -
           volume(100 * x[DBP] - outside_mmhg, stiffness);
}

static void residuals(const double *x, const void *data, double *out)
{
    const struct problem *problem = data;
    const struct pulses *pulses = &problem->gram->pulses;
    for (size_t i = 0; i < pulses->count; i++) {
        double mmhg = pulses->items[i].mmhg,
               edges = (swing(x, 0.85 * mmhg) + swing(x, 0.7 * mmhg) + swing(x, 0.5 * mmhg)) / 3;
        double size =
            exp(x[GAIN]) * (1 + mmhg / ATMOSPHERE_MMHG) * mix(swing(x, mmhg), edges, x[EDGE_SHARE]);
        out[i] = sqrt(pulses->items[i].weight) *
                 (size - pulses->items[i].size / problem->gram->envelope.peak);
    }
    out[pulses->count] = PULSE_NOISE * x[STIFFNESS] / problem->prior_sd;
}

static void read_envelope(const struct oscillogram *gram, const struct method_input *input,
                          struct pulserig_reading *reading)
{
    const struct envelope *envelope = &gram->envelope;
    struct problem problem = {gram, input->parameters[PRIOR_SD].values[0]};
    double peak = envelope->peak_mmhg / 100.0;
    struct fit fit = {residuals, &problem, gram->pulses.count + 1, PARAMETER_COUNT,
                      .parameters = {peak + 0.3, peak - 0.12, 0.01, -1, 0.3}};
    bool solved = fit_solve(&fit, 60);
    double sbp = 100 * fit.parameters[SBP], dbp = 100 * fit.parameters[DBP];
    if (!solved || sbp < dbp + 10)
        reading->refused = "the artery model does not fit the envelope";
    else
        reading_set(reading, sbp <= envelope->high ? sbp : NAN, dbp >= envelope->low ? dbp : NAN);
}

const struct method model_fit_method = {
    .name = "model-fit",
    .parameters = {{"stiffness_prior_sd", "0.2", 0.001, 10}},
    .from_envelope = read_envelope,
};
