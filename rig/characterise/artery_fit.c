// Predicts what a law would show, and fits it by least squares.
#include "rig/characterise/artery_fit.h"

#include "common/filter.h"
#include "common/units.h"
#include "rig/characterise/acquire.h"
#include "rig/characterise/bounds.h"

// The tissue's transmission, with its parameters at zero.
#define EDGE_SHARE 0.5
#define USUAL_EDGE_POWER 4.0
// The first guess at the closing pressure, if the arm step gave none.
#define GUESSED_CLOSING_MMHG (-50.0)
static const struct bounds guess_bounds_mmhg = {.low = -120, .high = -11};
static const struct bounds inner_share_bounds = {.low = 0.3, .high = 1.2};
enum { SLICES = 12 }; // of the artery, from the cuff's centre to its edge
enum { START_COUNT = 2, LAW_PARAMETER_COUNT = RESCALE, LAW_ITERATIONS = 20, FULL_ITERATIONS = 60 };

struct law artery_law_of(const struct artery_data *data, const double *x)
{
    struct law law = {
        .kind = data->law,
        .v0_ml = exp(x[SIZE]),
        .a_per_mmhg = bounded(exp(x[FIRST]), artery_bounds.a_per_mmhg),
        .b_per_mmhg = bounded(exp(x[SECOND]), artery_bounds.b_per_mmhg),
        .area_mm2 = bounded(exp(x[SIZE]), artery_bounds.area_mm2),
        .centre_mmhg = bounded(PARAMETER_MMHG * x[FIRST], artery_bounds.centre_mmhg),
        .width_mmhg = bounded(exp(x[SECOND]), artery_bounds.width_mmhg),
        .modulus_kpa = exp(x[SIZE]),
        .closing_mmhg = bounded(PARAMETER_MMHG * x[FIRST], artery_bounds.closing_mmhg),
        .radius_mm = bounded(exp(x[SECOND]), artery_bounds.radius_mm),
        .wall_mm = data->wall_mm,
    };
    // The cuff feels only changes of volume, so it cannot tell a tube's radius from its modulus.
    if (data->cuff)
        law.radius_mm = data->radius_mm;
    return law;
}

// The oscillations fix only the artery's size over the cuff's. But the arctangent law also ties its
// size to its shape, since it shuts where its area is down to its wall's. A nominal cuff would
// bend that shape, so there the cuff's volume is fitted too.
double artery_cuff_ml(const struct artery_data *data, const double *x)
{
    if (data->scale_assumed && data->law == KIND_ARCTANGENT)
        return bounded(data->cuff_volume_ml * exp(x[RESCALE]), cuff_bounds.volume_ml);
    return data->cuff_volume_ml;
}

//   share = inner + (edge - inner) place^power,   inner = 1 + centre - droop place^2
// With its parameters at zero, the tissue passes everything at the centre and half at the edge, as
// under any wide, even load.
double artery_transmission(const double *x, double place)
{
    double inner = bounded(1 + x[CENTRE] - x[DROOP] * square(place), inner_share_bounds);
    double edge = clamp(EDGE_SHARE + x[EDGE], 0, 1);
    return mix(inner, edge, pow(place, USUAL_EDGE_POWER * exp(x[EDGE_POWER])));
}

// The bleed valve's flow goes as the root of the pressure p, so it lets out some of each pulse:
//   d(pulse)/dt = -pulse rate / (2 p)   [mmHg/s]
static double bled_mmhg(const struct artery_data *data, size_t sample)
{
    return data->measured[sample] * SWEEP_MMHG_S / (2 * fmax(data->cuff[sample], 1)) /
           ARTERY_SAMPLE_HZ;
}

