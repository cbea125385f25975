// Agreement statistics. Throughout there are n pairs from k subjects, and subject i has m_i pairs.
#include "reports/score/statistics.h"

#include "common/memory.h"
#include "common/rounding.h"
#include "common/series.h"
#include "common/units.h"

#include <gsl/gsl_cdf.h>

#define Z_95 1.96 // as the limits of agreement are defined
#define BAND_MMHG 5.0
// At one pressure, the error would be regressed on half of itself, and the slope always be 2.
#define LEAST_SPAN_FOR_SLOPE_MMHG 10.0
// The true pressure is taken to vary once device and reference move together for more than this
// share of their variance within subjects.
#define SHARED_VARIANCE_SHARE 0.5

enum measure { ERROR, DEVICE, REFERENCE, MEASURE_COUNT };

struct subject_sums {
    double pairs, close_pairs; // the latter within the first band
    double first_error;
    double mean[MEASURE_COUNT], squares[MEASURE_COUNT]; // the latter about the mean
};

struct subjects {
    struct subject_sums *sums;
    size_t count;
    double n, k;
    double within_variance[MEASURE_COUNT]; // pooled over subjects; 0 with no repeats
};

static bool is_within(double error_mmhg, size_t band)
{
    return fabs(error_mmhg) <= BAND_MMHG * (double)(band + 1) + BINARY_SLACK;
}

static void add_to_subject(struct subject_sums *sums, const struct pair *pair)
{
    if (sums->pairs == 0)
        sums->first_error = pair->error;
    sums->pairs++;
    if (is_within(pair->error, 0))
        sums->close_pairs++;
    // Welford's update, which loses no digits to a large mean.
    const double values[MEASURE_COUNT] = {
        [ERROR] = pair->error, [DEVICE] = pair->device, [REFERENCE] = pair->reference};
    for (enum measure measure = 0; measure < MEASURE_COUNT; measure++) {
        double step = values[measure] - sums->mean[measure];
        sums->mean[measure] += step / sums->pairs;
        sums->squares[measure] += step * (values[measure] - sums->mean[measure]);
    }
}

// Keeps only the subjects that have pairs.
static struct subjects sum_subjects(const struct pair *pairs, size_t count)
{
    size_t slots = 0;
    for (size_t i = 0; i < count; i++)
        slots = larger(slots, pairs[i].subject + 1);
    struct subjects subjects = {.sums = memory_new(slots, sizeof *subjects.sums)};
    for (size_t i = 0; i < count; i++)
        add_to_subject(&subjects.sums[pairs[i].subject], &pairs[i]);
    for (size_t i = 0; i < slots; i++)
        if (subjects.sums[i].pairs > 0)
            subjects.sums[subjects.count++] = subjects.sums[i];

    subjects.n = (double)count;
    subjects.k = (double)subjects.count;
    if (count == subjects.count)
        return subjects;
    for (size_t i = 0; i < subjects.count; i++)
        for (enum measure measure = 0; measure < MEASURE_COUNT; measure++)
            subjects.within_variance[measure] +=
                subjects.sums[i].squares[measure] / (subjects.n - subjects.k);
    return subjects;
}

// By Student's t.
static struct interval interval_of(double value, double standard_error, double degrees)
{
    double reach = NAN;
    if (degrees >= 1)
        reach = gsl_cdf_tdist_Pinv(0.975, degrees) * standard_error;
    return (struct interval){.value = value, .low = value - reach, .high = value + reach};
}

static void add_repeatability(struct agreement *out, const struct subjects *subjects)
{
    out->repeatability_sd = NAN;
    if (subjects->n > subjects->k)
        out->repeatability_sd = sqrt(subjects->within_variance[DEVICE]);
    out->worst_repeatability_sd = NAN;
    for (size_t i = 0; i < subjects->count; i++) {
        const struct subject_sums *sums = &subjects->sums[i];
        if (sums->pairs > 1)
            out->worst_repeatability_sd =
                fmax(out->worst_repeatability_sd, sqrt(sums->squares[DEVICE] / (sums->pairs - 1)));
    }
}

static void count_close_subjects(struct agreement *out, const struct subjects *subjects)
{
    for (size_t i = 0; i < subjects->count; i++) {
        const struct subject_sums *sums = &subjects->sums[i];
        if (3 * sums->close_pairs >= 2 * sums->pairs)
            out->subjects_mostly_within++;
        if (sums->close_pairs == 0)
            out->subjects_never_within++;
    }
}

