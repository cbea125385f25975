// Local quadratic regression, which smooths without flattening the peak.
#include "estimator/signal/envelope.h"

#include "common/series.h"
#include "common/units.h"

#include <stdlib.h>

// The regression.
#define WINDOW_WIDTHS 3.0 // a Gaussian is down to 1 % here
#define LEAST_WEIGHT 0.05 // in a window, where one pulse at its centre has 1
// A little ridge, for where the pulses lie all to one side.
#define SLOPE_RIDGE 0.01
#define CURVATURE_RIDGE 0.1
#define MOST_OVERSHOOT 1.1 // of the largest value near by, where the curve runs on into a hole
enum { COEFFICIENTS = 3, MOMENTS = 2 * COEFFICIENTS - 1 };

#define TAIL_SHARE 0.25 // of the peak; the steepest point is not looked for below it

// The scatter.
#define ARTEFACT_WEIGHT 0.2  // so that rejected pulses still count against the envelope
#define MOST_ERROR_SHARE 0.5 // of the peak, that any one pulse is charged

// Fits y = a + b x + c x^2 about `mmhg`, where x is a pulse's distance in widths, and returns a; or
// NaN where there are no pulses. With w = weight e^(-x^2 / 2), m[k] = sum of w x^k and
// v[k] = sum of w y x^k, the normal equations are, with the ridges on the diagonal alone,
//   | m0   m1           m2         | |a|   |v0|
//   | m1   m2 + ridge   m3         | |b| = |v1|
//   | m2   m3           m4 + ridge | |c|   |v2|
static double fit_at(const struct pulses *pulses, const double *values, double mmhg,
                     double width_mmhg)
{
    double m[MOMENTS] = {0};
    double v[COEFFICIENTS] = {0};
    double largest = -INFINITY;
    for (size_t i = 0; i < pulses->count; i++) {
        double x = (pulses->items[i].mmhg - mmhg) / width_mmhg;
        if (fabs(x) > WINDOW_WIDTHS)
            continue;
        double y = pulses->items[i].size;
        if (values)
            y = values[i];
        if (pulses->items[i].weight > 0)
            largest = fmax(largest, y);
        double term = pulses->items[i].weight * exp(-x * x / 2);
        for (size_t k = 0; k < MOMENTS; k++) {
            m[k] += term;
            if (k < COEFFICIENTS)
                v[k] += term * y;
            term *= x;
        }
    }
    if (m[0] < LEAST_WEIGHT)
        return NAN;
    double slope = m[2] + SLOPE_RIDGE * m[0];
    double curvature = m[4] + CURVATURE_RIDGE * m[0];

    // By Cramer's rule, with the cofactors of the first column.
    double c0 = slope * curvature - m[3] * m[3];
    double c1 = m[2] * m[3] - m[1] * curvature;
    double c2 = m[1] * m[3] - slope * m[2];
    double a = (c0 * v[0] + c1 * v[1] + c2 * v[2]) / (c0 * m[0] + c1 * m[1] + c2 * m[2]);
    return fmin(a, MOST_OVERSHOOT * largest);
}

void envelope_smooth(struct envelope *envelope, const struct pulses *pulses, const double *values,
                     double width_mmhg)
{
    double low = INFINITY;
    double high = -INFINITY;
    for (size_t i = 0; i < pulses->count; i++) {
        if (pulses->items[i].weight > 0) {
            low = fmin(low, pulses->items[i].mmhg);
            high = fmax(high, pulses->items[i].mmhg);
        }
    }
    envelope->low = (int)clamp(floor(low), 0, ENVELOPE_MOST_MMHG);
    envelope->high = (int)clamp(ceil(high), envelope->low, ENVELOPE_MOST_MMHG);

    envelope->peak_mmhg = envelope->low;
    double value = 0;
    for (int at = envelope->low; at <= envelope->high; at++) {
        double fitted = fit_at(pulses, values, at, width_mmhg);
        if (!isnan(fitted)) // across a gap, the last value is held
            value = fmax(fitted, 0);
        envelope->at[at] = value;
        if (envelope->at[at] > envelope->at[envelope->peak_mmhg])
            envelope->peak_mmhg = at;
    }
    envelope->peak = envelope->at[envelope->peak_mmhg];
}

