// Assesses recordings.
#include "rig/run/assess.h"

#include "common/beats.h"
#include "common/series.h"
#include "common/units.h"
#include "estimator/signal/sweep.h"
#include "rig/bench/cuff_rate.h"
#include "rig/tasks/cuff_segments.h"

#include <stdlib.h>

// A passive bleed's rate is meant to differ from one arm to the next, so its limit is this much
// wider.
#define PASSIVE_LIMIT_RATIO 3.0
#define CHANGING_RATE_WINDOW_S (3 * RATE_WINDOW_S)
enum { LEAST_REFERENCE_BEATS = 2 }; // for an SD

static const struct signal *cuff_of(const struct recording *recording)
{
    return recording_find(recording, channel_labels[CHANNEL_CUFF]);
}

// NaN if the catheter was not corrected.
static double correction_mmhg(const struct recording *recording, struct span sweep,
                              struct beats beats)
{
    const struct signal *raw = recording_find(recording, "catheter_raw");
    if (!raw || beats.count == 0)
        return NAN;
    double sum_mmhg = 0;
    for (size_t i = 0; i < beats.count; i++)
        sum_mmhg += beats.items[i].sbp - beat_measure(beats.items[i], raw->values + sweep.from).sbp;
    return sum_mmhg / (double)beats.count;
}

void assess_reference(struct reference *reference, const struct recording *recording,
                      struct span sweep)
{
    const struct signal *signal = recording_reference(recording);
    struct beats found =
        beats_find(signal->values + sweep.from, span_length(sweep), signal->rate_hz);
    struct beat_summary beats = beats_summarise(found, signal->rate_hz);
    *reference = (struct reference){
        .mmhg = {[QUANTITY_SBP] = beats.sbp, [QUANTITY_DBP] = beats.dbp},
        .map_mmhg = beats.map,
        .pulse_bpm = beats.pulse_bpm,
        .beats = (double)beats.count,
        .window_s = (double)span_length(sweep) / signal->rate_hz,
        .sd_mmhg = {[QUANTITY_SBP] = beats.sbp_sd, [QUANTITY_DBP] = beats.dbp_sd},
        .span_mmhg = {[QUANTITY_SBP] = beats.sbp_span, [QUANTITY_DBP] = beats.dbp_span},
        .correction_mmhg = correction_mmhg(recording, sweep, found),
    };
    free(found.items);
}

void assess_tracking(struct tracking *tracking, const struct recording *recording)
{
    const struct signal *played = recording_reference(recording);
    const struct signal *target = recording_find(recording, "target");
    struct beat_errors errors =
        beats_compare(target->values, played->values, target->count, target->rate_hz);
    tracking->rmse_mmhg = series_rms_difference(target->values, played->values, target->count);
    tracking->error_mmhg[QUANTITY_SBP] = errors.sbp;
    tracking->error_mmhg[QUANTITY_DBP] = errors.dbp;
}

// ---- The cuff ----

double assess_cuff_slope(const struct recording *recording, struct span sweep)
{
    const struct signal *cuff = cuff_of(recording);
    struct line line = series_line(NULL, cuff->values + sweep.from, span_length(sweep));
    return line.slope * cuff->rate_hz;
}

void assess_sweep(struct sweep_figures *figures, const struct recording *recording,
                  struct span sweep, const struct cuff_profile *profile)
{
    double rate_hz = cuff_of(recording)->rate_hz;
    figures->from_s = (double)sweep.from / rate_hz;
    figures->to_s = (double)sweep.to / rate_hz;
    if (profile && profile->kind == PROFILE_HOLD)
        return;
    figures->rate_mmhg_s = fabs(assess_cuff_slope(recording, sweep));
    if (profile && profile->kind != PROFILE_PASSIVE)
        figures->rate_error_percent = 100 * (figures->rate_mmhg_s / profile->rate_mmhg_s - 1);
}

void assess_passive_rate(struct sweep_figures *figures, const struct recording *recording,
                         struct span sweep, const struct plan *plan, const struct cuff_model *model)
{
    const double *mmhg = cuff_of(recording)->values;
    double from_mmhg = mmhg[sweep.from];
    double to_mmhg = mmhg[less_by(sweep.to, 1)];
    double expected_s = passive_bleed_s(model, plan->cuff.rate_mmhg_s, from_mmhg, to_mmhg);
    figures->rate_window_s = figures->to_s - figures->from_s;
    figures->rate_error_percent = 100 * (expected_s / figures->rate_window_s - 1);
    figures->worst_rate_error_percent = figures->rate_error_percent;
    figures->worst_rate_at_mmhg = (from_mmhg + to_mmhg) / 2;
    figures->rate_limit_percent = PASSIVE_LIMIT_RATIO * plan->tracking.cuff_rate_percent;
}

