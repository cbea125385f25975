// The last step: pulses under a sweep, played and judged as a run would.
#include "common/memory.h"
#include "common/rounding.h"
#include "common/series.h"
#include "pump/reach.h"
#include "rig/bench/cuff_rate.h"
#include "rig/characterise/survey.h"
#include "rig/run/assess.h"

#define RATE_MMHG_S 3.0
#define TOP_MMHG 200.0
#define BOTTOM_MMHG 35.0
#define LINE_MARGIN_MMHG 15.0
#define ABOVE_HEAD_MMHG 25.0
#define SHOWN_S 3.0
enum { RECORDING_HZ = 250 };

// The corners of an adult protocol: high and wide, low and fast, and with no rhythm to learn.
static const struct pulse pulses[] = {
    {.sbp = 175, .dbp = 100, .pulse_bpm = 64, .shape_index = 0.36},
    {.sbp = 95, .dbp = 55, .pulse_bpm = 130, .shape_index = 0.36},
    {.sbp = 135, .dbp = 80, .pulse_bpm = 85, .shape_index = 0.36, .fibrillation = true},
};

// The worst over the pulses.
struct outcome {
    double rmse, sbp, dbp, rate_percent;
    bool all_settled;
};

static void keep_worse(double *worst, double value)
{
    if (!(fabs(value) <= fabs(*worst)) && !isnan(*worst))
        *worst = value;
}

// The few seconds around the largest error.
static void plot_worst(struct survey *survey, const struct recording *recording, const char *name)
{
    const struct signal *target = recording_find(recording, "target");
    const struct signal *played = recording_reference(recording);
    size_t shown = smaller(count_of(SHOWN_S * RECORDING_HZ), target->count), from = 0;
    double worst = 0;
    for (size_t at = 0; at + shown <= target->count; at += RECORDING_HZ) {
        double rms = series_rms_difference(target->values + at, played->values + at, shown);
        if (rms > worst) {
            worst = rms;
            from = at;
        }
    }
    char title[160];
    snprintf(title, sizeof title, "%s: the worst %g s, with the cuff at %.0f mmHg", name, SHOWN_S,
             series_mean(recording_find(recording, "cuff")->values + from, shown));
    struct chart *chart = step_chart(survey->step, title, "time, s", "mmHg", true);
    chart_thinned_series(chart, SERIES_LINE, "played", NULL, 1.0 / RECORDING_HZ,
                         played->values + from, shown);
    chart_thinned_series(chart, SERIES_DASHED, "target", NULL, 1.0 / RECORDING_HZ,
                         target->values + from, shown);
}

static void judge_take(struct survey *survey, const struct play *play, const char *name,
                       struct outcome *outcome)
{
    const struct bench *bench = survey->bench;
    struct span cycle = capture_phases(&bench->capture, PHASE_INFLATE, PHASE_REST);
    struct recording recording =
        capture_recording(&bench->capture, cycle, RECORDING_HZ, bench->daq, bench_catheter(bench));
    struct tracking tracking;
    assess_tracking(&tracking, &recording);
    keep_worse(&outcome->rmse, round_as_stored(tracking.rmse_mmhg));
    keep_worse(&outcome->sbp, round_as_stored(tracking.error_mmhg[QUANTITY_SBP]));
    keep_worse(&outcome->dbp, round_as_stored(tracking.error_mmhg[QUANTITY_DBP]));
    char label[96];
    snprintf(label, sizeof label, "%s: error, RMS", name);
    step_value(survey->step, "", label, round_as_stored(tracking.rmse_mmhg), NAN, "mmHg");

    struct span sweep = capture_phases(&bench->capture, PHASE_SWEEP, PHASE_SWEEP);
    size_t stride = TICK_HZ / RECORDING_HZ;
    sweep = (struct span){(sweep.from - cycle.from) / stride, (sweep.to - cycle.from) / stride};
    struct sweep_course course = {
        .rate_mmhg_s = -RATE_MMHG_S, .beat_s = play->cycle.beat_s, .window_s = RATE_WINDOW_S};
    keep_worse(&outcome->rate_percent,
               cuff_rate_error(recording_find(&recording, "cuff")->values, RECORDING_HZ, sweep,
                               &play->cycle.model, course)
                   .percent);
    plot_worst(survey, &recording, name);
    recording_free(&recording);
}

