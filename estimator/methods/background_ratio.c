// background-ratio (Kalaitzakis and others, 1989): the first pulses, well above systolic, have a
// size B. SBP is where the pulses grow to B SR(B), and DBP where they fall again to B DR(B).
#include "common/filter.h"
#include "common/fit.h"
#include "common/memory.h"
#include "common/series.h"
#include "common/units.h"
#include "estimator/methods/method.h"

#include <gsl/gsl_poly.h>

// The paper's band, and the pulses whose mean size is B.
#define BAND_FROM_HZ 0.5
#define BAND_TO_HZ 2.5
enum { BACKGROUND_PULSES = 5 };
enum { TERMS = 6 }; // of the polynomials SR and DR

// For a fitted table.
#define LEAST_BACKGROUND_MMHG 0.25 // the ratios are divided by it
#define LEAST_VARIATION 0.1        // B's SD over its mean; with less, the ratios are constants
enum { FITTED_DEGREE = 2 };

enum { GAIN, SYSTOLIC, DIASTOLIC, BACKGROUND_RANGE };

// The paper's Table 1, constant term first. As printed, the last DR is negative for every B; its
// terms 1 and 4 are repaired here by conjecture.
static const struct column {
    double start_mmhg, systolic[TERMS], diastolic[TERMS];
} paper[] = {
    {160,
     {15.20197582, -10.92095852, 2.2125144, 0.47420055, -0.14562118, 0},
     {27.327362, -19.6591301, 2.27368307, 2.20527744, -0.758686, 0.06916247}},
    {200,
     {-9.249882, 47.44429, -55.41825, 29.495819, -7.242701, 0.66998488},
     {-9.1540079, 52.40162, -68.03857, 39.74743652, -10.711811, 1.07702947}},
    {240,
     {21.55773, -44.86037, 40.5957, -14.9217, 1.1758647, 0},
     {-10.71791, 85.2866897, -135.8229523, 85.5096664, -18.97053966, 0}},
};

// The sweep's samples, for the caller to free. Steps would ring in the band, so of a stepped sweep
// only the pulses are kept, each above its own foot.
static double *sweep_without_steps(const struct oscillogram *gram)
{
    const struct pulses *pulses = &gram->pulses;
    size_t from = gram->sweep.from;
    size_t count = gram->sweep.to - from;
    if (!pulses->stepped)
        return series_copy(gram->cuff.mmhg + from, count);

    double *kept = series_new(count);
    for (size_t i = 0; i < pulses->count; i++) {
        const struct cuff_pulse *pulse = &pulses->items[i];
        for (size_t k = pulse->foot; k < pulse->end; k++)
            kept[k - from] = fmax(gram->cuff.mmhg[k] - gram->cuff.mmhg[pulse->foot], 0);
    }
    return kept;
}

// The envelope in the paper's band. Returns B in mmHg.
static double narrow_envelope(const struct oscillogram *gram, struct envelope *envelope)
{
    const struct pulses *pulses = &gram->pulses;
    size_t count = gram->sweep.to - gram->sweep.from;
    double *band = sweep_without_steps(gram);
    filter_highpass(band, count, BAND_FROM_HZ, SWEEP_HZ);
    filter_lowpass(band, count, BAND_TO_HZ, SWEEP_HZ);

    double *sizes = series_new(pulses->count);
    for (size_t i = 0; i < pulses->count; i++) {
        size_t length = pulses->items[i].end - pulses->items[i].foot;
        const double *beat = band + (pulses->items[i].foot - gram->sweep.from);
        sizes[i] = series_max(beat, length) - series_min(beat, length);
    }
    envelope_smooth(envelope, pulses, sizes, gram->width_mmhg);

    size_t first_at_top = 0;
    if (!gram->sweep.deflating)
        first_at_top = pulses->count - BACKGROUND_PULSES;
    double background_mmhg = series_mean(sizes + first_at_top, BACKGROUND_PULSES);
    free(band);
    free(sizes);
    return background_mmhg;
}

static const struct column *nearest_column(double top_mmhg)
{
    const struct column *nearest = &paper[0];
    for (size_t i = 1; i < COUNT_OF(paper); i++)
        if (fabs(paper[i].start_mmhg - top_mmhg) < fabs(nearest->start_mmhg - top_mmhg))
            nearest = &paper[i];
    return nearest;
}

