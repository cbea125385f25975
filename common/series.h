// Arithmetic on arrays of doubles. Statistics of too few values are NaN.
#ifndef COMMON_SERIES_H
#define COMMON_SERIES_H

#include <stddef.h>

// The indexes from `from` up to, but not including, `to`.
struct span {
    size_t from, to;
};

static inline size_t span_length(struct span span)
{
    return span.to - span.from;
}

double *series_new(size_t count) __attribute__((returns_nonnull));
double *series_copy(const double *values, size_t count) __attribute__((returns_nonnull));

double series_mean(const double *values, size_t count);
// With n - 1 degrees of freedom.
double series_sd(const double *values, size_t count);
double series_rms(const double *values, size_t count);
double series_rms_difference(const double *a, const double *b, size_t count);
double series_quantile(const double *values, size_t count, double share);
double series_median(const double *values, size_t count);
double series_correlation(const double *a, const double *b, size_t count);
double series_dot(const double *a, const double *b, size_t count);

// sum += scale * values; the two must not overlap.
void series_add_scaled(double *sum, const double *values, double scale, size_t count);

// The mean of a - b over each of `blocks` runs of `block_length` values.
void series_block_differences(const double *a, const double *b, size_t blocks, size_t block_length,
                              double *means);

// Indexes of the extremes in [from, to), which must not be empty.
size_t series_highest(const double *values, size_t from, size_t to);
size_t series_lowest(const double *values, size_t from, size_t to);
double series_max(const double *values, size_t count);
double series_min(const double *values, size_t count);

// Linear interpolation, held at the ends: by fractional index, and over rising `x`.
double series_at(const double *values, size_t count, double index);
double series_interpolate(const double *x, const double *y, size_t count, double at);

struct line {
    double offset, slope;
    double offset_sd, slope_sd, residual_sd;
};
// Least squares; `x` may be NULL for 0, 1, 2...
struct line series_line(const double *x, const double *y, size_t count);

#endif
