// Pulses are found by their upstrokes, which stand out whether the cuff ramps or steps.
#include "estimator/signal/pulses.h"

#include "common/filter.h"
#include "common/memory.h"
#include "common/series.h"
#include "common/units.h"

#define SLOWEST_BPM 28.0
#define FASTEST_BPM 235.0
#define PULSE_BAND_HZ 12.0
#define SLOPE_BAND_HZ 7.0
#define MEDIAN_WINDOW_S 2.2
#define REGULAR 0.45
#define STEP_REACH_S 0.06
#define STEP_LEAST_MMHG 0.2

struct trace {
    double *mmhg;
    double *rise; // mmHg/s above the baseline's own slope
    size_t count;
    double period; // samples
};

// A median ignores both upstrokes and steps. It is taken a few times a window, and interpolated.
static void subtract_running_median(double *values, size_t count)
{
    size_t window = smaller(count_of(MEDIAN_WINDOW_S * SWEEP_HZ), count),
           hop = larger(window / 4, 1), points = count / hop + 1;
    double *medians = series_new(points);
    for (size_t k = 0; k < points; k++)
        medians[k] =
            series_median(values + smaller(less_by(k * hop, window / 2), count - window), window);
    for (size_t i = 0; i < count; i++)
        values[i] -= series_at(medians, points, (double)i / (double)hop);
    free(medians);
}

static struct trace trace_new(const double *cuff_mmhg, size_t count)
{
    struct trace trace = {series_copy(cuff_mmhg, count), series_new(count), count, 0};
    for (size_t i = 1; i + 1 < count; i++)
        trace.rise[i] = (cuff_mmhg[i + 1] - cuff_mmhg[i - 1]) * SWEEP_HZ / 2;
    trace.rise[0] = trace.rise[1];
    trace.rise[count - 1] = trace.rise[count - 2];
    filter_lowpass(trace.mmhg, count, PULSE_BAND_HZ, SWEEP_HZ);
    filter_lowpass(trace.rise, count, SLOPE_BAND_HZ, SWEEP_HZ);
    subtract_running_median(trace.rise, count);
    return trace;
}

// The shortest lag at which the upstrokes repeat nearly as well as at any. Returns how well.
static double find_period(struct trace *trace)
{
    size_t count = trace->count, shortest = count_of(60 * SWEEP_HZ / FASTEST_BPM),
           longest = smaller(count_of(60 * SWEEP_HZ / SLOWEST_BPM), count / 3);
    double *beats = series_new(count), *match = series_new(longest + 2),
           cap = series_quantile(trace->rise, count, 0.99);
    for (size_t i = 0; i < count; i++)
        beats[i] = clamp(trace->rise[i], 0, cap); // capped, so that one jolt cannot set the rate
    filter_lowpass(beats, count, 5, SWEEP_HZ);
    filter_highpass(beats, count, 0.3, SWEEP_HZ);
    double power = series_dot(beats, beats, count), best = 0, chosen = 0;
    for (size_t lag = shortest - 1; lag <= longest + 1; lag++)
        match[lag] = series_dot(beats, beats + lag, count - lag) / power;
    for (size_t lag = longest; lag >= shortest; lag--) {
        if (match[lag] < match[lag - 1] || match[lag] < match[lag + 1] ||
            !(match[lag] > 0.6 * best))
            continue;
        best = fmax(best, chosen = match[lag]);
        trace->period = (double)lag;
    }
    free(beats);
    free(match);
    return chosen;
}

static struct pulses find_feet(const struct trace *trace, double regularity)
{
    struct pulses pulses = {.regularity = regularity};
    size_t reach = count_of((regularity > REGULAR ? 0.6 : 0.45) * trace->period),
           longest_rise = count_of(fmin(0.35 * trace->period, 0.25 * SWEEP_HZ));
    const double *rise = trace->rise;
    for (size_t i = 1; i + 1 < trace->count; i++) {
        if (rise[i] <= 0 || rise[i] < rise[i - 1] || rise[i] <= rise[i + 1] ||
            series_highest(rise, less_by(i, reach), smaller(i + reach, trace->count)) != i)
            continue;
        size_t foot = i;
        while (foot > 0 && i - foot < longest_rise && rise[foot] > 0.1 * rise[i])
            foot--;
        if (foot == 0 || (pulses.count && foot <= pulses.items[pulses.count - 1].foot))
            continue;
        pulses.items = memory_grow(pulses.items, pulses.count, sizeof *pulses.items);
        pulses.items[pulses.count++] =
            (struct cuff_pulse){.foot = foot, .steepness = rise[i], .weight = 1};
    }
    return pulses;
}