static void read_envelope(const struct oscillogram *gram, const struct method_input *input,
                          struct pulserig_reading *reading)
{
    const struct parameter_value *given = input->parameters;
    const double *sr = given[SYSTOLIC].values;
    const double *dr = given[DIASTOLIC].values;
    if (given[SYSTOLIC].count == 0) { // no fitted table
        const struct column *column = nearest_column(gram->cuff.mmhg[gram->sweep.top]);
        sr = column->systolic;
        dr = column->diastolic;
    }

    struct envelope envelope;
    double background_mmhg = narrow_envelope(gram, &envelope);
    double gain = given[GAIN].values[0];
    const double *range = given[BACKGROUND_RANGE].values;
    double b = clamp(background_mmhg * gain, range[0], range[1]); // in the table's unit
    background_mmhg = fmax(background_mmhg, b / gain); // one that has died away says nothing

    double systolic_size = background_mmhg * gsl_poly_eval(sr, TERMS, b);
    double diastolic_size = background_mmhg * gsl_poly_eval(dr, TERMS, b);
    if (fmax(systolic_size, diastolic_size) >= envelope.peak ||
        fmin(systolic_size, diastolic_size) <= 0) {
        reading->refused = "the pulses never reach the size that the table asks for; fit one to "
                           "this cuff with 'pulserig fit'";
        return;
    }
    reading_set(reading, envelope_crossing(&envelope, TO_SYSTOLIC, systolic_size),
                envelope_crossing(&envelope, TO_DIASTOLIC, diastolic_size));
}

static bool check(const struct parameter_value *given, struct error *error)
{
    if (given[BACKGROUND_RANGE].count != 2)
        return FAIL(error, "background_range needs two values; give the lowest and the highest B");
    if (given[SYSTOLIC].count != given[DIASTOLIC].count)
        return FAIL(error,
                    "systolic and diastolic go together; give as many coefficients for each");
    return true;
}

// A quadratic in place of the paper's fifth degree, which swings wildly between few subjects.
static bool fit(const struct example *examples, size_t count, struct settings *parameters,
                struct error *error)
{
    double *b = series_new(count);
    double *systolic = series_new(count);
    double *diastolic = series_new(count);
    for (size_t i = 0; i < count; i++) {
        struct envelope envelope;
        b[i] = narrow_envelope(examples[i].oscillogram, &envelope);
        b[i] = fmax(b[i], LEAST_BACKGROUND_MMHG);
        systolic[i] = envelope_value(&envelope, examples[i].sbp) / b[i];
        diastolic[i] = envelope_value(&envelope, examples[i].dbp) / b[i];
    }
    size_t degree = 0;
    if (series_sd(b, count) > LEAST_VARIATION * series_mean(b, count))
        degree = FITTED_DEGREE;
    double sr[TERMS] = {0};
    double dr[TERMS] = {0};
    bool fitted = fit_polynomial(b, systolic, count, degree, sr);
    if (fitted)
        fitted = fit_polynomial(b, diastolic, count, degree, dr);
    settings_put_number(parameters, "gain_per_mmhg", 1);
    settings_put_numbers(parameters, "systolic", sr, TERMS);
    settings_put_numbers(parameters, "diastolic", dr, TERMS);
    settings_put_numbers(parameters, "background_range",
                         (double[]){series_min(b, count), series_max(b, count)}, 2);
    free(b);
    free(systolic);
    free(diastolic);
    if (!fitted)
        return FAIL(error,
                    "the subjects are too alike to fit a table; use a run whose pressures vary");
    return true;
}

const struct method background_ratio_method = {
    .name = "background-ratio",
    .frailty = 0.8,
    // The paper gives B no unit, so the default gain is a guess.
    .parameters[GAIN] = {.name = "gain_per_mmhg", .fallback = "8", .low = 1e-3, .high = 1e3},
    .parameters[SYSTOLIC] =
        {.name = "systolic", .fallback = "", .low = -1e9, .high = 1e9, .most = TERMS},
    .parameters[DIASTOLIC] =
        {.name = "diastolic", .fallback = "", .low = -1e9, .high = 1e9, .most = TERMS},
    .parameters[BACKGROUND_RANGE] =
        {.name = "background_range", .fallback = "0.4, 3", .low = 0, .high = 1e3, .most = 2},
    .from_envelope = read_envelope,
    .check = check,
    .fit = fit,
};
