// model-fit (Babbs, 2012; Liu and others, 2016): least squares of an exponential artery to all
// the pulses. At a cuff pressure P, in mmHg, and with the artery's volume V:
//   size = gain (1 + P / 760) (V(SBP - P) - V(DBP - P))
// A share of the artery lies under the cuff's edges and feels less of P, which gives the pulses
// above systolic.
#include "common/fit.h"
#include "common/memory.h"
#include "common/units.h"
#include "estimator/methods/method.h"

// A normal brachial artery (Babbs).
#define COLLAPSE_PER_MMHG 0.11
#define DISTENSION_PER_MMHG 0.03

#define PULSE_NOISE 0.04               // of the peak; weighs the prior against the pulses
#define UNIT_MMHG 100.0                // of the fitted pressures, which brings them to order 1
#define LEAST_PULSE_PRESSURE_MMHG 10.0 // a fit with less has collapsed
enum { FIT_ITERATIONS = 60 };

enum { PRIOR_SD }; // the method's parameter
enum { SBP, DBP, LOG_STIFFNESS, LOG_GAIN, EDGE_SHARE, UNKNOWN_COUNT };

struct problem {
    const struct oscillogram *gram;
    double prior_sd; // of the stiffness's logarithm
};

// As a share of the unloaded volume. With a for collapse, b for distension, and p the transmural
// pressure over the stiffness:  e^(a p) below zero,  1 + a / b (1 - e^(-b p)) above.
static double volume(double transmural_mmhg, double stiffness)
{
    double p = transmural_mmhg / stiffness;
    if (p < 0)
        return exp(COLLAPSE_PER_MMHG * p);
    return 1 - COLLAPSE_PER_MMHG / DISTENSION_PER_MMHG * expm1(-DISTENSION_PER_MMHG * p);
}

// Of the volume, from diastole to systole.
static double swing(const double *x, double outside_mmhg)
{
    double stiffness = exp(x[LOG_STIFFNESS]);
    return volume(UNIT_MMHG * x[SBP] - outside_mmhg, stiffness) -
           volume(UNIT_MMHG * x[DBP] - outside_mmhg, stiffness);
}

// The mean over three places under the cuff's edge, by the share of its pressure that each feels.
static double swing_at_edges(const double *x, double cuff_mmhg)
{
    static const double felt_shares[] = {0.85, 0.7, 0.5};
    const size_t places = COUNT_OF(felt_shares);
    double sum = 0;
    for (size_t i = 0; i < places; i++)
        sum += swing(x, felt_shares[i] * cuff_mmhg);
    return sum / (double)places;
}

// One for each pulse, as a share of the envelope's peak, and then one for the prior.
static void residuals(const double *x, const void *data, double *out)
{
    const struct problem *problem = data;
    const struct pulses *pulses = &problem->gram->pulses;
    for (size_t i = 0; i < pulses->count; i++) {
        const struct cuff_pulse *pulse = &pulses->items[i];
        double whole_swing =
            mix(swing(x, pulse->mmhg), swing_at_edges(x, pulse->mmhg), x[EDGE_SHARE]);
        double size = exp(x[LOG_GAIN]) * (1 + pulse->mmhg / ATMOSPHERE_MMHG) * whole_swing;
        out[i] = sqrt(pulse->weight) * (size - pulse->size / problem->gram->envelope.peak);
    }
    out[pulses->count] = PULSE_NOISE * x[LOG_STIFFNESS] / problem->prior_sd;
}

static void read_envelope(const struct oscillogram *gram, const struct method_input *input,
                          struct pulserig_reading *reading)
{
    const struct envelope *envelope = &gram->envelope;
    struct problem problem = {.gram = gram, .prior_sd = input->parameters[PRIOR_SD].values[0]};
    // It starts from a normal artery, with SBP 30 mmHg above the peak and DBP 12 below.
    double peak = envelope->peak_mmhg / UNIT_MMHG;
    struct fit fit = {
        .residuals = residuals,
        .data = &problem,
        .point_count = gram->pulses.count + 1,
        .parameter_count = UNKNOWN_COUNT,
        .parameters = {[SBP] = peak + 0.3,
                       [DBP] = peak - 0.12,
                       [LOG_STIFFNESS] = 0.01,
                       [LOG_GAIN] = -1,
                       [EDGE_SHARE] = 0.3},
    };
    bool solved = fit_solve(&fit, FIT_ITERATIONS);
    double sbp = UNIT_MMHG * fit.parameters[SBP];
    double dbp = UNIT_MMHG * fit.parameters[DBP];
    if (!solved || sbp < dbp + LEAST_PULSE_PRESSURE_MMHG) {
        reading->refused = "the artery model does not fit the envelope";
        return;
    }
    // A pressure beyond the sweep rests on the model alone.
    if (sbp > envelope->high)
        sbp = NAN;
    if (dbp < envelope->low)
        dbp = NAN;
    reading_set(reading, sbp, dbp);
}

const struct method model_fit_method = {
    .name = "model-fit",
    .frailty = 1.6,
    .parameters[PRIOR_SD] = {.name = "stiffness_prior_sd",
                             .fallback = "0.2",
                             .low = 0.001,
                             .high = 10},
    .from_envelope = read_envelope,
};
