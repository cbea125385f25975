// Identifies the pump, and reports the controller's model and its reach.
#include "rig/characterise/pump.h"

#include "common/memory.h"
#include "common/units.h"
#include "pump/reach.h"
#include "rig/characterise/acquire.h"
#include "rig/characterise/draft.h"
#include "rig/characterise/pump_lumped.h"
#include "rig/characterise/uncertainty.h"

#define NEEDED_MMHG 200.0    // at full duty, for hypertensive subjects
#define FULL_DUTY_ERROR 0.01 // allowed for the method, as a share of that pressure
// The pulses with which the pump's reach is tried.
#define REACH_DBP_MMHG 60.0
#define REACH_SHAPE_INDEX 0.36
#define REACH_MMHG 0.5 // the RMS error within which a pulse counts as followed
#define REACH_RESOLUTION_MMHG 1.0
#define CHART_STEP_HZ 0.3
enum { CHART_POINTS = 48 };

// By bisection, on the model alone.
static double highest_sbp_mmhg(const struct characterisation *job, const struct pump_model *model,
                               double pulse_bpm)
{
    const struct bridge_settings *bridge = &job->bench->bridge;
    double ceiling = fmin(inverse_steady_pressure(&model->inverse, bridge->max_duty),
                          job->rig.limits.line_mmhg - BELOW_LIMIT_MMHG);
    double low = REACH_DBP_MMHG;
    double high = fmax(ceiling, low + REACH_RESOLUTION_MMHG);
    while (high - low > REACH_RESOLUTION_MMHG) {
        struct pulse pulse = {.sbp = (low + high) / 2,
                              .dbp = REACH_DBP_MMHG,
                              .pulse_bpm = pulse_bpm,
                              .shape_index = REACH_SHAPE_INDEX};
        struct waveform waveform = waveform_synthesise(&pulse, 0);
        if (reach_of(&waveform, model, bridge).rmse <= REACH_MMHG)
            low = pulse.sbp;
        else
            high = pulse.sbp;
        waveform_free(&waveform);
    }
    return floor(low);
}

static void find_reach(struct characterisation *job, const struct pump_model *model)
{
    static const double rates[] = {40, 60, 80, 100, 120, 140, 160, 180, 200};
    enum { AT_60_BPM = 1, AT_200_BPM = 8 };
    double highest[COUNT_OF(rates)];
    for (size_t i = 0; i < COUNT_OF(rates); i++)
        highest[i] = highest_sbp_mmhg(job, model, rates[i]);
    struct chart *chart = step_chart(
        job->step, "With the cuff empty: the highest SBP over a DBP of 60 that the pump can follow",
        "pulse rate, bpm", "SBP, mmHg", true);
    chart_thinned_series(chart, SERIES_LINE, NULL, rates, 0, highest, COUNT_OF(rates));
    chart_rule(chart, ALONG_Y, REACH_DBP_MMHG, false, "DBP");
    step_note(job->step,
              "The highest SBP allows %g mmHg RMS for the pump's own limits, and stays within the "
              "rig's. Under a cuff, an artery that loads the pump can lower it far.",
              REACH_MMHG);
    step_value(job->step, "highest_sbp_at_60_bpm", "Highest SBP over 60, cuff empty, at 60 bpm",
               highest[AT_60_BPM], NAN, "mmHg");
    step_value(job->step, "highest_sbp_at_200_bpm", "Highest SBP over 60, cuff empty, at 200 bpm",
               highest[AT_200_BPM], NAN, "mmHg");
}