double envelope_value(const struct envelope *envelope, double mmhg)
{
    return series_at(envelope->at + envelope->low,
                     (size_t)envelope->high - (size_t)envelope->low + 1, mmhg - envelope->low);
}

bool envelope_covers(const struct envelope *envelope, int mmhg)
{
    return mmhg >= envelope->low && mmhg <= envelope->high;
}

double envelope_crossing(const struct envelope *envelope, int direction, double level)
{
    if (!(level < envelope->peak))
        return NAN;
    const double *at = envelope->at;
    for (int mmhg = envelope->peak_mmhg + direction; envelope_covers(envelope, mmhg);
         mmhg += direction)
        if (at[mmhg] <= level) // so it lies between this pressure and the last
            return mmhg - direction * (level - at[mmhg]) / (at[mmhg - direction] - at[mmhg]);
    return NAN;
}

static double fall_at(const struct envelope *envelope, int mmhg, int direction)
{
    return envelope->at[mmhg - direction] - envelope->at[mmhg + direction];
}

double envelope_steepest(const struct envelope *envelope, int direction)
{
    int best = envelope->peak_mmhg + direction;
    if (!envelope_covers(envelope, best + direction) ||
        !envelope_covers(envelope, best - 2 * direction))
        return NAN;
    for (int mmhg = best; envelope_covers(envelope, mmhg + direction); mmhg += direction) {
        if (!(envelope->at[mmhg] > TAIL_SHARE * envelope->peak))
            break;
        if (fall_at(envelope, mmhg, direction) > fall_at(envelope, best, direction))
            best = mmhg;
    }
    if (!envelope_covers(envelope, best + 2 * direction))
        return NAN;

    // The vertex of the parabola through three falls, 1 mmHg apart.
    double before = fall_at(envelope, best - 1, direction);
    double middle = fall_at(envelope, best, direction);
    double after = fall_at(envelope, best + 1, direction);
    double offset_mmhg = 0.5 * (before - after) / (before - 2 * middle + after);
    return best + clamp(offset_mmhg, -0.5, 0.5);
}

double envelope_width(const struct envelope *envelope, double share)
{
    double width_mmhg = 0;
    for (int at = envelope->low; at <= envelope->high; at++)
        if (envelope->at[at] > share * envelope->peak)
            width_mmhg++;
    return width_mmhg;
}

double envelope_widest_hole(const struct envelope *envelope, const struct pulses *pulses,
                            double share)
{
    double widest_mmhg = 0;
    double last_mmhg = NAN;
    for (size_t i = 0; i < pulses->count; i++) {
        double mmhg = pulses->items[i].mmhg;
        if (!(pulses->items[i].weight > PULSE_SOUND_WEIGHT))
            continue;
        if (fmax(envelope_value(envelope, mmhg), envelope_value(envelope, last_mmhg)) >
            share * envelope->peak)
            widest_mmhg = fmax(widest_mmhg, fabs(mmhg - last_mmhg));
        last_mmhg = mmhg;
    }
    return widest_mmhg;
}

double envelope_scatter(const struct envelope *envelope, const struct pulses *pulses)
{
    double squares = 0;
    double weights = 0;
    for (size_t i = 0; i < pulses->count; i++) {
        const struct cuff_pulse *pulse = &pulses->items[i];
        double expected = envelope_value(envelope, pulse->mmhg);
        double weight = (ARTEFACT_WEIGHT + pulse->weight) * expected; // the tails count for little
        double error_share = (pulse->size - expected) / envelope->peak;
        squares += weight * fmin(square(error_share), square(MOST_ERROR_SHARE));
        weights += weight;
    }
    return sqrt(squares / weights);
}
