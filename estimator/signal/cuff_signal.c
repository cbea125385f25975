// Finds what a sensor or a logger has spoilt, bridges it, and resamples.
#include "estimator/signal/cuff_signal.h"

#include "common/filter.h"
#include "common/memory.h"
#include "common/series.h"
#include "common/units.h"

#define SPIKE_MMHG 12.0      // from one sample to the next
#define BAND_HZ 20.0         // holds the pulse, and drops the mains
#define BAND_RATE_SHARE 0.45 // of a slow recording's rate: just under half
enum { SPIKE_HALF_WINDOW = 4, SPIKE_WINDOW = 2 * SPIKE_HALF_WINDOW + 1 };

#define LONGEST_DROPOUT_S 8.0
// A frozen sensor holds one value, and then leaps by several of its usual steps.
#define LEAST_FROZEN_S 0.4
#define THAW_MMHG 1.0
#define THAW_STEPS 2.5
#define LEAST_STAIR_SHARE                                                                          \
    0.6                  // of the samples that repeat the last; noise of half a step gives 0.44
#define LEAST_GAP_S 0.08 // a shorter one hides nothing of a pulse

// The median of the changes from one sample to the next that are not 0, and the share that are.
struct steps {
    double usual_mmhg, still_share;
};

static struct steps steps_of(const double *values, size_t count)
{
    double *changes = series_new(count);
    size_t moved = 0;
    size_t still = 0;
    for (size_t i = 1; i < count; i++) {
        double change_mmhg = fabs(values[i] - values[i - 1]);
        if (change_mmhg > 0)
            changes[moved++] = change_mmhg;
        else if (change_mmhg == 0)
            still++;
    }
    struct steps steps = {0};
    if (moved > 0)
        steps = (struct steps){.usual_mmhg = series_median(changes, moved),
                               .still_share = (double)still / (double)(still + moved)};
    free(changes);
    return steps;
}

static void blank(double *values, size_t from, size_t to)
{
    for (size_t i = from; i < to; i++)
        values[i] = NAN;
}

// A loose wire or a lost packet gives one value for a while, with a leap at each end.
static bool is_dropout(const double *values, struct span run, double rate_hz)
{
    double into_mmhg = values[run.from] - values[run.from - 1];
    double out_mmhg = values[run.to] - values[run.to - 1];
    return fmin(fabs(into_mmhg), fabs(out_mmhg)) > SPIKE_MMHG && into_mmhg * out_mmhg < 0 &&
           (double)span_length(run) < LONGEST_DROPOUT_S * rate_hz;
}

static bool is_frozen(const double *values, struct span run, double rate_hz, double step_mmhg)
{
    double out_mmhg = fabs(values[run.to] - values[run.to - 1]);
    return (double)span_length(run) > LEAST_FROZEN_S * rate_hz &&
           out_mmhg > fmax(THAW_MMHG, THAW_STEPS * step_mmhg);
}

// Each run of one value is judged on the recording as it came.
static void blank_stuck_runs(double *clean, const double *values, size_t count, double rate_hz,
                             double step_mmhg)
{
    struct span run = {.from = 1};
    for (run.to = 2; run.to < count; run.to++) {
        if (values[run.to] == values[run.from])
            continue;
        if (is_dropout(values, run, rate_hz) || is_frozen(values, run, rate_hz, step_mmhg))
            blank(clean, run.from, run.to);
        run.from = run.to;
    }
}

// With no noise to hide it, a coarse converter turns a ramp into a staircase, whose treads look
// like pulses. The pressure is known exactly only where it crosses from one step to the next. So a
// line is drawn between those crossings, by way of the tread's own level where it turns back.
static void smooth_tread(double *smooth, const double *values, struct span tread, double step_mmhg)
{
    double level = values[tread.from];
    double enters = level + clamp(values[tread.from - 1] - level, -step_mmhg, step_mmhg) / 2;
    double leaves = level + clamp(values[tread.to] - level, -step_mmhg, step_mmhg) / 2;
    for (size_t i = tread.from; i < tread.to; i++) {
        double share = ((double)(i - tread.from) + 0.5) / (double)span_length(tread);
        smooth[i] = mix(enters, leaves, share);
        if ((enters - level) * (leaves - level) > 0)
            smooth[i] = mix(smooth[i], level, 4 * share * (1 - share));
    }
}

