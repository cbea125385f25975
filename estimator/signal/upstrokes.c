// Differentiates the cuff's pressure, and finds the beat's period by autocorrelation.
#include "estimator/signal/upstrokes.h"

#include "common/filter.h"
#include "common/series.h"
#include "common/units.h"
#include "estimator/signal/sweep.h"

#include <stdlib.h>

#define PULSE_BAND_HZ 12.0
#define SLOPE_BAND_HZ 7.0   // narrower, since differencing lifts the noise
#define MEDIAN_WINDOW_S 2.2 // holds a whole beat at the slowest rate
enum { MEDIANS_PER_WINDOW = 4 };

// A little beyond the 30 to 300 a minute that are promised.
#define SLOWEST_BPM 28.0
#define FASTEST_BPM 320.0
#define RATE_FROM_HZ 0.3 // the band that holds those rates
#define RATE_TO_HZ 5.0
#define JOLT_QUANTILE 0.99 // rises are capped here, so that one jolt cannot set the rate
// And the louder stretches are turned down to this quantile's level, so that shaking cannot either.
#define LOUD_QUANTILE 0.75
#define LOUDNESS_HZ 0.25
#define NEARLY_AS_WELL 0.6  // of the best match at a longer lag, which may span several beats
enum { LEAST_PERIODS = 3 }; // in the sweep

// A median ignores both upstrokes and steps. It is taken a few times a window, and interpolated.
static void subtract_running_median(double *values, size_t count)
{
    size_t window = smaller(count_of(MEDIAN_WINDOW_S * SWEEP_HZ), count);
    size_t hop = larger(window / MEDIANS_PER_WINDOW, 1);
    size_t points = count / hop + 1;
    double *medians = series_new(points);
    for (size_t k = 0; k < points; k++) {
        size_t from = smaller(less_by(k * hop, window / 2), count - window);
        medians[k] = series_median(values + from, window);
    }
    for (size_t i = 0; i < count; i++)
        values[i] -= series_at(medians, points, (double)i / (double)hop);
    free(medians);
}

static void turn_down_loud_stretches(double *values, size_t count)
{
    double *power = series_new(count);
    for (size_t i = 0; i < count; i++)
        power[i] = square(values[i]);
    filter_lowpass(power, count, LOUDNESS_HZ, SWEEP_HZ);
    double loud = series_quantile(power, count, LOUD_QUANTILE);
    for (size_t i = 0; i < count && loud > 0; i++)
        if (power[i] > loud)
            values[i] *= sqrt(loud / power[i]);
    free(power);
}

// A bump for each upstroke, about a mean of zero. The caller frees it.
static double *beat_train(const double *rise, size_t count)
{
    double cap = series_quantile(rise, count, JOLT_QUANTILE);
    double *beats = series_new(count);
    for (size_t i = 0; i < count; i++)
        beats[i] = clamp(rise[i], 0, cap);
    filter_lowpass(beats, count, RATE_TO_HZ, SWEEP_HZ);
    filter_highpass(beats, count, RATE_FROM_HZ, SWEEP_HZ);
    turn_down_loud_stretches(beats, count);
    return beats;
}

// The period is the shortest lag at which the upstrokes repeat nearly as well as at any:
//   match[lag] = sum of beats[i] beats[i + lag] / sum of beats[i]^2
static void find_period(struct upstrokes *upstrokes)
{
    size_t count = upstrokes->count;
    size_t shortest = count_of(60 * SWEEP_HZ / FASTEST_BPM);
    size_t longest = smaller(count_of(60 * SWEEP_HZ / SLOWEST_BPM), count / LEAST_PERIODS);
    double *beats = beat_train(upstrokes->rise, count);
    double power = series_dot(beats, beats, count);
    double *match = series_new(longest + 2);
    for (size_t lag = shortest - 1; lag <= longest + 1; lag++)
        match[lag] = series_dot(beats, beats + lag, count - lag) / power;

    double best = 0;
    for (size_t lag = longest; lag >= shortest; lag--) {
        bool below_neighbour = match[lag] < match[lag - 1] || match[lag] < match[lag + 1];
        if (!below_neighbour && match[lag] > NEARLY_AS_WELL * best) {
            best = fmax(best, match[lag]);
            upstrokes->period = (double)lag;
            upstrokes->regularity = match[lag];
        }
    }
    free(beats);
    free(match);
}

struct upstrokes upstrokes_new(const double *cuff_mmhg, size_t count)
{
    double *mmhg = series_copy(cuff_mmhg, count);
    filter_lowpass(mmhg, count, PULSE_BAND_HZ, SWEEP_HZ);

    double *rise = series_new(count);
    for (size_t i = 1; i + 1 < count; i++)
        rise[i] = (cuff_mmhg[i + 1] - cuff_mmhg[i - 1]) * SWEEP_HZ / 2;
    rise[0] = rise[1];
    rise[count - 1] = rise[count - 2];
    filter_lowpass(rise, count, SLOPE_BAND_HZ, SWEEP_HZ);
    subtract_running_median(rise, count);

    struct upstrokes upstrokes = {.mmhg = mmhg, .rise = rise, .count = count};
    find_period(&upstrokes);
    return upstrokes;
}

void upstrokes_free(struct upstrokes *upstrokes)
{
    free(upstrokes->mmhg);
    free(upstrokes->rise);
}
