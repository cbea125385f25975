// Digital filters.
#include "common/filter.h"

#include "common/series.h"
#include "common/units.h"

#include <gsl/gsl_sf_bessel.h>
#include <gsl/gsl_spline.h>
#include <stdbool.h>
#include <stdlib.h>

#define KAISER_BETA 7.5           // side lobes near -76 dB
#define HIGHEST_CORNER_SHARE 0.49 // of the rate; the warping is infinite at a half
#define TINY_ANGLE_RAD 1e-9       // below this, sin(x) / x is 1 to the last digit

// The padding in which a filter's start dies away: two periods of its corner leave a Butterworth
// section exp(-2 pi 0.707 2) = 0.01 % of it. The samples are a plausible floor for a high corner.
#define SETTLING_PERIODS 2
enum { SETTLING_SAMPLES = 8 };

// In new samples. With KAISER_BETA it gives the band edges that filter.h states.
enum { DECIMATION_HALF_WIDTH = 7 };

// Resampling filters only when the new rate is below this share of the old; a plausible value.
#define ALIASING_RATE_SHARE 0.9
#define ALIASING_CORNER_SHARE 0.35 // of the new rate: short of its Nyquist frequency, at 0.5
#define ROUNDING_SAMPLES 1e-9      // keeps a last sample that rounding puts just past the end
enum { LEAST_SPLINE_POINTS = 3 };  // GSL's cubic spline refuses fewer

// H(s) = 1 / (s^2 + 2 damping s + 1), with s in units of the corner. The bilinear transform puts
// s = (z - 1) / (k (z + 1)), and k = tan(pi corner / rate) makes it exact at the corner.
struct biquad biquad_lowpass(double corner_hz, double damping, double rate_hz)
{
    double k = tan(M_PI * fmin(corner_hz / rate_hz, HIGHEST_CORNER_SHARE));
    double scale = 1 / (1 + 2 * damping * k + k * k);
    double gain = k * k * scale;
    return (struct biquad){.b0 = gain,
                           .b1 = 2 * gain,
                           .b2 = gain,
                           .a1 = 2 * (k * k - 1) * scale,
                           .a2 = (1 - 2 * damping * k + k * k) * scale};
}

// The low-pass's poles, with both zeros at z = 1, and a gain of 1 at z = -1.
struct biquad biquad_highpass(double corner_hz, double rate_hz)
{
    struct biquad filter = biquad_lowpass(corner_hz, BUTTERWORTH_DAMPING, rate_hz);
    double gain = (1 - filter.a1 + filter.a2) / 4;
    filter.b0 = gain;
    filter.b1 = -2 * gain;
    filter.b2 = gain;
    return filter;
}

// The steady output is H(1) input. The state is what biquad_step() then leaves unchanged.
void biquad_prime(struct biquad *filter, double input)
{
    double output = input * (filter->b0 + filter->b1 + filter->b2) / (1 + filter->a1 + filter->a2);
    filter->z2 = filter->b2 * input - filter->a2 * output;
    filter->z1 = output - filter->b0 * input;
}

// The series, continued past both ends by point reflection so that a trend carries on.
static double reflected(const double *values, size_t count, ptrdiff_t index)
{
    size_t last = count - 1;
    if (index < 0)
        return 2 * values[0] - values[smaller((size_t)-index, last)];
    if ((size_t)index > last)
        return 2 * values[last] - values[less_by(2 * last, (size_t)index)];
    return values[index];
}

static double *padded(const double *values, size_t count, size_t margin)
{
    double *wide = series_new(count + 2 * margin);
    for (size_t i = 0; i < count + 2 * margin; i++)
        wide[i] = reflected(values, count, (ptrdiff_t)i - (ptrdiff_t)margin);
    return wide;
}