// In a ramp nothing falls as fast as a pulse rises. Judged where the pulses are smallest.
static bool is_stepped(const struct trace *trace, struct sweep sweep)
{
    size_t count = trace->count / 3;
    double rate = (trace->mmhg[0] - trace->mmhg[count]) * SWEEP_HZ / (double)count;
    double fall = -series_quantile(trace->rise, count, 0.03),
           rise = series_quantile(trace->rise, count, 0.97);
    return sweep.deflating && fall > 1.5 * rise && fall > 2 * rate;
}

// Heights are taken above the line from this foot to the next; between steps, above a level.
static void measure(struct cuff_pulse *pulse, const double *mmhg, size_t next_foot, double period,
                    bool stepped)
{
    double slope = stepped
                       ? 0
                       : (mmhg[next_foot] - mmhg[pulse->foot]) / (double)(next_foot - pulse->foot),
           area = 0;
    pulse->peak = pulse->foot;
    pulse->end = smaller(next_foot, pulse->foot + count_of(1.6 * period));
    for (size_t i = pulse->foot; i < pulse->end; i++) {
        double height = mmhg[i] - mmhg[pulse->foot] - slope * (double)(i - pulse->foot);
        area += stepped ? fmax(height, 0) : height;
        if (height > pulse->size && (double)(i - pulse->foot) < 0.7 * period) {
            pulse->size = height;
            pulse->peak = i;
        }
    }
    pulse->mean = area / (double)(pulse->end - pulse->foot);
    pulse->mmhg = mmhg[pulse->peak] - pulse->size + pulse->mean;
}

// A step spoils a pulse if it is under way at the foot, or at the peak. Either way the pressure
// close by is falling faster than the pulse itself could make it.
static void drop_pulses_in_steps(struct pulses *pulses, const struct trace *trace)
{
    size_t reach = count_of(STEP_REACH_S * SWEEP_HZ), kept = 0;
    for (size_t i = 0; i < pulses->count; i++) {
        const struct cuff_pulse *pulse = &pulses->items[i];
        double before = trace->mmhg[less_by(pulse->foot, reach)] - trace->mmhg[pulse->foot];
        double after =
            trace->mmhg[pulse->peak] - trace->mmhg[smaller(pulse->peak + reach, trace->count - 1)];
        if (fmax(before, after) < STEP_LEAST_MMHG + 0.3 * pulse->size)
            pulses->items[kept++] = *pulse;
    }
    pulses->count = kept;
}

// From the beats that are large enough to be sure of.
static double mean_rate_bpm(const struct pulses *pulses, double period)
{
    double *sizes = series_new(pulses->count), length = 0, beats = 0;
    for (size_t i = 0; i < pulses->count; i++)
        sizes[i] = pulses->items[i].size;
    double least = series_median(sizes, pulses->count);
    for (size_t i = 0; i < pulses->count; i++) {
        double samples = (double)(pulses->items[i].end - pulses->items[i].foot);
        bool sure = fmin(sizes[i], sizes[smaller(i + 1, pulses->count - 1)]) >= 0.7 * least &&
                    samples < 1.55 * period;
        length += sure ? samples : 0;
        beats += sure;
    }
    free(sizes);
    return 60 * SWEEP_HZ / (beats > 0 ? length / beats : period);
}

struct pulses pulses_find(const double *cuff_mmhg, struct sweep sweep)
{
    struct trace trace = trace_new(cuff_mmhg + sweep.from, sweep.to - sweep.from);
    double regularity = find_period(&trace);
    struct pulses pulses = trace.period > 0 ? find_feet(&trace, regularity) : (struct pulses){0};
    pulses.count = less_by(pulses.count, 1); // the last foot only ends a beat
    pulses.stepped = is_stepped(&trace, sweep);
    for (size_t i = 0; i < pulses.count; i++)
        measure(&pulses.items[i], trace.mmhg, pulses.items[i + 1].foot, trace.period,
                pulses.stepped);
    pulses.pulse_bpm = mean_rate_bpm(&pulses, trace.period);
    if (pulses.stepped)
        drop_pulses_in_steps(&pulses, &trace);
    for (size_t i = 0; i < pulses.count; i++) {
        pulses.items[i].foot += sweep.from;
        pulses.items[i].peak += sweep.from;
        pulses.items[i].end += sweep.from;
    }
    free(trace.mmhg);
    free(trace.rise);
    return pulses;
}
