// Three tests, for three kinds of disturbance. Shaking leaves no quiet between beats. A run of
// jolts stands off any single hump that the other pulses make. One jolt stands off its neighbours.
// The thresholds are empirical.
#include "estimator/signal/artefacts.h"

#include "common/series.h"
#include "common/units.h"
#include "estimator/signal/hump.h"

#include <stdlib.h>

// Shaking. A pulse's unrest is taken over its steepness, and held against the calmer pulses'.
#define CALM_QUANTILE 0.25
#define RESTLESS_RATIO 2.5
#define LEAST_RESTLESS 0.33
#define LOUD_RATIO 2.0 // to the median unrest; a small pulse in noise is only as loud as the rest

// Off the hump.
#define MOST_OVER_HUMP 1.5
#define MOST_UNDER_HUMP 2.2
#define MOST_STRAY_SHARE 0.45 // of the hump, by which a foot may leave the baseline
#define GREAT_JOLT_RATIO 2.2
#define HUMP_SLACK_SHARE 0.1 // of its top

// Off its neighbours. A pulse's weight is gone at an error of a share of the size that is expected
// there, plus a share of a large pulse's.
#define LOCAL_ERROR_SHARE 0.5
#define LARGE_ERROR_SHARE 0.2
#define LARGE_QUANTILE 0.9
enum { NEIGHBOURS = 2, NEIGHBOURHOOD = 2 * NEIGHBOURS + 1 }; // either side; with the pulse itself

static void reject_shaken(struct pulses *pulses)
{
    double *shares = series_new(pulses->count);
    double *unrests = series_new(pulses->count);
    for (size_t i = 0; i < pulses->count; i++) {
        unrests[i] = pulses->items[i].unrest;
        shares[i] = unrests[i] / pulses->items[i].steepness;
    }
    double calm = series_quantile(shares, pulses->count, CALM_QUANTILE);
    double restless = fmax(RESTLESS_RATIO * calm, LEAST_RESTLESS);
    double loud = LOUD_RATIO * series_median(unrests, pulses->count);
    // One restless beat alone may only have been cut short by the next.
    for (size_t i = 1; i < pulses->count; i++) {
        if (fmin(shares[i - 1], shares[i]) > restless && fmin(unrests[i - 1], unrests[i]) > loud) {
            pulses->items[i - 1].weight = 0;
            pulses->items[i].weight = 0;
        }
    }
    free(shares);
    free(unrests);
}

static void reject_off_hump(struct pulses *pulses)
{
    double *hump = hump_through(pulses);
    double slack_mmhg = HUMP_SLACK_SHARE * series_max(hump, pulses->count);
    for (size_t i = 0; i < pulses->count; i++) {
        struct cuff_pulse *pulse = &pulses->items[i];
        bool too_large = pulse->size > MOST_OVER_HUMP * hump[i] + slack_mmhg;
        bool too_small = pulse->size < hump[i] / MOST_UNDER_HUMP - slack_mmhg;
        bool off_baseline =
            !pulses->stepped && pulse->stray > MOST_STRAY_SHARE * hump[i] + 2 * slack_mmhg;
        if (too_large || too_small || off_baseline)
            pulse->weight = 0;
        // A great jolt spoils the foot of the next pulse, and the end of the last.
        if (pulse->size > GREAT_JOLT_RATIO * hump[i] + slack_mmhg) {
            pulses->items[less_by(i, 1)].weight = 0;
            pulses->items[smaller(i + 1, pulses->count - 1)].weight = 0;
        }
    }
    free(hump);
}

// The median of the lines through pairs of a pulse's neighbours, so that a steep flank is no
// outlier.
static double expected_size(const struct pulses *pulses, size_t index)
{
    const struct cuff_pulse *items = pulses->items;
    size_t from = smaller(less_by(index, NEIGHBOURS), less_by(pulses->count, NEIGHBOURHOOD));
    size_t to = smaller(from + NEIGHBOURHOOD, pulses->count);
    double guesses[NEIGHBOURS * NEIGHBOURS + 2 * NEIGHBOURS];
    size_t count = 0;
    if (index == 0 ||
        index + 1 == pulses->count) { // no pair spans it, so the sizes themselves serve
        for (size_t i = from; i < to; i++)
            if (i != index)
                guesses[count++] = items[i].size;
    } else {
        for (size_t a = from; a < index; a++)
            for (size_t b = index + 1; b < to; b++)
                guesses[count++] =
                    mix(items[a].size, items[b].size, (double)(index - a) / (double)(b - a));
    }
    if (count == 0)
        return items[index].size;
    return series_median(guesses, count);
}

// Tukey's biweight: (1 - error^2)^2, and 0 from an error of 1.
static double biweight(double error)
{
    if (fabs(error) < 1)
        return square(1 - square(error));
    return 0;
}

static void doubt_off_neighbours(struct pulses *pulses)
{
    double *expected = series_new(pulses->count);
    for (size_t i = 0; i < pulses->count; i++)
        expected[i] = expected_size(pulses, i);
    double large = series_quantile(expected, pulses->count, LARGE_QUANTILE);
    for (size_t i = 0; i < pulses->count; i++) {
        double tolerance = LOCAL_ERROR_SHARE * expected[i] + LARGE_ERROR_SHARE * large;
        pulses->items[i].weight *= biweight((pulses->items[i].size - expected[i]) / tolerance);
    }
    free(expected);
}

void artefacts_reject(struct pulses *pulses)
{
    if (!pulses->stepped) // a step is unrest too
        reject_shaken(pulses);
    reject_off_hump(pulses);
    doubt_off_neighbours(pulses);
}