// From the head that the motor makes to the arm, at 100 mmHg.
static void plot_inverse(struct characterisation *job, const struct inverse_model *model)
{
    static const struct {
        const char *name;
        double cuff_mmhg;
    } states[] = {{"artery open", 0}, {"at its softest", 92}, {"shut", 180}};
    struct chart *chart =
        step_chart(job->step, "From head to arm, at 100 mmHg", "Hz", "gain, dB", false);
    size_t shown = 1;
    if (model->artery_measured)
        shown = COUNT_OF(states);
    for (size_t s = 0; s < shown; s++) {
        struct operating_point point =
            inverse_linearise(model, MOTOR_RATED_MMHG, states[s].cuff_mmhg);
        double hz[CHART_POINTS], gain_db[CHART_POINTS];
        double steady = cabs(inverse_response(&point, 0));
        for (size_t i = 0; i < CHART_POINTS; i++) {
            hz[i] = CHART_STEP_HZ * (double)(i + 1);
            gain_db[i] = 20 * log10(steady / cabs(inverse_response(&point, hz[i])));
        }
        chart_thinned_series(chart, SERIES_LINE, states[s].name, hz, 0, gain_db, CHART_POINTS);
    }
}

static void report_inverse(struct characterisation *job)
{
    const struct pump_study *study = &job->study;
    struct step *step = job->step;
    step_word(step, "control_sensor", "The loop plays to the sensor",
              channel_labels[study->model.sensor]);
    step_value(step, "model_residual", "What the controller's model leaves of its own data, RMS",
               study->fitted_mmhg, NAN, "mmHg");
    step_value(step, "model_fresh_residual", "What it leaves of fresh data, RMS",
               study->trial.misfit_mmhg, NAN, "mmHg");
    step_value(step, "trial_error", "Error on trial pulses, RMS", study->trial.error_mmhg, NAN,
               "mmHg");
    plot_inverse(job, &study->model.inverse);
    find_reach(job, &study->model);
}

bool characterise_pump_model(struct characterisation *job, uint64_t seed, bool sweeps,
                             struct error *error)
{
    struct pump_study *study = &job->study;
    *study = (struct pump_study){0};
    const struct cuff_model *cuff = NULL;
    if (sweeps)
        cuff = &job->models.cuff;
    bool studied = study_chirps(job->bench, seed, study, error);
    if (studied)
        studied = study_pulses(job->bench, seed, cuff, study, error);
    pump_study_free(study);
    if (!studied)
        return false;
    phantom_put_pump(job->draft, &study->model);
    return draft_adopt_models(job, error);
}

bool characterise_pump(struct characterisation *job, struct error *error)
{
    if (session_has_step(&job->session, STEP_CALIBRATION)) {
        // The first model was made before the sensors were calibrated.
        bool sweeps = job->study.model.inverse.artery_measured;
        if (!characterise_pump_model(job, acquire_seed(job), sweeps, error))
            return false;
    }
    struct pump_study chirps;
    if (!acquire_chirps(job, &chirps, error))
        return false;

    const struct lumped_model *model = &chirps.lumped.model;
    double ceiling = lumped_pressure(model, 1) + job->bench->capture.zero.resting_mmhg;
    // The residual is scaled up from the rated pressure.
    double ceiling_sd = model->residual_mmhg * ceiling / MOTOR_RATED_MMHG;
    step_value(job->step, "pump_full_duty_mmhg", "Pressure at full duty", ceiling,
               uncertainty_of(ceiling, ceiling_sd, FULL_DUTY_ERROR), "mmHg");
    if (!step_check(job->step, "Pressure at full duty, mmHg", ceiling, AT_LEAST, NEEDED_MMHG, 0))
        step_note(job->step, "The pump is too weak for hypertensive subjects; narrow the "
                             "bypass, or raise the supply's voltage.");
    if (chirps.lumped.describes_bench)
        pump_lumped_report(job, &chirps.lumped);
    else
        step_note(job->step, "A motor and two resonances do not describe this bench, so none "
                             "are reported, and phantom.yaml has no circuit for a twin. The "
                             "controller does not need them.");
    step_value(job->step, "pump_residual", "Residual of a motor and two resonances, RMS",
               model->residual_mmhg, NAN, "mmHg");
    pump_lumped_plot(job, &chirps.lumped);
    report_inverse(job);
    return true;
}