void assess_local_rate(struct sweep_figures *figures, const struct recording *recording,
                       struct span sweep, const struct plan *plan, const struct cuff_model *model,
                       double beat_s, bool pressure_changes)
{
    const struct cuff_profile *profile = &plan->cuff;
    struct sweep_course course = {
        .rate_mmhg_s = -profile->rate_mmhg_s, .beat_s = beat_s, .window_s = RATE_WINDOW_S};
    if (pressure_changes) // which fills the artery, and so moves the cuff with no air
        course.window_s = CHANGING_RATE_WINDOW_S;
    if (profile->kind == PROFILE_INFLATE)
        course.rate_mmhg_s = profile->rate_mmhg_s;
    if (profile->kind == PROFILE_STEPPED)
        course.step_s = profile->step_mmhg / profile->rate_mmhg_s;

    const struct signal *cuff = cuff_of(recording);
    struct rate_error error = cuff_rate_error(cuff->values, cuff->rate_hz, sweep, model, course);
    figures->worst_rate_error_percent = error.percent;
    figures->worst_rate_at_mmhg = error.at_mmhg;
    figures->rate_window_s = error.window_s;
    figures->rate_limit_percent = plan->tracking.cuff_rate_percent;
}

// The oscillation is the median, over stretches of one beat's length, of the range in each.
struct hold assess_hold(const struct recording *recording, struct span hold, double set_mmhg,
                        double beat_s)
{
    const struct signal *cuff = cuff_of(recording);
    const double *mmhg = cuff->values + hold.from;
    size_t beat = larger(count_of(beat_s * cuff->rate_hz), 1);
    size_t beats = span_length(hold) / beat;
    double *sizes = series_new(beats);
    for (size_t i = 0; i < beats; i++)
        sizes[i] = series_max(mmhg + i * beat, beat) - series_min(mmhg + i * beat, beat);
    struct hold figures = {
        .set_mmhg = set_mmhg,
        .mean_mmhg = series_mean(mmhg, span_length(hold)),
        .oscillation_mmhg = series_median(sizes, beats),
        .from_s = (double)hold.from / cuff->rate_hz,
        .to_s = (double)hold.to / cuff->rate_hz,
    };
    free(sizes);
    return figures;
}

struct span assess_monitor_sweep(const struct recording *recording, struct span fallback)
{
    const struct signal *cuff = cuff_of(recording);
    size_t count;
    double *conditioned = signal_at_sweep_rate(cuff->values, cuff->count, cuff->rate_hz, &count);
    struct sweep sweep;
    bool found = sweep_find(&sweep, conditioned, count);
    free(conditioned);
    if (!found)
        return fallback;
    double scale = cuff->rate_hz / SWEEP_HZ;
    return (struct span){.from = count_of((double)sweep.from * scale),
                         .to = smaller(count_of((double)sweep.to * scale), cuff->count)};
}

// ---- Whether it may be scored ----

// An error that could not be measured is past any limit.
static bool tracked_within(const char *name, double error_mmhg, double limit_mmhg,
                           struct error *why)
{
    if (fabs(error_mmhg) <= limit_mmhg)
        return true;
    return FAIL(why, "the %s tracking error was %.2f mmHg, past the limit of %g", name, error_mmhg,
                limit_mmhg);
}

static bool kept_rate(const struct sweep_figures *sweep, struct error *why)
{
    if (isnan(sweep->rate_limit_percent)) // a hold, or a monitor's own sweep
        return true;
    double percent = sweep->worst_rate_error_percent;
    if (isnan(percent))
        return FAIL(why, "the sweep was too short for its rate to be judged");
    if (fabs(percent) > sweep->rate_limit_percent)
        return FAIL(why,
                    "the cuff's sweep was %.0f %% too %s near %.0f mmHg, past the limit of %g; "
                    "look for a leak or a changed cuff, or raise tracking.cuff_rate_percent",
                    fabs(percent), percent > 0 ? "fast" : "slow", sweep->worst_rate_at_mmhg,
                    sweep->rate_limit_percent);
    return true;
}

bool assess_is_scorable(const struct measurement *measurement, const struct tracking_limits *limits,
                        struct error *why)
{
    const struct tracking *tracking = &measurement->tracking;
    if (!tracked_within("RMS", tracking->rmse_mmhg, limits->rmse, why) ||
        !tracked_within("SBP", tracking->error_mmhg[QUANTITY_SBP], limits->sbp, why) ||
        !tracked_within("DBP", tracking->error_mmhg[QUANTITY_DBP], limits->dbp, why))
        return false;
    if (!kept_rate(&measurement->sweep, why))
        return false;
    // Under a virtual artery no beats are counted, and NaN is not too few.
    if (measurement->reference.beats < LEAST_REFERENCE_BEATS)
        return FAIL(why, "the catheter showed too few beats for a reference");
    return true;
}

bool assess_kept_envelope(const struct virtual_envelope *envelope, double limit_percent,
                          struct error *why)
{
    if (isnan(envelope->error_percent))
        return FAIL(why, "the virtual artery's envelope could not be measured; look for a loose "
                         "cuff, or a sweep too short or too fast to show it");
    if (envelope->error_percent > limit_percent)
        return FAIL(why,
                    "the virtual artery's envelope was off by %.1f %% of its peak, past the limit "
                    "of %g; characterise again if the tube or the cuff was changed, or raise "
                    "tracking.envelope_percent",
                    envelope->error_percent, limit_percent);
    return true;
}
