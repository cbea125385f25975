// Plays pulses under a sweep, and judges them as a run would.
#include "rig/characterise/tracking.h"

#include "common/memory.h"
#include "common/rounding.h"
#include "common/series.h"
#include "pump/reach.h"
#include "rig/bench/cuff_rate.h"
#include "rig/characterise/acquire.h"
#include "rig/run/assess.h"

#define BOTTOM_MMHG 35.0     // of the sweep: 20 under the lowest DBP
#define ABOVE_HEAD_MMHG 25.0 // the least by which a DBP is kept over the reservoir's head
#define MOST_DBP_SHARE 0.7   // of the SBP, so that a pulse is left when the rig's limit lowers that
#define SHOWN_S 3.0          // in each pulse's chart
enum { RECORDING_HZ = 250 }; // at which the pulses are judged

// The corners of an adult protocol: high and wide, low and fast, and with no rhythm to learn.
static const struct pulse pulses[] = {
    {.sbp = 175, .dbp = 100, .pulse_bpm = 64, .shape_index = 0.36},
    {.sbp = 95, .dbp = 55, .pulse_bpm = 130, .shape_index = 0.36},
    {.sbp = 135, .dbp = 80, .pulse_bpm = 85, .shape_index = 0.36, .fibrillation = true},
};

// The worst over the pulses.
struct outcome {
    double rmse_mmhg, sbp_error_mmhg, dbp_error_mmhg, rate_error_percent;
    unsigned unsettled;
};

// By magnitude. NaN is worse than any number, so that what was not measured cannot pass.
static void keep_worse(double *worst, double value)
{
    if (isnan(*worst))
        return;
    if (isnan(value) || fabs(value) > fabs(*worst))
        *worst = value;
}

// The few seconds around the largest error.
static void plot_worst(struct characterisation *job, const struct recording *recording,
                       const char *name)
{
    const struct signal *target = recording_find(recording, "target");
    const struct signal *played = recording_reference(recording);
    size_t shown = smaller(count_of(SHOWN_S * RECORDING_HZ), target->count);
    size_t from = 0;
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
    struct chart *chart = step_chart(job->step, title, "time, s", "mmHg", true);
    chart_thinned_series(chart, SERIES_LINE, "played", NULL, 1.0 / RECORDING_HZ,
                         played->values + from, shown);
    chart_thinned_series(chart, SERIES_DASHED, "target", NULL, 1.0 / RECORDING_HZ,
                         target->values + from, shown);
}

static void judge_acquisition(struct characterisation *job, const struct play *play,
                              const char *name, struct outcome *outcome)
{
    const struct bench *bench = job->bench;
    struct span cycle = capture_phases(&bench->capture, PHASE_INFLATE, PHASE_REST);
    struct recording recording =
        capture_recording(&bench->capture, cycle, RECORDING_HZ, bench->daq, bench_catheter(bench));
    struct tracking tracking;
    assess_tracking(&tracking, &recording);
    keep_worse(&outcome->rmse_mmhg, round_as_stored(tracking.rmse_mmhg));
    keep_worse(&outcome->sbp_error_mmhg, round_as_stored(tracking.error_mmhg[QUANTITY_SBP]));
    keep_worse(&outcome->dbp_error_mmhg, round_as_stored(tracking.error_mmhg[QUANTITY_DBP]));
    char label[96];
    snprintf(label, sizeof label, "%s: error, RMS", name);
    step_value(job->step, "", label, round_as_stored(tracking.rmse_mmhg), NAN, "mmHg");

    struct span sweep = capture_phases(&bench->capture, PHASE_SWEEP, PHASE_SWEEP);
    size_t stride = TICK_HZ / RECORDING_HZ;
    struct span recorded_sweep = {.from = (sweep.from - cycle.from) / stride,
                                  .to = (sweep.to - cycle.from) / stride};
    struct sweep_course course = {
        .rate_mmhg_s = -SWEEP_MMHG_S, .beat_s = play->cycle.beat_s, .window_s = RATE_WINDOW_S};
    const double *cuff = recording_find(&recording, "cuff")->values;
    double rate_error_percent =
        cuff_rate_error(cuff, RECORDING_HZ, recorded_sweep, &play->cycle.model, course).percent;
    keep_worse(&outcome->rate_error_percent, rate_error_percent);
    plot_worst(job, &recording, name);
    recording_free(&recording);
}

