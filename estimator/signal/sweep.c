// Finds the sweep.
#include "estimator/signal/sweep.h"

#include "common/filter.h"
#include "common/series.h"
#include "common/units.h"

#include <stdlib.h>

#define SPIKE_MMHG 12.0 // from one sample to the next
#define TREND_HZ 0.35
#define FLOOR_MMHG 15.0 // the cuff is slack below this
#define LEAST_SPAN_MMHG 40.0
#define HOLD_LEAK_MMHG_S 0.12
#define FASTEST_MMHG_S 14.0
#define DUMP_WINDOW_S 0.6
#define FILLING_RATIO 2.0 // to the mean rate of the rise
#define FILLED_S 1.5      // for the air to settle

static size_t samples(double seconds)
{
    return count_of(seconds * SWEEP_HZ);
}

static void bridge_gaps(double *values, size_t count)
{
    for (size_t from = 0, to; from < count; from = to + 1) {
        for (to = from; to < count && isnan(values[to]);)
            to++;
        double before = from         ? values[from - 1]
                        : to < count ? values[to]
                                     : 0,
               after = to < count ? values[to] : before;
        for (size_t i = from; i < to; i++)
            values[i] = mix(before, after, (double)(i - from + 1) / (double)(to - from + 1));
    }
}

double *sweep_condition(const double *values, size_t count, double rate_hz, size_t *new_count)
{
    enum { SPIKE_HALF_WINDOW = 4 };
    double *clean = series_copy(values, count);
    bridge_gaps(clean, count);
    for (size_t i = 0; i < count && count > 2 * SPIKE_HALF_WINDOW; i++) {
        if (i && fabs(clean[i] - clean[i - 1]) < SPIKE_MMHG)
            continue;
        double usual = series_median(
            clean + smaller(less_by(i, SPIKE_HALF_WINDOW), count - 2 * SPIKE_HALF_WINDOW - 1),
            2 * SPIKE_HALF_WINDOW + 1);
        if (fabs(clean[i] - usual) > SPIKE_MMHG / 2)
            clean[i] = usual;
    }
    filter_lowpass(clean, count, fmin(20, 0.45 * rate_hz), rate_hz);
    *new_count = (size_t)((double)count * SWEEP_HZ / rate_hz);
    double *resampled = series_new(*new_count);
    for (size_t i = 0; i < *new_count; i++)
        resampled[i] = series_at(clean, count, (double)i * rate_hz / SWEEP_HZ);
    free(clean);
    return resampled;
}

// A dump loses a good share of the pressure at once and, unlike a movement, for good.
static bool dumps_at(const double *mmhg, size_t count, size_t at)
{
    size_t window = samples(DUMP_WINDOW_S), after = smaller(at + window, count - 1);
    double drop = fmax(13, 0.2 * mmhg[at]);
    return mmhg[at] - mmhg[after] > drop &&
           mmhg[at] - series_max(mmhg + after, smaller(count - after, 2 * window)) > drop &&
           mmhg[at] - series_min(mmhg + after, smaller(count - after, 3 * window)) >
               fmin(0.45 * mmhg[at], 2 * drop + 10) * (double)smaller(count - after, 3 * window) /
                   (double)(3 * window);
}

// Where the pressure stands highest above the chord of the window that follows `at`.
static size_t knee_after(const double *mmhg, size_t count, size_t at)
{
    size_t end = smaller(at + samples(DUMP_WINDOW_S), count - 1), knee = at;
    double fall = (mmhg[at] - mmhg[end]) / (double)larger(end - at, 1);
    for (size_t i = at; i < end; i++)
        if (mmhg[i] + fall * (double)i > mmhg[knee] + fall * (double)knee)
            knee = i;
    return knee;
}

static struct sweep deflation_after(const double *mmhg, const double *trend, size_t count,
                                    size_t top)
{
    struct sweep sweep = {.from = top, .to = top, .top = top, .deflating = true};
    while (sweep.to + 1 < count && trend[sweep.to] > FLOOR_MMHG && !dumps_at(mmhg, count, sweep.to))
        sweep.to++;
    if (sweep.to + 1 < count && trend[sweep.to] > FLOOR_MMHG)
        sweep.to = less_by(knee_after(mmhg, count, sweep.to), samples(0.05));
    double highest = series_max(trend, count);
    for (size_t i = top; i < sweep.to; i++) // past any hold at the top
        if (trend[i] > highest - 2 - HOLD_LEAK_MMHG_S * (double)(i - top) / SWEEP_HZ)
            sweep.from = i;
    if (top > samples(0.5)) // the air settles after the pump stops
        sweep.from = larger(sweep.from, top + samples(0.7));
    return sweep;
}

// A cuff is often filled quickly before its slow rise. That filling, and the settling after it,
// would pass for large pulses. It is looked for in the first quarter, where no envelope has its
// peak yet.
static size_t after_quick_filling(const double *trend, struct sweep sweep)
{
    size_t length = less_by(sweep.to, sweep.from), start = sweep.from;
    double usual_rise = (trend[sweep.to] - trend[sweep.from]) / (double)larger(length, 1);
    for (size_t i = sweep.from; i < sweep.from + length / 4; i++)
        if (trend[i + 1] - trend[i] > FILLING_RATIO * usual_rise)
            start = i + samples(FILLED_S);
    return smaller(start, larger(sweep.to, sweep.from));
}

static struct sweep inflation_before(const double *trend, size_t top)
{
    struct sweep sweep = {.from = top, .to = less_by(top, samples(0.3)), .top = top};
    double floor_mmhg = fmax(FLOOR_MMHG, series_min(trend, top + 1) + 0.5);
    while (sweep.from > 0 && trend[sweep.from] > floor_mmhg)
        sweep.from--;
    sweep.from = after_quick_filling(trend, sweep);
    return sweep;
}

// Zero for a sweep that no device could measure on.
static size_t useful_length(struct sweep sweep, const double *trend)
{
    size_t length = less_by(sweep.to, sweep.from);
    double span = length ? fabs(trend[sweep.to] - trend[sweep.from]) : 0;
    return span >= LEAST_SPAN_MMHG && span * SWEEP_HZ <= FASTEST_MMHG_S * (double)length ? length
                                                                                         : 0;
}

bool sweep_find(struct sweep *sweep, const double *cuff_mmhg, size_t count)
{
    if (count < samples(3))
        return false;
    double *trend = series_copy(cuff_mmhg, count);
    filter_lowpass(trend, count, TREND_HZ, SWEEP_HZ);
    size_t near = 0; // the trend rounds the corner, so the top itself is looked for in the signal
    for (double highest = series_max(trend, count); trend[near] < highest - 2;)
        near++;
    size_t top =
        series_highest(cuff_mmhg, less_by(near, samples(1)), smaller(near + samples(2.5), count));
    struct sweep down = deflation_after(cuff_mmhg, trend, count, top),
                 up = inflation_before(trend, top);
    size_t down_length = useful_length(down, trend), up_length = useful_length(up, trend);
    free(trend);
    *sweep = down_length >= up_length ? down : up;
    return down_length || up_length;
}