// The backward pass undoes the phase shift of the forward one.
static void filter_both_ways(struct biquad filter, double *values, size_t count,
                             double period_samples)
{
    if (count < 2)
        return;
    size_t margin =
        smaller(count_of(SETTLING_PERIODS * period_samples) + SETTLING_SAMPLES, count - 1);
    size_t total = count + 2 * margin;
    double *wide = padded(values, count, margin);

    biquad_prime(&filter, wide[0]);
    for (size_t i = 0; i < total; i++)
        wide[i] = biquad_step(&filter, wide[i]);

    biquad_prime(&filter, wide[total - 1]);
    for (size_t i = total; i-- > margin;) {
        double output = biquad_step(&filter, wide[i]);
        if (i - margin < count)
            values[i - margin] = output;
    }
    free(wide);
}

void filter_lowpass(double *values, size_t count, double corner_hz, double rate_hz)
{
    filter_both_ways(biquad_lowpass(corner_hz, BUTTERWORTH_DAMPING, rate_hz), values, count,
                     rate_hz / corner_hz);
}

void filter_highpass(double *values, size_t count, double corner_hz, double rate_hz)
{
    filter_both_ways(biquad_highpass(corner_hz, rate_hz), values, count, rate_hz / corner_hz);
}

// h = (I0(beta sqrt(1 - (offset / half_width)^2)) - 1) sin(angle) / angle
// The 1 is the window's pedestal. Without it, the kernel can be differentiated at its ends.
double filter_sinc(double offset, double half_width, double cutoff)
{
    if (fabs(offset) >= half_width)
        return 0;
    double window = gsl_sf_bessel_I0(KAISER_BETA * sqrt(1 - square(offset / half_width))) - 1;
    double angle_rad = TWO_PI * cutoff * offset;
    if (fabs(angle_rad) < TINY_ANGLE_RAD)
        return window;
    return window * (sin(angle_rad) / angle_rad);
}

double *filter_decimate(const double *values, size_t count, size_t factor)
{
    if (factor == 1 || count == 0)
        return series_copy(values, count);
    size_t half = DECIMATION_HALF_WIDTH * factor;
    size_t taps = 2 * half;
    double new_nyquist = 0.5 / (double)factor; // in cycles an old sample
    double *kernel = series_new(taps);
    double gain = 0;
    for (size_t k = 0; k < taps; k++) {
        kernel[k] = filter_sinc((double)k - (double)half, (double)half, new_nyquist);
        gain += kernel[k];
    }

    double *edge = series_new(taps); // stands in for the values where the kernel overhangs them
    double *out = series_new(count / factor);
    for (size_t i = 0; i < count / factor; i++) {
        size_t centre = i * factor;
        const double *under_kernel = edge;
        if (centre >= half && centre + half <= count) {
            under_kernel = values + centre - half;
        } else {
            for (size_t k = 0; k < taps; k++)
                edge[k] = reflected(values, count, (ptrdiff_t)(centre + k) - (ptrdiff_t)half);
        }
        out[i] = series_dot(kernel, under_kernel, taps) / gain;
    }
    free(kernel);
    free(edge);
    return out;
}

double *filter_resample(const double *values, size_t count, double from_hz, double to_hz,
                        size_t *new_count)
{
    *new_count = 0;
    if (count < LEAST_SPLINE_POINTS)
        return series_new(0);
    *new_count = (size_t)((double)(count - 1) * to_hz / from_hz + ROUNDING_SAMPLES) + 1;

    double *x = series_new(count);
    for (size_t i = 0; i < count; i++)
        x[i] = (double)i;
    double *y = series_copy(values, count);
    if (to_hz < ALIASING_RATE_SHARE * from_hz)
        filter_lowpass(y, count, ALIASING_CORNER_SHARE * to_hz, from_hz);

    double *out = series_new(*new_count);
    gsl_interp *spline = gsl_interp_alloc(gsl_interp_cspline, count);
    gsl_interp_accel cursor = {0};
    gsl_interp_init(spline, x, y, count);
    for (size_t i = 0; i < *new_count; i++) {
        double at = fmin((double)i * from_hz / to_hz, x[count - 1]);
        cursor.cache = smaller((size_t)at, count - 2); // the knots are evenly spaced
        out[i] = gsl_interp_eval(spline, x, y, at, &cursor);
    }
    gsl_interp_free(spline);
    free(x);
    free(y);
    return out;
}