static bool play_pulse(struct survey *survey, struct pulse pulse, struct outcome *outcome,
                       struct error *error)
{
    // No pump takes the line below the reservoir's head, and a run refuses such a subject.
    double lift = fmax(survey->rig.levels.reservoir_mmhg + ABOVE_HEAD_MMHG - pulse.dbp, 0);
    pulse.dbp += round(lift);
    pulse.sbp = fmin(pulse.sbp + round(lift), survey->rig.limits.line_mmhg - LINE_MARGIN_MMHG);
    pulse.dbp = fmin(pulse.dbp, 0.7 * pulse.sbp);
    char name[64];
    snprintf(name, sizeof name, "%g/%g at %g bpm%s", pulse.sbp, pulse.dbp, pulse.pulse_bpm,
             pulse.fibrillation ? ", irregular" : "");
    struct waveform waveform = waveform_synthesise(&pulse, survey->session.seed);
    struct cuff_profile profile = {.kind = PROFILE_DEFLATE,
                                   .rate_mmhg_s = RATE_MMHG_S,
                                   .top_mmhg = TOP_MMHG,
                                   .bottom_mmhg = BOTTOM_MMHG};
    struct segments segments = segments_for_profile(&profile, MOTION_NONE);
    struct play *play =
        play_new(bench_for_play(survey->bench), (struct play_setup){
                                                    .phantom = &survey->models,
                                                    .waveform = &waveform,
                                                    .tolerance_mmhg = PLAN_TRACKING_MMHG,
                                                    .segments = &segments,
                                                });
    bool taken = bench_acquire(survey->bench,
                               &(struct acquisition){&play->task, survey_seed(survey)}, error) &&
                 survey_keep(survey, error);
    if (taken && play->settled)
        judge_take(survey, play, name, outcome);
    if (taken && !play->settled) {
        step_note(survey->step, "%s did not settle, even with the cuff empty.", name);
        keep_worse(&outcome->rmse, play->last_rms);
        outcome->all_settled = false;
    }
    free(play);
    waveform_free(&waveform);
    return taken;
}

// The catheter is corrected as it will be in a run that names this phantom.
static void adopt_catheter(struct survey *survey)
{
    struct pump_model model = survey->models.pump;
    struct mode measured = survey->catheter;
    if (!isnan(measured.natural_hz)) {
        model.catheter_measured = true;
        model.catheter = measured;
    }
    bench_learn_catheter(survey->bench, &model);
}

bool survey_tracking(struct survey *survey, struct error *error)
{
    struct step *step = survey->step;
    step_note(step,
              "These pulses are played under a deflation of %g mmHg/s, and held to a "
              "protocol's default limits.",
              RATE_MMHG_S);
    adopt_catheter(survey);
    struct outcome outcome = {.all_settled = true};
    for (size_t i = 0; i < COUNT_OF(pulses); i++)
        if (!play_pulse(survey, pulses[i], &outcome, error))
            return false;

    bool tracks =
        step_check(step, "Tracking error, RMS, mmHg", outcome.rmse, AT_MOST, PLAN_TRACKING_MMHG, 2);
    tracks &= step_check(step, "Tracking error in SBP, mmHg", outcome.sbp, MAGNITUDE_AT_MOST,
                         PLAN_TRACKING_MMHG, 2);
    tracks &= step_check(step, "Tracking error in DBP, mmHg", outcome.dbp, MAGNITUDE_AT_MOST,
                         PLAN_TRACKING_MMHG, 2);
    tracks &= step_check(step, "Pulses that did not settle", !outcome.all_settled, AT_MOST, 0, 0);
    if (!tracks)
        survey->untracked = pump_study_remedy(&survey->study);
    if (!step_check(step, "Worst local cuff rate error, per cent", outcome.rate_percent,
                    MAGNITUDE_AT_MOST, PLAN_CUFF_RATE_PERCENT, 0) &&
        tracks)
        survey->untracked = "the cuff does not keep its rate; wrap it tighter, and check the bleed "
                            "valve and the hose";
    if (survey->untracked)
        step_note(step, "Runs on this bench would fail: %s.", survey->untracked);
    return true;
}