// By Boyle's law, the artery's swelling raises the cuff's pressure p by
//   dp = stiffness (760 + p) dV / cuff volume   [mmHg]
// V is the mean over the slices, each of which feels its own share of p.
static void predict_oscillation(const struct artery_data *data, const double *x, double *mmhg)
{
    struct law law = artery_law_of(data, x);
    double cuff_ml = artery_cuff_ml(data, x);
    double shares[SLICES];
    for (size_t s = 0; s < SLICES; s++)
        shares[s] = artery_transmission(x, ((double)s + 0.5) / SLICES);

    double last_ml = 0;
    double rise_mmhg = 0;
    for (size_t i = 0; i < data->count; i++) {
        double ml = 0;
        for (size_t s = 0; s < SLICES; s++)
            ml += law_volume_ml(&law, data->line[i] - shares[s] * data->cuff[i]) / SLICES;
        if (i > 0) {
            double absolute_mmhg = ATMOSPHERE_MMHG + (data->cuff[i] + data->cuff[i - 1]) / 2;
            rise_mmhg += data->stiffness[i] * absolute_mmhg * (ml - last_ml) / cuff_ml;
            rise_mmhg -= bled_mmhg(data, i);
        }
        mmhg[i] = rise_mmhg;
        last_ml = ml;
    }
    filter_highpass(mmhg, data->count, ARTERY_BASELINE_HZ, ARTERY_SAMPLE_HZ);
}

static void predict_volume(const struct artery_data *data, const double *x, double *ml)
{
    struct law law = artery_law_of(data, x);
    for (size_t i = 0; i < data->count; i++)
        ml[i] = law_volume_ml(&law, data->line[i]);
}

void artery_residuals(const double *x, const void *context, double *out)
{
    const struct artery_data *data = context;
    if (data->cuff)
        predict_oscillation(data, x, out);
    else
        predict_volume(data, x, out);
    for (size_t i = 0; i < data->count; i++)
        out[i] = data->measured[i] - out[i];
}

struct fit artery_fit(const struct artery_data *data, double closing_mmhg)
{
    if (isnan(closing_mmhg))
        closing_mmhg = GUESSED_CLOSING_MMHG;
    double closing = bounded(closing_mmhg, guess_bounds_mmhg) / PARAMETER_MMHG;
    // Each law starts from a small, soft artery and from a large, stiff one.
    const double starts[LAW_KIND_COUNT][START_COUNT][LAW_PARAMETER_COUNT] = {
        [KIND_EXPONENTIAL] = {{log(0.2), log(0.15), log(0.04)}, {log(0.8), log(0.06), log(0.02)}},
        [KIND_ARCTANGENT] = {{log(15), 1, log(20)}, {log(30), 2, log(40)}},
        [KIND_LINEAR] = {{log(300), closing, log(2)}, {log(1000), closing, log(3)}},
    };
    struct fit best = {.rms = INFINITY};
    for (size_t i = 0; i < START_COUNT; i++) {
        const double *start = starts[data->law][i];
        struct fit fit = {
            .residuals = artery_residuals,
            .data = data,
            .point_count = data->count,
            .parameter_count = LAW_PARAMETER_COUNT,
            .parameters = {start[SIZE], start[FIRST], start[SECOND]},
        };
        if (data->cuff) {
            // The law comes first: while it is far off, the tissue would bend to make up for it.
            fit.parameter_count = CENTRE;
            fit_solve(&fit, LAW_ITERATIONS);
            fit.parameter_count = PARAMETER_COUNT;
        }
        bool solved = fit_solve(&fit, FULL_ITERATIONS);
        if (solved && fit.rms < best.rms)
            best = fit;
    }
    return best;
}

void artery_bound_size(struct artery_data *data, struct fit *fit)
{
    double size = exp(fit->parameters[SIZE]);
    double allowed = size;
    double growth = 1; // of the artery's changes of volume
    if (data->law == KIND_EXPONENTIAL) {
        allowed = bounded(size, artery_bounds.v0_ml);
        growth = allowed / size;
    } else if (data->law == KIND_LINEAR) {
        allowed = bounded(size, artery_bounds.modulus_kpa);
        growth = size / allowed;
    }
    fit->parameters[SIZE] = log(allowed);
    if (data->scale_assumed)
        data->cuff_volume_ml *= growth;
}
