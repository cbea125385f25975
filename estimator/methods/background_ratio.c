// background-ratio (Kalaitzakis and others, 1989): the first pulses, well above systolic, have a
// size B. SBP is where the pulses grow to B SR(B), and DBP where they fall again to B DR(B).
#include "common/filter.h"
#include "common/fit.h"
#include "common/memory.h"
#include "common/series.h"
#include "common/units.h"
#include "estimator/methods/method.h"

#include <gsl/gsl_poly.h>

#define LEAST_BACKGROUND_MMHG 0.25 // for a fitted table

enum { GAIN, SYSTOLIC, DIASTOLIC, BACKGROUND_RANGE };
enum { TERMS = 6, BACKGROUND_PULSES = 5, FITTED_DEGREE = 2 };

// The paper's Table 1, constant term first. As printed, the last DR is negative for every B; its
// terms 1 and 4 are repaired here by conjecture.
static const struct {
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

// The envelope in the paper's band of 0.5 to 2.5 Hz. Returns B in mmHg.
static double narrow_envelope(const struct oscillogram *gram, struct envelope *envelope)
{
    const struct pulses *pulses = &gram->pulses;
    size_t from = gram->sweep.from, count = gram->sweep.to - from;
    double *band = series_copy(gram->cuff_mmhg + from, count), *sizes = series_new(pulses->count);
    for (size_t i = 0; pulses->stepped && i < pulses->count; i++) { // the steps are cut out
        const struct cuff_pulse *pulse = &pulses->items[i];
        size_t next = i + 1 < pulses->count ? pulse[1].foot : gram->sweep.to;
        for (size_t k = i ? pulse->foot : from; k < next; k++)
            band[k - from] = k >= pulse->foot && k < pulse->end
                                 ? fmax(gram->cuff_mmhg[k] - gram->cuff_mmhg[pulse->foot], 0)
                                 : 0;
    }
    filter_highpass(band, count, 0.5, SWEEP_HZ);
    filter_lowpass(band, count, 2.5, SWEEP_HZ);
    for (size_t i = 0; i < pulses->count; i++) {
        size_t length = pulses->items[i].end - pulses->items[i].foot;
        const double *beat = band + pulses->items[i].foot - from;
        sizes[i] = series_max(beat, length) - series_min(beat, length);
    }
    envelope_smooth(envelope, pulses, sizes, gram->width_mmhg);
    double background =
        series_mean(gram->sweep.deflating ? sizes : sizes + pulses->count - BACKGROUND_PULSES,
                    BACKGROUND_PULSES);
    free(band);
    free(sizes);
    return background;
}

static void read_envelope(const struct oscillogram *gram, const struct method_input *input,
                          struct pulserig_reading *reading)
{
    const struct parameter_value *given = input->parameters;
    struct envelope envelope;
    double background = narrow_envelope(gram, &envelope), top = gram->cuff_mmhg[gram->sweep.top];
    double b = clamp(background * given[GAIN].values[0], given[BACKGROUND_RANGE].values[0],
                     given[BACKGROUND_RANGE].values[1]);
    background = fmax(background, b / given[GAIN].values[0]); // one that has died away says nothing
    size_t column = 0;
    for (size_t i = 1; i < COUNT_OF(paper); i++)
        column =
            fabs(paper[i].start_mmhg - top) < fabs(paper[column].start_mmhg - top) ? i : column;
    bool fitted = given[SYSTOLIC].count > 0;
    double systolic =
        background *
        gsl_poly_eval(fitted ? given[SYSTOLIC].values : paper[column].systolic, TERMS, b);
    double diastolic =
        background *
        gsl_poly_eval(fitted ? given[DIASTOLIC].values : paper[column].diastolic, TERMS, b);
    if (fmax(systolic, diastolic) >= envelope.peak || fmin(systolic, diastolic) <= 0)
        reading->refused = "the pulses never reach the size that the table asks for; fit one to "
                           "this cuff with 'pulserig fit'";
    else
        reading_set(reading, envelope_crossing(&envelope, +1, systolic),
                    envelope_crossing(&envelope, -1, diastolic));
}

static bool check(const struct parameter_value *given, struct error *error)
{
    if (given[BACKGROUND_RANGE].count != 2)
        return FAIL(error, "background_range needs two values; give the lowest and the highest B");
    return given[SYSTOLIC].count == given[DIASTOLIC].count ||
           FAIL(error, "systolic and diastolic go together; give as many coefficients for each");
}

// A quadratic in place of the paper's fifth degree, which swings wildly between few subjects.
static bool fit(const struct example *examples, size_t count, json_t *parameters,
                struct error *error)
{
    double *b = series_new(count), *systolic = series_new(count), *diastolic = series_new(count);
    for (size_t i = 0; i < count; i++) {
        struct envelope envelope;
        b[i] = narrow_envelope(examples[i].oscillogram, &envelope);
        b[i] = fmax(b[i], LEAST_BACKGROUND_MMHG);
        systolic[i] = envelope_value(&envelope, examples[i].sbp) / b[i];
        diastolic[i] = envelope_value(&envelope, examples[i].dbp) / b[i];
    }
    double sr[TERMS] = {0}, dr[TERMS] = {0};
    size_t degree = series_sd(b, count) > 0.1 * series_mean(b, count) ? FITTED_DEGREE : 0;
    bool fitted = fit_polynomial(b, systolic, count, degree, sr) &&
                  fit_polynomial(b, diastolic, count, degree, dr);
    json_put_number(parameters, "gain_per_mmhg", 1);
    json_object_set_new(parameters, "systolic", json_series(sr, TERMS));
    json_object_set_new(parameters, "diastolic", json_series(dr, TERMS));
    json_object_set_new(parameters, "background_range",
                        json_series((double[]){series_min(b, count), series_max(b, count)}, 2));
    free(b);
    free(systolic);
    free(diastolic);
    return fitted ||
           FAIL(error, "the subjects are too alike to fit a table; use a run whose pressures vary");
}

const struct method background_ratio_method = {
    .name = "background-ratio",
    .parameters = {{"gain_per_mmhg", "8", 1e-3, 1e3},
                   {"systolic", "", -1e9, 1e9, TERMS},
                   {"diastolic", "", -1e9, 1e9, TERMS},
                   {"background_range", "0.4, 3", 0, 1e3, 2}},
    .from_envelope = read_envelope,
    .check = check,
    .fit = fit,
};
