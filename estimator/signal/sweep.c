// Finds the top of the inflation, and takes the longer of the sweeps either side of it.
#include "estimator/signal/sweep.h"

#include "common/filter.h"
#include "common/series.h"
#include "common/units.h"

#include <stdlib.h>

// What counts as a sweep.
#define SHORTEST_RECORDING_S 3.0
#define TREND_HZ 0.35 // below the slowest pulse
// The cuff is slack below this, or in a cycle as low as a neonate's below a share of its top.
#define FLOOR_MMHG 15.0
#define FLOOR_SHARE 0.1
#define LEAST_SPAN_MMHG 30.0
#define FASTEST_MMHG_S 14.0

// The top. It is looked for about the moment when the trend first comes near its highest.
#define NEAR_TOP_MMHG 2.0
#define TOP_BEFORE_S 1.0
#define TOP_AFTER_S 2.5
#define HOLD_LEAK_MMHG_S 0.12 // a fall slower than this is still a hold

// A deflation.
#define INFLATION_SEEN_S 0.5 // a top later than this has an inflation before it
#define SETTLING_S 0.7       // of the air, after the pump stops
#define BEFORE_DUMP_S 0.05   // left out

// A dump, which is told from a step or a movement by how far the pressure falls.
#define DUMP_WINDOW_S 0.6
#define QUICK_DROP_MMHG 13.0      // in one window, and at least
#define QUICK_DROP_SHARE 0.2      // this share of the pressure
#define DEEP_DROP_SHARE 0.45      // of the pressure in three more, or else
#define DEEP_DROP_EXTRA_MMHG 10.0 // this much beyond twice the quick drop

// An inflation.
#define ABOVE_START_MMHG 0.5 // for a recording that starts above the floor
#define BEFORE_TOP_S 0.3     // left out
#define FILLING_RATIO 2.0    // to the mean rate of the rise
#define FILLED_S 1.5         // for the air to settle

static size_t samples(double seconds)
{
    return count_of(seconds * SWEEP_HZ);
}

// A dump loses a good share of the pressure at once and, unlike a movement, for good.
static bool dumps_at(const double *mmhg, size_t count, size_t at)
{
    size_t window = samples(DUMP_WINDOW_S);
    size_t after = smaller(at + window, count - 1);
    double quick_mmhg = fmax(QUICK_DROP_MMHG, QUICK_DROP_SHARE * mmhg[at]);
    bool falls_at_once = mmhg[at] - mmhg[after] > quick_mmhg;
    if (!falls_at_once)
        return false;

    size_t left = count - after;
    bool stays_down = mmhg[at] - series_max(mmhg + after, smaller(left, 2 * window)) > quick_mmhg;
    if (!stays_down)
        return false;

    // It must go on falling, too. Less is asked where the recording ends first.
    size_t seen = smaller(left, 3 * window);
    double deep_mmhg = fmin(DEEP_DROP_SHARE * mmhg[at], 2 * quick_mmhg + DEEP_DROP_EXTRA_MMHG);
    return mmhg[at] - series_min(mmhg + after, seen) >
           deep_mmhg * (double)seen / (double)(3 * window);
}

// Where the pressure stands highest above the chord of the window that follows `at`.
static size_t knee_after(const double *mmhg, size_t count, size_t at)
{
    size_t end = smaller(at + samples(DUMP_WINDOW_S), count - 1);
    double fall = (mmhg[at] - mmhg[end]) / (double)larger(end - at, 1); // mmHg a sample
    size_t knee = at;
    for (size_t i = at; i < end; i++)
        if (mmhg[i] + fall * (double)i > mmhg[knee] + fall * (double)knee)
            knee = i;
    return knee;
}

static double slack_mmhg(const double *trend, size_t top)
{
    return fmin(FLOOR_MMHG, FLOOR_SHARE * trend[top]);
}

