// Local quadratic regression, which smooths without flattening the peak.
#include "estimator/signal/envelope.h"

#include "common/series.h"
#include "common/units.h"

#include <stdlib.h>

#define WINDOW_WIDTHS 3.0
enum { NEIGHBOURS = 2 };

// The median of the lines through pairs of a pulse's neighbours, so that a steep flank is no
// outlier.
static double expected_size(const struct pulses *pulses, size_t index)
{
    const struct cuff_pulse *items = pulses->items;
    size_t from = smaller(less_by(index, NEIGHBOURS), less_by(pulses->count, 2 * NEIGHBOURS + 1)),
           to = smaller(from + 2 * NEIGHBOURS + 1, pulses->count), count = 0;
    double guesses[NEIGHBOURS * NEIGHBOURS + 2 * NEIGHBOURS];
    for (size_t a = from; a < index; a++)
        for (size_t b = index + 1; b < to; b++)
            guesses[count++] =
                mix(items[a].size, items[b].size, (double)(index - a) / (double)(b - a));
    for (size_t i = from; i < to && (index == 0 || index + 1 == pulses->count); i++)
        if (i != index)
            guesses[count++] = items[i].size;
    return count ? series_median(guesses, count) : items[index].size;
}

void envelope_reject_artefacts(struct pulses *pulses)
{
    double *expected = series_new(pulses->count);
    for (size_t i = 0; i < pulses->count; i++)
        expected[i] = expected_size(pulses, i);
    double typical = series_quantile(expected, pulses->count, 0.9);
    for (size_t i = 0; i < pulses->count; i++) {
        // Tukey's biweight: gone at an error of half the local size plus a fifth of the typical.
        double error = (pulses->items[i].size - expected[i]) / (0.5 * expected[i] + 0.2 * typical);
        pulses->items[i].weight = fabs(error) < 1 ? square(1 - square(error)) : 0;
    }
    free(expected);
}

static double fit_at(const struct pulses *pulses, const double *values, double mmhg, double width)
{
    double m[5] = {0}, v[3] = {0}; // weighted sums of x^k, and of y x^k
    for (size_t i = 0; i < pulses->count; i++) {
        double x = (pulses->items[i].mmhg - mmhg) / width,
               y = values ? values[i] : pulses->items[i].size;
        if (fabs(x) > WINDOW_WIDTHS)
            continue;
        double term = pulses->items[i].weight * exp(-x * x / 2);
        for (size_t k = 0; k < 5; k++, term *= x) {
            m[k] += term;
            if (k < 3)
                v[k] += term * y;
        }
    }
    if (m[0] < 0.05)
        return NAN;
    m[2] += 0.01 * m[0]; // a little ridge, for where the pulses lie all to one side
    m[4] += 0.1 * m[0];
    double c0 = m[2] * m[4] - m[3] * m[3], c1 = m[2] * m[3] - m[1] * m[4],
           c2 = m[1] * m[3] - m[2] * m[2];
    return (c0 * v[0] + c1 * v[1] + c2 * v[2]) / (c0 * m[0] + c1 * m[1] + c2 * m[2]);
}

void envelope_smooth(struct envelope *envelope, const struct pulses *pulses, const double *values,
                     double width_mmhg)
{
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < pulses->count; i++) {
        low = pulses->items[i].weight > 0 ? fmin(low, pulses->items[i].mmhg) : low;
        high = pulses->items[i].weight > 0 ? fmax(high, pulses->items[i].mmhg) : high;
    }
    envelope->low = (int)clamp(floor(low), 0, ENVELOPE_MOST_MMHG);
    envelope->high = (int)clamp(ceil(high), envelope->low, ENVELOPE_MOST_MMHG);
    envelope->peak_mmhg = envelope->low;
    for (int at = envelope->low; at <= envelope->high; at++) {
        double value = fit_at(pulses, values, at, width_mmhg);
        envelope->at[at] = !isnan(value)        ? fmax(value, 0)
                           : at > envelope->low ? envelope->at[at - 1]
                                                : 0;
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

static bool within(const struct envelope *envelope, int mmhg)
{
    return mmhg >= envelope->low && mmhg <= envelope->high;
}

double envelope_crossing(const struct envelope *envelope, int direction, double level)
{
    const double *at = envelope->at;
    for (int p = envelope->peak_mmhg + direction; level < envelope->peak && within(envelope, p);
         p += direction)
        if (at[p] <= level)
            return p - direction * (level - at[p]) / (at[p - direction] - at[p]);
    return NAN;
}

static double fall_at(const struct envelope *envelope, int mmhg, int direction)
{
    return envelope->at[mmhg - direction] - envelope->at[mmhg + direction];
}

double envelope_steepest(const struct envelope *envelope, int direction)
{
    int best = envelope->peak_mmhg + direction;
    if (!within(envelope, best + direction) || !within(envelope, best - 2 * direction))
        return NAN;
    for (int p = best; within(envelope, p + direction) && envelope->at[p] > 0.25 * envelope->peak;
         p += direction)
        if (fall_at(envelope, p, direction) > fall_at(envelope, best, direction))
            best = p;
    if (!within(envelope, best + 2 * direction))
        return NAN;
    double before = fall_at(envelope, best - 1, direction),
           after = fall_at(envelope, best + 1, direction);
    return best +
           clamp(0.5 * (before - after) / (before - 2 * fall_at(envelope, best, direction) + after),
                 -0.5, 0.5);
}

double envelope_scatter(const struct envelope *envelope, const struct pulses *pulses)
{
    double squares = 0, weights = 0;
    for (const struct cuff_pulse *pulse = pulses->items; pulse < pulses->items + pulses->count;
         pulse++) {
        double expected = envelope_value(envelope, pulse->mmhg),
               weight = (0.2 + pulse->weight) * expected;
        squares += weight * fmin(square((pulse->size - expected) / envelope->peak), 0.25);
        weights += weight;
    }
    return sqrt(squares / weights);
}
