// Assesses recordings.
#include "rig/run/assess.h"

#include "common/beats.h"
#include "common/series.h"
#include "common/units.h"
#include "estimator/signal/sweep.h"
#include "rig/bench/cuff_rate.h"

#include <stdlib.h>

enum { LEAST_REFERENCE_BEATS = 2 };

json_t *assess_reference(const struct recording *recording, struct span sweep)
{
    const struct signal *catheter = recording_reference(recording);
    struct beat_summary beats =
        beats_summary_of(catheter->values + sweep.from, span_length(sweep), catheter->rate_hz);
    json_t *reference = json_object();
    json_put_number(reference, "sbp", beats.sbp);
    json_put_number(reference, "dbp", beats.dbp);
    json_put_number(reference, "map", beats.map);
    json_put_number(reference, "pulse_bpm", beats.pulse_bpm);
    json_put_count(reference, "beats", beats.count);
    json_put_number(reference, "window_s", (double)span_length(sweep) / catheter->rate_hz);
    json_put_number(reference, "sbp_sd", beats.sbp_sd);
    json_put_number(reference, "dbp_sd", beats.dbp_sd);
    json_put_number(reference, "sbp_span", beats.sbp_span);
    json_put_number(reference, "dbp_span", beats.dbp_span);
    return reference;
}

json_t *assess_tracking(const struct recording *recording)
{
    const struct signal *catheter = recording_reference(recording),
                        *target = recording_find(recording, "target");
    struct beat_errors errors =
        beats_compare(target->values, catheter->values, target->count, target->rate_hz);
    json_t *tracking = json_object();
    json_put_number(tracking, "rmse",
                    series_rms_difference(target->values, catheter->values, target->count));
    json_put_number(tracking, "sbp", errors.sbp);
    json_put_number(tracking, "dbp", errors.dbp);
    return tracking;
}

json_t *assess_sweep(const struct recording *recording, struct span sweep,
                     const struct cuff_profile *profile)
{
    const struct signal *cuff = recording_find(recording, "cuff");
    json_t *json = json_object();
    json_put_number(json, "sweep_from_s", (double)sweep.from / cuff->rate_hz);
    json_put_number(json, "sweep_to_s", (double)sweep.to / cuff->rate_hz);
    if (profile && profile->kind == PROFILE_HOLD)
        return json;
    double rate = fabs(series_line(NULL, cuff->values + sweep.from, span_length(sweep)).slope) *
                  cuff->rate_hz;
    json_put_number(json, "rate_mmhg_s", rate);
    if (profile)
        json_put_number(json, "rate_error_percent", 100 * (rate / profile->rate_mmhg_s - 1));
    return json;
}

void assess_local_rate(json_t *cuff, const struct recording *recording, struct span sweep,
                       const struct plan *plan, const struct cuff_model *model, double beat_s)
{
    const struct cuff_profile *profile = &plan->cuff;
    const struct signal *sensor = recording_find(recording, "cuff");
    struct sweep_course course = {
        .rate_mmhg_s = -profile->rate_mmhg_s, .beat_s = beat_s, .window_s = RATE_WINDOW_S};
    if (profile->kind == PROFILE_INFLATE)
        course.rate_mmhg_s = profile->rate_mmhg_s;
    if (profile->kind == PROFILE_STEPPED)
        course.step_s = profile->step_mmhg / profile->rate_mmhg_s;
    struct rate_error error =
        cuff_rate_error(sensor->values, sensor->rate_hz, sweep, model, course);
    json_put_number(cuff, "worst_rate_error_percent", error.percent);
    json_put_number(cuff, "worst_rate_at_mmhg", error.at_mmhg);
    json_put_number(cuff, "rate_window_s", error.window_s);
    json_put_number(cuff, "rate_limit_percent", plan->tracking.cuff_rate_percent);
}

json_t *assess_hold(const struct recording *recording, struct span hold, double set_mmhg,
                    double beat_s)
{
    const struct signal *cuff = recording_find(recording, "cuff");
    size_t beat = larger(count_of(beat_s * cuff->rate_hz), 1), beats = span_length(hold) / beat;
    double *sizes = series_new(beats);
    for (size_t i = 0; i < beats; i++)
        sizes[i] = series_max(cuff->values + hold.from + i * beat, beat) -
                   series_min(cuff->values + hold.from + i * beat, beat);
    json_t *json = json_object();
    json_put_number(json, "set", set_mmhg);
    json_put_number(json, "mean", series_mean(cuff->values + hold.from, span_length(hold)));
    json_put_number(json, "oscillation", series_median(sizes, beats));
    json_put_number(json, "from_s", (double)hold.from / cuff->rate_hz);
    json_put_number(json, "to_s", (double)hold.to / cuff->rate_hz);
    free(sizes);
    return json;
}

static bool rate_acceptable(const json_t *cuff, struct error *why)
{
    if (!json_at(cuff, "rate_limit_percent")) // a hold, or a monitor's own sweep
        return true;
    double percent = json_number_at(cuff, "worst_rate_error_percent");
    double limit = json_number_at(cuff, "rate_limit_percent");
    if (isnan(percent))
        return FAIL(why, "the sweep was too short for its rate to be judged");
    if (fabs(percent) > limit)
        return FAIL(why, "the cuff's sweep was %.0f %% too %s near %.0f mmHg, past the limit of %g",
                    fabs(percent), percent > 0 ? "fast" : "slow",
                    json_number_at(cuff, "worst_rate_at_mmhg"), limit);
    return true;
}

bool tracking_acceptable(const json_t *measurement, const struct tracking_limits *limits,
                         struct error *why)
{
    const struct {
        const char *path, *name;
        double limit;
    } checks[] = {{"tracking.rmse", "RMS", limits->rmse},
                  {"tracking.sbp", "SBP", limits->sbp},
                  {"tracking.dbp", "DBP", limits->dbp}};
    for (size_t i = 0; i < sizeof checks / sizeof *checks; i++) {
        double value = json_number_at(measurement, checks[i].path);
        if (!(fabs(value) <= checks[i].limit))
            return FAIL(why, "the %s tracking error was %.2f mmHg, past the limit of %g",
                        checks[i].name, value, checks[i].limit);
    }
    if (!rate_acceptable(json_at(measurement, "cuff"), why))
        return false;
    return !json_at(measurement, "reference.beats") ||
           json_count_at(measurement, "reference.beats") >= LEAST_REFERENCE_BEATS ||
           FAIL(why, "the catheter showed too few beats for a reference");
}

struct span find_monitor_sweep(const struct recording *recording, struct span fallback)
{
    const struct signal *cuff = recording_find(recording, "cuff");
    struct sweep sweep;
    size_t count;
    double *conditioned = sweep_condition(cuff->values, cuff->count, cuff->rate_hz, &count),
           scale = cuff->rate_hz / SWEEP_HZ;
    bool found = sweep_find(&sweep, conditioned, count);
    free(conditioned);
    return found ? (struct span){count_of((double)sweep.from * scale),
                                 smaller(count_of((double)sweep.to * scale), cuff->count)}
                 : fallback;
}
