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
    return count ? memcpy(copy, values, count * sizeof *copy) : copy;
}

double series_mean(const double *values, size_t count)
{
    double sum = 0; // gsl_stats_mean divides in long double at every step, which the profile shows
    for (size_t i = 0; i < count; i++)
        sum += values[i];
    return count ? sum / (double)count : NAN;
}

double series_sd(const double *values, size_t count)
{
    return count > 1 ? gsl_stats_sd(values, 1, count) : NAN;
}

double series_rms(const double *values, size_t count)
{
    return count ? sqrt(series_dot(values, values, count) / (double)count) : NAN;
}

double series_rms_difference(const double *a, const double *b, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += square(a[i] - b[i]);
    return count ? sqrt(sum / (double)count) : NAN;
}

void series_block_differences(const double *a, const double *b, size_t blocks, size_t block_length,
                              double *means)
{
    for (size_t block = 0; block < blocks; block++) {
        size_t from = block * block_length;
        means[block] = series_mean(a + from, block_length) - series_mean(b + from, block_length);
    }
}

double series_quantile(const double *values, size_t count, double share)
{
    if (!count)
        return NAN;
    double *work = series_copy(values, count), position = share * (double)(count - 1);
    size_t below = (size_t)position;
    double low = gsl_stats_select(work, 1, count, below);
    double high = below + 1 < count ? gsl_stats_select(work, 1, count, below + 1) : low;
    free(work);
    return mix(low, high, position - (double)below);
}

double series_median(const double *values, size_t count)
{
    return series_quantile(values, count, 0.5);
}

double series_correlation(const double *a, const double *b, size_t count)
{
    return count > 2 ? gsl_stats_correlation(a, 1, b, 1, count) : NAN;
}

VECTORISED static double dot(const double *a, const double *b, size_t count)
{
    const quad *x = (const quad *)a, *y = (const quad *)b;
    quad sums[4] = {0}; // independent, so that the additions overlap
    size_t quads = count / 4, i = 0;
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
    return count ? gsl_stats_max(values, 1, count) : NAN;
}

double series_min(const double *values, size_t count)
{
    return count ? gsl_stats_min(values, 1, count) : NAN;
}

double series_at(const double *values, size_t count, double index)
{
    index = clamp(index, 0, (double)(count - 1));
    size_t below = (size_t)index;
    double share = index - (double)below;
    return share > 0 ? mix(values[below], values[below + 1], share) : values[below];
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
    struct line line = {NAN, NAN, NAN, NAN, NAN};
    if (count < 2)
        return line;
    double *indexes = x ? NULL : series_new(count), covariance, squares;
    for (size_t i = 0; indexes && i < count; i++)
        indexes[i] = (double)i;
    gsl_fit_linear(x ? x : indexes, 1, y, 1, count, &line.offset, &line.slope, &line.offset_sd,
                   &covariance, &line.slope_sd, &squares);
    free(indexes);
    line.offset_sd = sqrt(line.offset_sd);
    line.slope_sd = sqrt(line.slope_sd);
    line.residual_sd = count > 2 ? sqrt(squares / (double)(count - 2)) : NAN;
    return line;
}