static void smooth_stairs(double *values, size_t count, double step_mmhg)
{
    double *stairs = series_copy(values, count);
    struct span tread = {.from = 1};
    for (tread.to = 2; tread.to < count; tread.to++) {
        if (stairs[tread.to] == stairs[tread.from])
            continue;
        smooth_tread(values, stairs, tread, step_mmhg);
        tread.from = tread.to;
    }
    free(stairs);
}

static void mark_gaps(struct cuff_signal *signal, const double *values, size_t count,
                      double rate_hz)
{
    size_t length = 0; // of the gap so far
    for (size_t i = 0; i < count; i++) {
        length = isnan(values[i]) ? length + 1 : 0;
        size_t at = (size_t)((double)i * SWEEP_HZ / rate_hz);
        if ((double)length > LEAST_GAP_S * rate_hz && at < signal->count)
            signal->bridged[at] = true;
    }
}

// Fills [from, to) with a line between its neighbours, or level if it has only one.
static void bridge_gap(double *values, size_t count, size_t from, size_t to)
{
    double before = 0;
    if (from > 0)
        before = values[from - 1];
    else if (to < count)
        before = values[to];
    double after = before;
    if (to < count)
        after = values[to];
    for (size_t i = from; i < to; i++)
        values[i] = mix(before, after, (double)(i - from + 1) / (double)(to - from + 1));
}

static void bridge_gaps(double *values, size_t count)
{
    size_t from = 0;
    while (from < count) {
        size_t to = from;
        while (to < count && isnan(values[to]))
            to++;
        bridge_gap(values, count, from, to);
        from = to + 1;
    }
}

// A sample that leaps, and lies far from the median about it, becomes that median.
static void remove_spikes(double *values, size_t count)
{
    if (count < SPIKE_WINDOW)
        return;
    for (size_t i = 0; i < count; i++) {
        if (i > 0 && fabs(values[i] - values[i - 1]) < SPIKE_MMHG)
            continue;
        size_t from = smaller(less_by(i, SPIKE_HALF_WINDOW), count - SPIKE_WINDOW);
        double usual = series_median(values + from, SPIKE_WINDOW);
        if (fabs(values[i] - usual) > SPIKE_MMHG / 2)
            values[i] = usual;
    }
}

struct cuff_signal cuff_signal_new(const double *values, size_t count, double rate_hz)
{
    struct cuff_signal signal = {.count = (size_t)((double)count * SWEEP_HZ / rate_hz)};
    signal.mmhg = series_new(signal.count);
    signal.bridged = memory_new(signal.count + 1, sizeof *signal.bridged);
    struct steps steps = steps_of(values, count);
    if (steps.still_share > LEAST_STAIR_SHARE)
        signal.stair_mmhg = steps.usual_mmhg;

    double *clean = series_copy(values, count);
    blank_stuck_runs(clean, values, count, rate_hz, steps.usual_mmhg);
    mark_gaps(&signal, clean, count, rate_hz);
    bridge_gaps(clean, count);
    remove_spikes(clean, count);
    if (signal.stair_mmhg > 0)
        smooth_stairs(clean, count, signal.stair_mmhg);
    filter_lowpass(clean, count, fmin(BAND_HZ, BAND_RATE_SHARE * rate_hz), rate_hz);
    for (size_t i = 0; i < signal.count; i++)
        signal.mmhg[i] = series_at(clean, count, (double)i * rate_hz / SWEEP_HZ);
    free(clean);
    return signal;
}

void cuff_signal_free(struct cuff_signal *signal)
{
    free(signal->mmhg);
    free(signal->bridged);
}

double *signal_at_sweep_rate(const double *values, size_t count, double rate_hz, size_t *new_count)
{
    struct cuff_signal signal = cuff_signal_new(values, count, rate_hz);
    free(signal.bridged);
    *new_count = signal.count;
    return signal.mmhg;
}
