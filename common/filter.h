// Digital filters: sample by sample for the tick, and without phase shift for recordings.
#ifndef COMMON_FILTER_H
#define COMMON_FILTER_H

#include <stddef.h>

// A second-order section, in transposed direct form II:
//   H(z) = (b0 + b1 / z + b2 / z^2) / (1 + a1 / z + a2 / z^2)
struct biquad {
    double b0, b1, b2, a1, a2;
    double z1, z2; // the state
};

#define BUTTERWORTH_DAMPING 0.7071067811865476 // 1 / sqrt(2): the flattest pass band

struct biquad biquad_lowpass(double corner_hz, double damping, double rate_hz);
struct biquad biquad_highpass(double corner_hz, double rate_hz);
// Sets the state as if `input` had always been applied.
void biquad_prime(struct biquad *filter, double input);

static inline double biquad_step(struct biquad *filter, double input)
{
    double output = filter->b0 * input + filter->z1;
    filter->z1 = filter->b1 * input - filter->a1 * output + filter->z2;
    filter->z2 = filter->b2 * input - filter->a2 * output;
    return output;
}

// One step of a first-order lag; `share` is the step over the time constant.
static inline double lag_step(double *state, double input, double share)
{
    *state += share * (input - *state);
    return *state;
}

// Butterworth, forwards and backwards, in place.
void filter_lowpass(double *values, size_t count, double corner_hz, double rate_hz);
void filter_highpass(double *values, size_t count, double corner_hz, double rate_hz);

// A Kaiser-windowed sinc `offset` samples from its centre; zero beyond `half_width`.
// `cutoff` is in cycles a sample. Not normalised.
double filter_sinc(double offset, double half_width, double cutoff);

// Keeps every `factor`-th sample, after a linear-phase filter that is flat to 0.3 of the new
// rate and 75 dB down from 0.7 of it. Returns count / factor values.
double *filter_decimate(const double *values, size_t count, size_t factor);
// To another rate, through a low-pass if that is lower, and a cubic spline.
double *filter_resample(const double *values, size_t count, double from_hz, double to_hz,
                        size_t *new_count);

#endif