// Bland and Altman (1999), section 5. With V the variance of the subjects' mean errors, and Wd and
// Wr the variances within subjects of device and reference, all in mmHg^2:
//   share      = 1 - mean(1 / m_i)
//   variance   = V + share (Wd + Wr)
//   limits     = mean error +- 1.96 sqrt(variance)
//   var(limit) = variance / k + 1.96^2 (V^2 / (k - 1) + share^2 (Wd^2 + Wr^2) / (n - k)) / (2
//   variance)
// Where the true pressure varies, Wd + Wr would count that as disagreement. The variance of the
// errors within subjects then takes the place of the sum, as in their section 5.3.
static void add_limits(struct agreement *out, const struct subjects *subjects)
{
    double n = subjects->n;
    double k = subjects->k;
    double squares = 0;
    double inverse_sizes = 0;
    for (size_t i = 0; i < subjects->count; i++) {
        squares += square(subjects->sums[i].mean[ERROR] - out->mean);
        inverse_sizes += 1 / subjects->sums[i].pairs;
    }
    double of_subjects = k > 1 ? squares / (k - 1) : NAN;
    double of_device = subjects->within_variance[DEVICE];
    double of_reference = subjects->within_variance[REFERENCE];
    double of_errors = subjects->within_variance[ERROR];
    out->pressure_varies = of_errors < (1 - SHARED_VARIANCE_SHARE) * (of_device + of_reference);
    if (out->pressure_varies) {
        of_device = of_errors;
        of_reference = 0;
    }
    double share = 1 - inverse_sizes / k;
    double variance = of_subjects + share * (of_device + of_reference);

    double fourth_powers = square(of_subjects) / (k - 1);
    if (n > k)
        fourth_powers += square(share) * (square(of_device) + square(of_reference)) / (n - k);
    double limit_error = 0;
    if (variance > 0)
        limit_error = sqrt(variance / k + square(Z_95) * fourth_powers / (2 * variance));

    out->subject_sd = sqrt(of_subjects);
    out->replicate_sd = sqrt(variance);
    out->bias = interval_of(out->mean, sqrt(of_subjects / k), k - 1);
    out->lower = interval_of(out->mean - Z_95 * out->replicate_sd, limit_error, k - 1);
    out->upper = interval_of(out->mean + Z_95 * out->replicate_sd, limit_error, k - 1);
}

// ISO 81060-3's one-way analysis of variance of the errors. With B and W the mean squares between
// and within subjects, in mmHg^2:
//   size        = (n^2 - sum of m_i^2) / ((k - 1) n), which is m when all are equal
//   between     = (B - W) / size, or 0 if that is negative
//   corrected   = sqrt(between + W)
//   intraclass  = between / corrected^2
//   independent = k (1 + (1 - intraclass) (n / k - 1))
static void add_analysis_of_variance(struct agreement *out, const struct subjects *subjects)
{
    double n = subjects->n;
    double k = subjects->k;
    double between_squares = 0;
    double size_squares = 0;
    for (size_t i = 0; i < subjects->count; i++) {
        const struct subject_sums *sums = &subjects->sums[i];
        between_squares += sums->pairs * square(sums->mean[ERROR] - out->mean);
        size_squares += square(sums->pairs);
    }
    double size = (square(n) - size_squares) / ((k - 1) * n);
    double within = subjects->within_variance[ERROR];
    double between = NAN;
    if (k > 1)
        between = fmax((between_squares / (k - 1) - within) / size, 0);

    out->corrected_sd = sqrt(between + within);
    out->intraclass = 0; // of errors that do not vary at all
    if (out->corrected_sd != 0)
        out->intraclass = between / square(out->corrected_sd);
    out->independent = k * (1 + (1 - out->intraclass) * (n / k - 1));
}

static struct interval proportional_bias(const struct subjects *subjects)
{
    double *levels = series_new(subjects->count);
    double *errors = series_new(subjects->count);
    double lowest = INFINITY;
    double highest = -INFINITY;
    for (size_t i = 0; i < subjects->count; i++) {
        const double *mean = subjects->sums[i].mean;
        levels[i] = (mean[DEVICE] + mean[REFERENCE]) / 2;
        errors[i] = mean[ERROR];
        lowest = fmin(lowest, mean[REFERENCE]);
        highest = fmax(highest, mean[REFERENCE]);
    }
    struct interval slope = {NAN, NAN, NAN};
    if (subjects->count > 2 && highest - lowest >= LEAST_SPAN_FOR_SLOPE_MMHG) {
        struct line line = series_line(levels, errors, subjects->count);
        slope = interval_of(line.slope, line.slope_sd, subjects->k - 2);
    }
    free(levels);
    free(errors);
    return slope;
}

static struct first_readings first_readings_of(const struct subjects *subjects)
{
    double *errors = series_new(subjects->count);
    for (size_t i = 0; i < subjects->count; i++)
        errors[i] = subjects->sums[i].first_error;
    double mean = series_mean(errors, subjects->count);
    double sd = series_sd(errors, subjects->count);
    free(errors);
    return (struct first_readings){
        .mean = mean, .sd = sd, .lower = mean - Z_95 * sd, .upper = mean + Z_95 * sd};
}

static void add_pooled_figures(struct agreement *out, const struct pair *pairs, size_t count)
{
    double *errors = series_new(count);
    double absolute_sum = 0;
    for (size_t i = 0; i < count; i++) {
        errors[i] = pairs[i].error;
        absolute_sum += fabs(errors[i]);
        for (size_t band = 0; band < BAND_COUNT; band++)
            if (is_within(errors[i], band))
                out->within[band]++;
    }
    out->mean = series_mean(errors, count);
    out->sd = series_sd(errors, count);
    out->mean_absolute = count > 0 ? absolute_sum / (double)count : NAN;
    free(errors);
}

struct agreement agreement_of(const struct pair *pairs, size_t count)
{
    struct subjects subjects = sum_subjects(pairs, count);
    struct agreement out = {.n = count, .subjects = subjects.count};
    add_pooled_figures(&out, pairs, count);
    add_repeatability(&out, &subjects);
    count_close_subjects(&out, &subjects);
    add_limits(&out, &subjects);
    add_analysis_of_variance(&out, &subjects);
    out.slope = proportional_bias(&subjects);
    out.first_readings = first_readings_of(&subjects);
    free(subjects.sums);
    return out;
}
