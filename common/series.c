// Arithmetic on arrays of doubles.
#include "common/series.h"

#include "common/memory.h"
#include "common/units.h"

#include <gsl/gsl_fit.h>
#include <gsl/gsl_statistics_double.h>
#include <string.h>

double *series_new(size_t count)
{
    return memory_new(count, sizeof(double));
}

double *series_copy(const double *values, size_t count)
{
    double *copy = memory_resize(NULL, count, sizeof *copy);
    if (count > 0) // `values` may otherwise be NULL
        memcpy(copy, values, count * sizeof *copy);
    return copy;
}

double series_mean(const double *values, size_t count)
{
    if (count == 0)
        return NAN;
    double sum = 0; // gsl_stats_mean divides in long double at every step, which the profile shows
    for (size_t i = 0; i < count; i++)
        sum += values[i];
    return sum / (double)count;
}

double series_sd(const double *values, size_t count)
{
    if (count < 2)
        return NAN;
    return gsl_stats_sd(values, 1, count);
}

double series_rms(const double *values, size_t count)
{
    if (count == 0)
        return NAN;
    return sqrt(series_dot(values, values, count) / (double)count);
}

double series_rms_difference(const double *a, const double *b, size_t count)
{
    if (count == 0)
        return NAN;
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += square(a[i] - b[i]);
    return sqrt(sum / (double)count);
}

void series_block_differences(const double *a, const double *b, size_t blocks, size_t block_length,
                              double *means)
{
    for (size_t block = 0; block < blocks; block++) {
        size_t from = block * block_length;
        means[block] = series_mean(a + from, block_length) - series_mean(b + from, block_length);
    }
}

// Interpolates between the two sorted values on either side of the rank share (count - 1).
double series_quantile(const double *values, size_t count, double share)
{
    if (count == 0)
        return NAN;
    double rank = share * (double)(count - 1);
    size_t below = (size_t)rank;
    double *shuffled = series_copy(values, count); // selecting reorders them
    double low = gsl_stats_select(shuffled, 1, count, below);
    double high = low;
    if (below + 1 < count)
        high = gsl_stats_select(shuffled, 1, count, below + 1);
    free(shuffled);
    return mix(low, high, rank - (double)below);
}

double series_median(const double *values, size_t count)
{
    return series_quantile(values, count, 0.5);
}

double series_correlation(const double *a, const double *b, size_t count)
{
    if (count < 3) // any two points lie on a line
        return NAN;
    return gsl_stats_correlation(a, 1, b, 1, count);
}

// Sixteen values at a time, then four, then one. The order of the additions is written out, so
// the digits do not depend on the width of the processor's vectors.
VECTORISED static double dot(const double *a, const double *b, size_t count)
{
    const quad *x = (const quad *)a;
    const quad *y = (const quad *)b;
    quad sums[4] = {0}; // independent, so that the additions overlap
    size_t quads = count / 4;
    size_t i = 0;
    for (; i + 4 <= quads; i += 4) {
        sums[0] += x[i] * y[i];
        sums[1] += x[i + 1] * y[i + 1];
        sums[2] += x[i + 2] * y[i + 2];
        sums[3] += x[i + 3] * y[i + 3];
    }
    for (; i < quads; i++)
        sums[0] += x[i] * y[i];
    quad all = (sums[0] + sums[1]) + (sums[2] + sums[3]);
    double total = (all[0] + all[2]) + (all[1] + all[3]);
    for (i = 4 * quads; i < count; i++)
        total += a[i] * b[i];
    return total;
}

double series_dot(const double *a, const double *b, size_t count)
{
    return dot(a, b, count);
}

VECTORISED static void add_scaled(double *restrict sum, const double *restrict values, double scale,
                                  size_t count)
{
    for (size_t i = 0; i < count; i++)
        sum[i] += scale * values[i];
}

void series_add_scaled(double *sum, const double *values, double scale, size_t count)
{
    add_scaled(sum, values, scale, count);
}

size_t series_highest(const double *values, size_t from, size_t to)
{
    return from + gsl_stats_max_index(values + from, 1, to - from);
}

size_t series_lowest(const double *values, size_t from, size_t to)
{
    return from + gsl_stats_min_index(values + from, 1, to - from);
}

double series_max(const double *values, size_t count)
{
    if (count == 0)
        return NAN;
    return gsl_stats_max(values, 1, count);
}

double series_min(const double *values, size_t count)
{
    if (count == 0)
        return NAN;
    return gsl_stats_min(values, 1, count);
}

double series_at(const double *values, size_t count, double index)
{
    index = clamp(index, 0, (double)(count - 1));
    size_t below = (size_t)index;
    double share = index - (double)below;
    if (share == 0) // as at the last value, which has none above it
        return values[below];
    return mix(values[below], values[below + 1], share);
}

double series_interpolate(const double *x, const double *y, size_t count, double at)
{
    if (at <= x[0])
        return y[0];
    for (size_t i = 1; i < count; i++)
        if (at < x[i])
            return mix(y[i - 1], y[i], (at - x[i - 1]) / (x[i] - x[i - 1]));
    return y[count - 1];
}

struct line series_line(const double *x, const double *y, size_t count)
{
    struct line line = {
        .offset = NAN, .slope = NAN, .offset_sd = NAN, .slope_sd = NAN, .residual_sd = NAN};
    if (count < 2)
        return line;
    double *indexes = NULL;
    if (!x) {
        indexes = series_new(count);
        for (size_t i = 0; i < count; i++)
            indexes[i] = (double)i;
        x = indexes;
    }
    double offset_variance, covariance, slope_variance, residual_squares;
    gsl_fit_linear(x, 1, y, 1, count, &line.offset, &line.slope, &offset_variance, &covariance,
                   &slope_variance, &residual_squares);
    free(indexes);
    line.offset_sd = sqrt(offset_variance);
    line.slope_sd = sqrt(slope_variance);
    if (count > 2) // the line takes two degrees of freedom
        line.residual_sd = sqrt(residual_squares / (double)(count - 2));
    return line;
}
