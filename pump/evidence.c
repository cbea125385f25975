// From ticks to weighted features.
#include "pump/evidence.h"

#include "common/filter.h"
#include "common/memory.h"
#include "common/series.h"
#include "pump/cuff_trend.h"

#include <string.h>

#define WEIGHT_HZ 7.0    // errors above this barely reach the arm
#define DRIFT_S 0.5      // what is slower than this is drift
#define DRIFT_SHARE 0.15 // of it that still counts
#define LEAST_MMHG 20.0  // below this, stiction and check valves rule
enum {
    ROW_FRAMES = 5,                    // 50 rows a second hold all that the weighting passes
    LEAD_IN_FRAMES = 3 * FRAME_HZ / 2, // while the filters and the creep settle
};

//   weighted = values lag(EVIDENCE_LAG_S) lowpass(WEIGHT_HZ) (1 - (1 - DRIFT_SHARE) lag(DRIFT_S))
void evidence_weigh(double *values, size_t count)
{
    struct biquad band = biquad_lowpass(WEIGHT_HZ, BUTTERWORTH_DAMPING, FRAME_HZ);
    double lagged = values[0];
    double drift = values[0];
    biquad_prime(&band, values[0]);
    for (size_t i = 0; i < count; i++) {
        lag_step(&lagged, values[i], 1 / (1 + EVIDENCE_LAG_S * FRAME_HZ));
        double passed = biquad_step(&band, lagged);
        lag_step(&drift, passed, 1 / (DRIFT_S * FRAME_HZ));
        values[i] = passed - (1 - DRIFT_SHARE) * drift;
    }
}

// Through one tap's low-pass, with zeros at the ends. Frees `values`.
static double *smoothed(double *values, size_t count)
{
    double smoothing[SMOOTHING_FRAMES];
    inverse_smoothing(smoothing);
    double *result = series_new(count);
    if (count > SMOOTHING_FRAMES)
        for (size_t i = 0; i < SMOOTHING_FRAMES; i++)
            series_add_scaled(result + SMOOTHING_HALF, values + i, smoothing[i],
                              count - 2 * SMOOTHING_HALF);
    free(values);
    return result;
}

static double frame_mean(const double *ticks, size_t frame)
{
    double sum = 0;
    for (size_t i = 0; i < FRAME_TICKS; i++)
        sum += ticks[FRAME_TICKS * frame + i];
    return sum / FRAME_TICKS;
}

static struct stretch *stretch_new(struct pump_ticks ticks)
{
    size_t frames = ticks.count / FRAME_TICKS;
    struct stretch *stretch = memory_new(1, sizeof *stretch);
    stretch->frames = frames;
    stretch->duty = series_copy(ticks.duty, ticks.count);
    stretch->enabled = memory_new(ticks.count, sizeof *stretch->enabled);
    memcpy(stretch->enabled, ticks.enabled, ticks.count * sizeof *stretch->enabled);
    stretch->rows = memory_new(frames, sizeof *stretch->rows);
    for (enum term term = 0; term < TERM_COUNT; term++)
        stretch->features[term] = series_new(frames);
    return stretch;
}

void evidence_add(struct evidence *evidence, struct pump_ticks ticks)
{
    struct stretch *stretch = stretch_new(ticks);
    size_t frames = stretch->frames;
    struct feature_maker maker = {0};
    struct cuff_trend cuff = {0};
    size_t usable_from = LEAD_IN_FRAMES;
    for (size_t frame = 0; frame < frames; frame++) {
        double mmhg = frame_mean(ticks.mmhg, frame);
        double features[TERM_COUNT];
        cuff_trend_step(&cuff, frame_mean(ticks.cuff_mmhg, frame));
        inverse_features(&maker, mmhg, cuff.mmhg, features);
        for (enum term term = 0; term < TERM_COUNT; term++)
            stretch->features[term][frame] = features[term];

        // A row's whole kernel must lie within the stretch, and clear of low pressures.
        if (mmhg < LEAST_MMHG)
            usable_from = larger(usable_from, frame + KERNEL_FRAMES);
        bool usable = frame >= usable_from && frame + KERNEL_AHEAD < frames;
        if (usable && frame % ROW_FRAMES == 0)
            stretch->rows[stretch->row_count++] = frame;
    }
    for (enum term term = 0; term < TERM_COUNT; term++) {
        evidence_weigh(stretch->features[term], frames);
        stretch->features[term] = smoothed(stretch->features[term], frames);
    }
    evidence->stretches[evidence->count++] = stretch;
}

void evidence_free(struct evidence *evidence)
{
    for (size_t i = 0; i < evidence->count; i++) {
        struct stretch *stretch = evidence->stretches[i];
        for (enum term term = 0; term < TERM_COUNT; term++)
            free(stretch->features[term]);
        free(stretch->duty);
        free(stretch->enabled);
        free(stretch->rows);
        free(stretch);
    }
    evidence->count = 0;
}