// No pump takes the line below the reservoir's head, and a run refuses such a subject. So the
// pulse is lifted above that, and then kept under the rig's limit.
static struct pulse within_rig(struct pulse pulse, const struct rig *rig)
{
    double lift_mmhg = round(fmax(rig->levels.reservoir_mmhg + ABOVE_HEAD_MMHG - pulse.dbp, 0));
    pulse.sbp = fmin(pulse.sbp + lift_mmhg, rig->limits.line_mmhg - BELOW_LIMIT_MMHG);
    pulse.dbp = fmin(pulse.dbp + lift_mmhg, MOST_DBP_SHARE * pulse.sbp);
    return pulse;
}

static void judge_play(struct characterisation *job, const struct play *play, struct pulse pulse,
                       struct outcome *outcome)
{
    const char *rhythm = "";
    if (pulse.fibrillation)
        rhythm = ", irregular";
    char name[64];
    snprintf(name, sizeof name, "%g/%g at %g bpm%s", pulse.sbp, pulse.dbp, pulse.pulse_bpm, rhythm);
    if (play->settled) {
        judge_acquisition(job, play, name, outcome);
        return;
    }
    step_note(job->step, "%s did not settle, even with the cuff empty.", name);
    keep_worse(&outcome->rmse_mmhg, play->last_rms);
    outcome->unsettled++;
}

// Unlike acquire_play(), this takes a pulse that does not settle as a finding, not an error.
static bool play_pulse(struct characterisation *job, struct pulse pulse, struct outcome *outcome,
                       struct error *error)
{
    struct waveform waveform = waveform_synthesise(&pulse, job->session.seed);
    struct segments segments = sweep_segments(BOTTOM_MMHG);
    struct play_setup setup = {
        .phantom = &job->models,
        .waveform = &waveform,
        .tolerance_mmhg = PLAN_TRACKING_MMHG,
        .segments = &segments,
    };
    struct play *play = play_new(bench_for_play(job->bench), setup);
    struct acquisition acquisition = {.task = &play->task, .seed = acquire_seed(job)};
    bool acquired = bench_acquire(job->bench, &acquisition, error);
    if (acquired)
        acquired = acquire_keep(job, error);
    if (acquired)
        judge_play(job, play, pulse, outcome);
    free(play);
    waveform_free(&waveform);
    return acquired;
}

// The catheter is corrected as it will be in a run that names this phantom.
static void adopt_catheter(struct characterisation *job)
{
    struct pump_model model = job->models.pump;
    struct mode measured = job->catheter;
    if (!isnan(measured.natural_hz)) {
        model.catheter_measured = true;
        model.catheter = measured;
    }
    bench_learn_catheter(job->bench, &model);
}

bool characterise_tracking(struct characterisation *job, struct error *error)
{
    struct step *step = job->step;
    step_note(step,
              "These pulses are played under a deflation of %g mmHg/s, and held to a "
              "protocol's default limits.",
              SWEEP_MMHG_S);
    adopt_catheter(job);
    struct outcome outcome = {0};
    for (size_t i = 0; i < COUNT_OF(pulses); i++)
        if (!play_pulse(job, within_rig(pulses[i], &job->rig), &outcome, error))
            return false;

    bool tracks = step_check(step, "Tracking error, RMS, mmHg", outcome.rmse_mmhg, AT_MOST,
                             PLAN_TRACKING_MMHG, 2);
    tracks &= step_check(step, "Tracking error in SBP, mmHg", outcome.sbp_error_mmhg,
                         MAGNITUDE_AT_MOST, PLAN_TRACKING_MMHG, 2);
    tracks &= step_check(step, "Tracking error in DBP, mmHg", outcome.dbp_error_mmhg,
                         MAGNITUDE_AT_MOST, PLAN_TRACKING_MMHG, 2);
    tracks &= step_check(step, "Pulses that did not settle", outcome.unsettled, AT_MOST, 0, 0);
    bool keeps_rate =
        step_check(step, "Worst local cuff rate error, per cent", outcome.rate_error_percent,
                   MAGNITUDE_AT_MOST, PLAN_CUFF_RATE_PERCENT, 0);
    if (!tracks)
        job->untracked = pump_study_remedy(&job->study);
    else if (!keeps_rate)
        job->untracked = "the cuff does not keep its rate; wrap it tighter, and check the bleed "
                         "valve and the hose";
    if (job->untracked)
        step_note(step, "Runs on this bench would fail: %s.", job->untracked);
    return true;
}
