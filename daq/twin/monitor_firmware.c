// Finds the pulses of a deflation, smooths their sizes into an envelope, and reads that at fixed
// shares of its peak. Every number here is a plausible value, not that of any real monitor.
#include "daq/twin/monitor_firmware.h"

#include "common/units.h"

#define SAMPLE_S (MONITOR_SAMPLE_TICKS * TICK_S)
#define LEAST_PULSE_MMHG 0.15
#define LEAST_NEONATAL_PULSE_MMHG 0.06
#define LEAST_SHARE_OF_LAST 0.3   // a smaller rise is a ripple on the last pulse
#define ENDING_FALL_SHARE 0.3     // a pulse is over once it has fallen by this much of its size
#define MEAN_BELOW_PEAK_SHARE 0.6 // of its size: a pulse's mean is nearer its foot than its peak
#define SMOOTHING_MMHG 5.0
#define LEAST_WEIGHT 1e-3 // that of one pulse 13 mmHg away; with less there is no envelope
#define SYSTOLIC_RATIO 0.58
#define DIASTOLIC_RATIO 0.82
#define HEADROOM_MMHG 10.0 // that the top must have over SBP
enum {
    MOST_PULSES = 400,
    LEAST_PULSES = 10,
    STEADY_LEAD_SAMPLES = 5, // the valve must have been shut this long before a pulse's foot
    GRID_MMHG = 260,         // the envelope has a point for each mmHg below this
};
enum direction { DOWNWARDS = -1, UPWARDS = 1 };

struct pulse {
    double cuff_mmhg, size_mmhg, time_s;
};

struct pulses {
    struct pulse items[MOST_PULSES];
    size_t count;
};

struct monitor_display monitor_firmware_error(const char *error)
{
    return (struct monitor_display){
        .sbp = NAN, .dbp = NAN, .pulse_bpm = NAN, .manometer_mmhg = NAN, .error = error};
}

// The valve's steady fall, in mmHg a sample. Between steps there is none.
static double steady_fall(const struct monitor_trace *trace)
{
    if (trace->stepped)
        return 0;
    return (trace->mmhg[0] - trace->mmhg[trace->count - 1]) / (double)trace->count;
}

// Each rise from a low to the next high, with the steady fall taken out.
static void find_pulses(const struct monitor_trace *trace, struct pulses *pulses)
{
    double fall = steady_fall(trace);
    double least_mmhg = trace->neonatal ? LEAST_NEONATAL_PULSE_MMHG : LEAST_PULSE_MMHG;
    size_t low = 0;
    size_t high = 0;
    double last_size_mmhg = 0;
    for (size_t i = 1; i < trace->count && pulses->count < MOST_PULSES; i++) {
        double level_mmhg = trace->mmhg[i] + fall * (double)i;
        double low_mmhg = trace->mmhg[low] + fall * (double)low;
        double high_mmhg = trace->mmhg[high] + fall * (double)high;
        double size_mmhg = high_mmhg - low_mmhg;

        bool is_large = size_mmhg > fmax(least_mmhg, LEAST_SHARE_OF_LAST * last_size_mmhg);
        bool is_over = is_large && level_mmhg < high_mmhg - ENDING_FALL_SHARE * size_mmhg;
        if (is_over && trace->steady[i] && trace->steady[less_by(low, STEADY_LEAD_SAMPLES)]) {
            pulses->items[pulses->count++] = (struct pulse){
                .cuff_mmhg = trace->mmhg[high] - MEAN_BELOW_PEAK_SHARE * size_mmhg,
                .size_mmhg = size_mmhg,
                .time_s = (double)high * SAMPLE_S,
            };
            last_size_mmhg = size_mmhg;
        }
        if (is_over || level_mmhg < low_mmhg || !trace->steady[i]) { // look afresh from here
            low = i;
            high = i;
        } else if (level_mmhg > high_mmhg) {
            high = i;
        }
    }
}

// The mean size, weighted by exp(-(distance / smoothing)^2); NaN far from every pulse.
static double smoothed_size_mmhg(const struct pulses *pulses, double cuff_mmhg)
{
    double sum_mmhg = 0;
    double weights = 0;
    for (size_t i = 0; i < pulses->count; i++) {
        double weight = exp(-square((pulses->items[i].cuff_mmhg - cuff_mmhg) / SMOOTHING_MMHG));
        sum_mmhg += weight * pulses->items[i].size_mmhg;
        weights += weight;
    }
    if (weights > LEAST_WEIGHT)
        return sum_mmhg / weights;
    return NAN;
}

// Walks from the peak until the envelope is down to `ratio` of it; NaN if the pulses end first.
static double crossing_mmhg(const double *envelope, int peak, enum direction step, double ratio)
{
    double level = ratio * envelope[peak];
    for (int at = peak + step; at >= 0 && at < GRID_MMHG && !isnan(envelope[at]); at += step)
        if (envelope[at] < level)
            return at - step * (level - envelope[at]) / (envelope[at - step] - envelope[at]);
    return NAN;
}

// The shortest time between two clear pulses, since pulses are lost in steps but never gained.
static double period_s(const struct pulses *pulses, double clear_mmhg)
{
    double shortest_s = INFINITY;
    for (size_t i = 2; i < pulses->count; i++) {
        const struct pulse *earlier = &pulses->items[i - 1];
        const struct pulse *later = &pulses->items[i];
        if (earlier->size_mmhg > clear_mmhg && later->size_mmhg > clear_mmhg)
            shortest_s = fmin(shortest_s, later->time_s - earlier->time_s);
    }
    return shortest_s;
}

bool monitor_firmware_read(const struct monitor_trace *trace, struct monitor_display *display)
{
    struct pulses pulses = {0};
    if (trace->count > 1)
        find_pulses(trace, &pulses);
    if (pulses.count < LEAST_PULSES) {
        *display = monitor_firmware_error("E1: no pulse");
        return true;
    }

    double envelope[GRID_MMHG];
    int peak = 0;
    for (int at = 0; at < GRID_MMHG; at++) {
        envelope[at] = smoothed_size_mmhg(&pulses, at);
        if (envelope[at] > envelope[peak] || isnan(envelope[peak]))
            peak = at;
    }
    double sbp = crossing_mmhg(envelope, peak, UPWARDS, SYSTOLIC_RATIO);
    double dbp = crossing_mmhg(envelope, peak, DOWNWARDS, DIASTOLIC_RATIO);
    if (isfinite(sbp) && isfinite(dbp))
        *display = (struct monitor_display){.sbp = sbp, .dbp = dbp, .manometer_mmhg = NAN};
    else
        *display = monitor_firmware_error("E2: no peak in the pulses");
    display->pulse_bpm = round(60 / period_s(&pulses, envelope[peak] / 2));
    return sbp < trace->top_mmhg - HEADROOM_MMHG; // false too if there is no SBP
}
