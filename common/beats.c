// Finds beats by following the pressure up and down with hysteresis.
#include "common/beats.h"

#include "common/memory.h"
#include "common/series.h"
#include "common/units.h"

#include <stdbool.h>

#define WINDOW_S 2.5            // holds a whole beat at 24 bpm
#define LEAST_SWING_MMHG 2.0    // a plausible floor, which keeps noise on a flat line from counting
#define SWING_SHARE 0.4         // of the pulse; dicrotic waves reach about a third of it
enum { NEIGHBOUR_WINDOWS = 2 }; // on each side; the median of five passes over an artefact

// For each window, the rise or fall that counts as part of a beat. The last entry serves the
// samples that are left over after the whole windows.
static double *swing_thresholds(const double *pressure, size_t count, size_t window)
{
    size_t windows = larger(count / window, 1);
    size_t length = smaller(window, count);
    double *ranges = series_new(windows);
    for (size_t w = 0; w < windows; w++) {
        const double *start = pressure + w * window;
        ranges[w] = series_max(start, length) - series_min(start, length);
    }
    double *thresholds = series_new(windows + 1);
    for (size_t w = 0; w <= windows; w++) {
        size_t from = less_by(w, NEIGHBOUR_WINDOWS);
        size_t to = smaller(w + NEIGHBOUR_WINDOWS + 1, windows);
        double pulse_mmhg = series_median(ranges + from, to - from);
        thresholds[w] = fmax(SWING_SHARE * pulse_mmhg, LEAST_SWING_MMHG);
    }
    free(ranges);
    return thresholds;
}

struct beat beat_measure(struct beat beat, const double *pressure)
{
    size_t lead = (beat.end - beat.foot) / 4; // the other signal's low may come a little earlier
    beat.sbp = series_max(pressure + beat.foot, beat.end - beat.foot);
    size_t from = less_by(beat.foot, lead);
    beat.dbp = series_min(pressure + from, beat.peak - from);
    beat.map = series_mean(pressure + beat.foot, beat.end - beat.foot);
    return beat;
}

static void add_beat(struct beats *beats, const double *pressure, size_t foot, size_t peak,
                     size_t end)
{
    beats->items = memory_grow(beats->items, beats->count, sizeof *beats->items);
    beats->items[beats->count++] = (struct beat){
        .foot = foot,
        .peak = peak,
        .end = end,
        .sbp = pressure[peak],
        .dbp = pressure[foot],
        .map = series_mean(pressure + foot, end - foot),
    };
}

struct beats beats_find(const double *pressure, size_t count, double rate_hz)
{
    struct beats beats = {0};
    size_t window = larger(count_of(WINDOW_S * rate_hz), 2);
    double *thresholds = swing_thresholds(pressure, count, window);
    bool rising = true;
    size_t extreme = 0; // the highest sample of this rise, or the lowest of this fall
    size_t foot = 0;    // 0 for none yet: the first sample is not known to be a low
    size_t peak = 0;
    for (size_t i = 1; i < count; i++) {
        double retreat_mmhg = pressure[i] - pressure[extreme];
        if (rising)
            retreat_mmhg = -retreat_mmhg;
        if (retreat_mmhg < 0)
            extreme = i;
        if (retreat_mmhg < thresholds[i / window])
            continue;

        // The pressure has come back far enough to show that `extreme` was a turning point.
        if (rising) {
            peak = extreme;
        } else {
            if (foot > 0)
                add_beat(&beats, pressure, foot, peak, extreme);
            foot = extreme;
        }
        rising = !rising;
        extreme = i;
    }
    free(thresholds);
    return beats;
}

struct beat_summary beats_summarise(struct beats beats, double rate_hz)
{
    size_t n = beats.count;
    double *sbp = series_new(n);
    double *dbp = series_new(n);
    double area = 0; // mmHg samples: MAP is a mean over time, so a long beat weighs more
    double samples = 0;
    for (size_t i = 0; i < n; i++) {
        double length = (double)(beats.items[i].end - beats.items[i].foot);
        sbp[i] = beats.items[i].sbp;
        dbp[i] = beats.items[i].dbp;
        area += beats.items[i].map * length;
        samples += length;
    }
    struct beat_summary summary = {
        .count = n,
        .sbp = series_mean(sbp, n),
        .dbp = series_mean(dbp, n),
        .map = NAN,
        .pulse_bpm = NAN,
        .sbp_sd = series_sd(sbp, n),
        .dbp_sd = series_sd(dbp, n),
        .sbp_span = series_max(sbp, n) - series_min(sbp, n),
        .dbp_span = series_max(dbp, n) - series_min(dbp, n),
    };
    if (n > 0) {
        summary.map = area / samples;
        summary.pulse_bpm = 60 * rate_hz * (double)n / samples;
    }
    free(sbp);
    free(dbp);
    return summary;
}

struct beat_errors beats_compare(const double *wanted, const double *got, size_t count,
                                 double rate_hz)
{
    struct beats beats = beats_find(wanted, count, rate_hz);
    struct beat_errors errors = {0};
    for (size_t i = 0; i < beats.count; i++) {
        struct beat should = beat_measure(beats.items[i], wanted);
        struct beat did = beat_measure(beats.items[i], got);
        errors.sbp += (did.sbp - should.sbp) / (double)beats.count;
        errors.dbp += (did.dbp - should.dbp) / (double)beats.count;
    }
    free(beats.items);
    return errors;
}

struct beat_summary beats_summary_of(const double *pressure, size_t count, double rate_hz)
{
    struct beats beats = beats_find(pressure, count, rate_hz);
    struct beat_summary summary = beats_summarise(beats, rate_hz);
    free(beats.items);
    return summary;
}
