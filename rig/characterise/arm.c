// Steady flow, with the cuff raised in steps (Lan, 2012, section 5.3).
#include "rig/characterise/arm.h"

#include "common/memory.h"
#include "common/series.h"
#include "common/units.h"
#include "rig/characterise/acquire.h"

#define LINE_MMHG 90.0
#define HOLD_S 2.0 // at each of the cuff's levels; its last second is read
#define CLOSING_UNCERTAINTY_MMHG (RISE_MMHG / 4.0) // of an interpolation between two levels
enum { FIRST_MMHG = 20, RISE_MMHG = 10, LEVEL_COUNT = 19 }; // up to 200 mmHg

// Each sensor's mean at each level, if the rig has that sensor.
struct arm_pressures {
    double mmhg[PRESSURE_CHANNEL_COUNT][LEVEL_COUNT];
};

static bool measure_levels(struct characterisation *job, struct arm_pressures *levels,
                           struct error *error)
{
    struct segments segments = {0};
    unsigned holds[LEVEL_COUNT];
    for (int i = 0; i < LEVEL_COUNT; i++) {
        struct segment move = {
            .kind = SEGMENT_MOVE, .phase = PHASE_SWEEP, .to_mmhg = FIRST_MMHG + RISE_MMHG * i};
        if (i == 0)
            move.phase = PHASE_INFLATE;
        segments_add(&segments, move);
        holds[i] = segments_add(
            &segments,
            (struct segment){.kind = SEGMENT_SEAL, .phase = PHASE_SWEEP, .duration_s = HOLD_S});
    }
    segments_add(&segments, (struct segment){.kind = SEGMENT_DUMP, .phase = PHASE_DUMP});
    struct waveform steady = waveform_constant(LINE_MMHG);
    bool played = acquire_play(job, &steady, &segments, (struct acquisition){0}, error);
    waveform_free(&steady);
    if (!played)
        return false;

    const struct capture *capture = &job->bench->capture;
    for (size_t i = 0; i < LEVEL_COUNT; i++) {
        struct span hold = capture_segment(capture, holds[i]);
        for (size_t channel = 0; channel < PRESSURE_CHANNEL_COUNT; channel++) {
            const double *trace = capture->traces[channel];
            levels->mmhg[channel][i] = NAN;
            if (trace)
                levels->mmhg[channel][i] = series_mean(trace + hold.to - TICK_HZ, TICK_HZ);
        }
    }
    return true;
}

// Where the distal pressure first falls to half of what it was; NaN if it never does.
static double closing_cuff_mmhg(const struct arm_pressures *levels)
{
    const double *cuff = levels->mmhg[CHANNEL_CUFF];
    const double *distal = levels->mmhg[CHANNEL_DISTAL];
    double half_mmhg = distal[0] / 2;
    for (size_t i = 1; i < LEVEL_COUNT; i++) {
        if (distal[i] < half_mmhg) {
            double share = (distal[i - 1] - half_mmhg) / (distal[i - 1] - distal[i]);
            return mix(cuff[i - 1], cuff[i], share);
        }
    }
    return NAN;
}

static void plot_levels(struct characterisation *job, const struct arm_pressures *levels)
{
    static const struct {
        enum channel channel;
        enum series_style style;
    } shown[] = {{CHANNEL_PROXIMAL, SERIES_POINTS},
                 {CHANNEL_CATHETER, SERIES_LINE},
                 {CHANNEL_DISTAL, SERIES_LINE}};
    struct chart *chart = step_chart(job->step, "Line pressures as the cuff steps up",
                                     "cuff pressure, mmHg", "mmHg", true);
    for (size_t i = 0; i < COUNT_OF(shown); i++) {
        enum channel channel = shown[i].channel;
        if (job->bench->capture.traces[channel])
            chart_thinned_series(chart, shown[i].style, channel_labels[channel],
                                 levels->mmhg[CHANNEL_CUFF], 0, levels->mmhg[channel], LEVEL_COUNT);
    }
}

bool characterise_arm(struct characterisation *job, struct error *error)
{
    struct arm_pressures levels;
    if (!measure_levels(job, &levels, error))
        return false;
    plot_levels(job, &levels);
    double cuff_mmhg = closing_cuff_mmhg(&levels);
    job->closing_mmhg = LINE_MMHG - cuff_mmhg;
    double uncertainty_mmhg = CLOSING_UNCERTAINTY_MMHG;
    if (isnan(cuff_mmhg)) {
        uncertainty_mmhg = NAN;
        step_note(job->step, "The artery was still open at %.0f mmHg in the cuff.",
                  levels.mmhg[CHANNEL_CUFF][LEVEL_COUNT - 1]);
    }
    step_value(job->step, "arm_closing_cuff_mmhg",
               "Cuff pressure that halves the distal pressure, with 90 mmHg in the line", cuff_mmhg,
               uncertainty_mmhg, "mmHg");
    return true;
}