// Just before the dump; or where the cuff goes slack, or the recording ends.
static size_t deflation_end(const double *mmhg, const double *trend, size_t count, size_t top)
{
    size_t at = top;
    for (; at + 1 < count && trend[at] > slack_mmhg(trend, top); at++)
        if (dumps_at(mmhg, count, at))
            return less_by(knee_after(mmhg, count, at), samples(BEFORE_DUMP_S));
    return at;
}

static struct sweep deflation_after(const double *mmhg, const double *trend, size_t count,
                                    size_t top)
{
    struct sweep sweep = {
        .from = top, .to = deflation_end(mmhg, trend, count, top), .top = top, .deflating = true};
    // It starts after any hold at the top.
    double highest = series_max(trend, count);
    for (size_t i = top; i < sweep.to; i++) {
        double leaked_mmhg = HOLD_LEAK_MMHG_S * (double)(i - top) / SWEEP_HZ;
        if (trend[i] > highest - NEAR_TOP_MMHG - leaked_mmhg)
            sweep.from = i;
    }
    if (top > samples(INFLATION_SEEN_S))
        sweep.from = larger(sweep.from, top + samples(SETTLING_S));
    return sweep;
}

// A cuff is often filled quickly before its slow rise. That filling, and the settling after it,
// would pass for large pulses. It is looked for in the first quarter, where no envelope has its
// peak yet.
static size_t after_quick_filling(const double *trend, struct sweep sweep)
{
    size_t length = less_by(sweep.to, sweep.from);
    double usual_rise = (trend[sweep.to] - trend[sweep.from]) / (double)larger(length, 1);
    size_t start = sweep.from;
    for (size_t i = sweep.from; i < sweep.from + length / 4; i++)
        if (trend[i + 1] - trend[i] > FILLING_RATIO * usual_rise)
            start = i + samples(FILLED_S);
    return smaller(start, larger(sweep.to, sweep.from));
}

static struct sweep inflation_before(const double *trend, size_t top)
{
    struct sweep sweep = {.from = top, .to = less_by(top, samples(BEFORE_TOP_S)), .top = top};
    double floor_mmhg = fmax(slack_mmhg(trend, top), series_min(trend, top + 1) + ABOVE_START_MMHG);
    while (sweep.from > 0 && trend[sweep.from] > floor_mmhg)
        sweep.from--;
    sweep.from = after_quick_filling(trend, sweep);
    return sweep;
}

// Zero for a sweep that no device could measure on.
static size_t useful_length(struct sweep sweep, const double *trend)
{
    size_t length = less_by(sweep.to, sweep.from);
    if (length == 0)
        return 0;
    double span_mmhg = fabs(trend[sweep.to] - trend[sweep.from]);
    bool wide_enough = span_mmhg >= LEAST_SPAN_MMHG;
    bool slow_enough = span_mmhg * SWEEP_HZ <= FASTEST_MMHG_S * (double)length;
    if (wide_enough && slow_enough)
        return length;
    return 0;
}

// The trend rounds the corner, so the top itself is looked for in the signal.
static size_t find_top(const double *mmhg, const double *trend, size_t count)
{
    double highest = series_max(trend, count);
    size_t near = 0;
    while (trend[near] < highest - NEAR_TOP_MMHG)
        near++;
    return series_highest(mmhg, less_by(near, samples(TOP_BEFORE_S)),
                          smaller(near + samples(TOP_AFTER_S), count));
}

bool sweep_find(struct sweep *sweep, const double *cuff_mmhg, size_t count)
{
    if (count < samples(SHORTEST_RECORDING_S))
        return false;
    double *trend = series_copy(cuff_mmhg, count);
    filter_lowpass(trend, count, TREND_HZ, SWEEP_HZ);
    size_t top = find_top(cuff_mmhg, trend, count);
    struct sweep down = deflation_after(cuff_mmhg, trend, count, top);
    struct sweep up = inflation_before(trend, top);
    size_t down_length = useful_length(down, trend);
    size_t up_length = useful_length(up, trend);
    free(trend);

    if (down_length >= up_length)
        *sweep = down;
    else
        *sweep = up;
    return down_length > 0 || up_length > 0;
}
