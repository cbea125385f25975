// The pump's map, the circuit's resonance, and what the bench can play.
#include "common/fit.h"
#include "common/memory.h"
#include "common/series.h"
#include "common/units.h"
#include "pump/probe.h"
#include "pump/reach.h"
#include "rig/characterise/survey.h"

#define REACH_DBP_MMHG 60.0
#define REACH_MMHG 0.5
#define NEEDED_MMHG 200.0
// What is left on twins with known parameters, beyond the fits' standard errors.
#define FREQUENCY_ERROR 0.002
#define DAMPING_ERROR 0.006
// A residual above a quiet sensor's noise widens them by a rule of thumb.
#define NOISE_MMHG 0.15
#define UNLIKE_SHARE_PER_MMHG 0.15
// No sensor sees flow, current or speed, so a twin is given round figures for their scales.
#define ASSUMED_SUPPLY_V 12.0
#define ASSUMED_WINDING_OHM 1.0
#define ASSUMED_WINDING_H 5e-4
#define ASSUMED_KE_V_S 0.02
#define ASSUMED_BYPASS_MMHG_S_ML 1.0
#define ASSUMED_ARTERY_MMHG_S_ML 20.0
enum { CHART_POINTS = 48 };

static struct span probe_span(const struct survey *survey)
{
    struct span span = capture_phases(&survey->bench->capture, PHASE_SETTLE, PHASE_SETTLE);
    span.to -= PROBE_HARD_TICKS; // which the lumped model is not fitted to
    return span;
}

static const double *probed(const struct survey *survey, size_t trace)
{
    const double *values = survey->bench->capture.traces[trace];
    return values ? values + probe_span(survey).from : NULL;
}

// The measured points are the fit's response times the ratio of the two signals' spectra.
static void plot_model(struct survey *survey, const struct lumped_fit *fit)
{
    const struct lumped_model *model = &fit->model;
    size_t count = span_length(probe_span(survey));
    const double *catheter = probed(survey, CHANNEL_CATHETER);
    double *fitted = series_new(count), x[CHART_POINTS], y[CHART_POINTS], measured[CHART_POINTS];
    double resting_mmhg = survey->bench->capture.zero.resting_mmhg;
    lumped_simulate(model, probed(survey, TRACE_DUTY), count, fitted);
    for (size_t i = 0; i < count; i++)
        fitted[i] += resting_mmhg;
    for (size_t i = 0; i < CHART_POINTS; i++)
        y[i] = resting_mmhg + lumped_pressure(model, x[i] = survey->bench->bridge.max_duty *
                                                            (double)i / (CHART_POINTS - 1));
    chart_thinned_series(
        step_chart(survey->step, "Pump map", "duty", "steady pressure, mmHg", false), SERIES_LINE,
        NULL, x, 0, y, CHART_POINTS);
    if (!fit->describes_bench) {
        free(fitted);
        return;
    }
    for (size_t i = 0; i < CHART_POINTS; i++) {
        y[i] = 20 * log10(cabs(lumped_duty_response(model, 100, x[i] = 1 + 0.8 * (double)i)));
        double seen = 0, expected = 0;
        for (int side = -2; side <= 2; side++) {
            seen += square(cabs(tone_of(catheter, count, x[i] + 0.15 * side)));
            expected += square(cabs(tone_of(fitted, count, x[i] + 0.15 * side)));
        }
        measured[i] = y[i] + 10 * log10(seen / expected);
    }
    struct chart *chart =
        step_chart(survey->step, "From duty to catheter, at 100 mmHg", "Hz", "gain, dB", false);
    chart_thinned_series(chart, SERIES_POINTS, "measured", x, 0, measured, CHART_POINTS);
    chart_thinned_series(chart, SERIES_LINE, "fit", x, 0, y, CHART_POINTS);
    survey_plot_fit(survey, "The probe", catheter, fitted, count);
    free(fitted);
}

static void find_reach(struct survey *survey, const struct pump_model *model)
{
    static const double rates[] = {40, 60, 80, 100, 120, 140, 160, 180, 200};
    const struct bridge_settings *bridge = &survey->bench->bridge;
    double ceiling = inverse_steady_pressure(&model->inverse, bridge->max_duty),
           highest[COUNT_OF(rates)];
    for (size_t i = 0; i < COUNT_OF(rates); i++) {
        double low = REACH_DBP_MMHG,
               high = fmax(fmin(ceiling, survey->rig.limits.line_mmhg - 15), low + 1);
        while (high - low > 1) {
            double sbp = (low + high) / 2;
            struct waveform waveform =
                waveform_synthesise(&(struct pulse){sbp, REACH_DBP_MMHG, rates[i], 0.36}, 0);
            if (reach_of(&waveform, model, bridge).rmse <= REACH_MMHG)
                low = sbp;
            else
                high = sbp;
            waveform_free(&waveform);
        }
        highest[i] = floor(low);
    }
    struct chart *chart =
        step_chart(survey->step,
                   "With the cuff empty: the highest SBP over a DBP of 60 that the pump can follow",
                   "pulse rate, bpm", "SBP, mmHg", true);
    chart_thinned_series(chart, SERIES_LINE, NULL, rates, 0, highest, COUNT_OF(rates));
    chart_rule(chart, ALONG_Y, REACH_DBP_MMHG, false, "DBP");
    step_note(survey->step,
              "The highest SBP allows %g mmHg RMS for the pump's own limits, and stays within the "
              "rig's. Under a cuff, an artery that loads the pump can lower it far.",
              REACH_MMHG);
    step_value(survey->step, "highest_sbp_at_60_bpm", "Highest SBP over 60, cuff empty, at 60 bpm",
               highest[1], NAN, "mmHg");
    step_value(survey->step, "highest_sbp_at_200_bpm",
               "Highest SBP over 60, cuff empty, at 200 bpm", highest[COUNT_OF(rates) - 1], NAN,
               "mmHg");
}

// The drop from the pump's sensor to the arm's goes as the flow, q = C dp/dt + p / R, so it gives
// R C. Returns the share of the damping that is then left for the series resistance, or NaN.
static double series_rate_per_s(const struct survey *survey, struct mode circuit)
{
    const double *pump = probed(survey, CHANNEL_PUMP), *proximal = probed(survey, CHANNEL_PROXIMAL);
    size_t count = span_length(probe_span(survey));
    if (!pump || !proximal)
        return NAN;
    double *line = series_copy(proximal, count), *slope = series_new(count),
           *drop = series_new(count), parts[2] = {0};
    for (size_t i = 0; i < count; i++)
        drop[i] = pump[i] - proximal[i];
    filter_lowpass(line, count, 12, TICK_HZ);
    filter_lowpass(drop, count, 12, TICK_HZ);
    for (size_t i = 1; i + 1 < count; i++)
        slope[i] = (line[i + 1] - line[i - 1]) * TICK_HZ / 2;
    fit_linear((const double *[]){line, slope}, 2, drop, NULL, count, 0, parts);
    free(line);
    free(slope);
    free(drop);
    double total = 2 * circuit.damping * TWO_PI * circuit.natural_hz,
           rate = total - parts[0] / parts[1];
    return parts[0] > 0 && parts[1] > 0 && rate > 0 && rate < 0.5 * total ? rate : NAN;
}

// Finds motor and circuit values that behave as the lumped model does.
static void describe_to_twin(struct survey *survey, const struct lumped_model *model,
                             struct mode circuit)
{
    double w = TWO_PI * circuit.natural_hz, total = 2 * circuit.damping * w,
           series_rate = series_rate_per_s(survey, circuit);
    if (isnan(series_rate)) {
        step_note(survey->step,
                  "Without matched sensors at the pump and the arm, the damping cannot be split "
                  "between the series resistance and the bypass; all is taken to be the bypass's.");
        series_rate = 0;
    }
    double conductance = 1 / ASSUMED_BYPASS_MMHG_S_ML + 1 / ASSUMED_ARTERY_MMHG_S_ML;
    double compliance = conductance / (total - series_rate),
           inertance = 1 / (compliance *
                            fmax(square(w) - series_rate * (total - series_rate), 0.1 * square(w)));
    double speed = model->motor.linear * ASSUMED_SUPPLY_V / ASSUMED_KE_V_S,
           torque = ASSUMED_SUPPLY_V * ASSUMED_KE_V_S / ASSUMED_WINDING_OHM;
    survey_assume(survey, "motor", "supply_v", ASSUMED_SUPPLY_V);
    survey_assume(survey, "motor", "resistance_ohm", ASSUMED_WINDING_OHM);
    survey_assume(survey, "motor", "inductance_h", ASSUMED_WINDING_H);
    survey_assume(survey, "motor", "ke_v_s", ASSUMED_KE_V_S);
    survey_set(survey, "motor", "inertia_kg_m2",
               clamp(model->motor.inertia_s * torque / speed, 1e-6, 1e-2));
    survey_set(survey, "motor", "load_nm_s2",
               clamp(model->motor.quadratic * torque / square(speed), 0, 1e-4));
    survey_set(survey, "motor", "friction_nm", clamp(model->motor.dead_band * torque, 0, 1));
    settings_put_count(settings_section(survey->phantom, "motor"), "pwm_steps",
                       larger(survey->bench->bridge.steps, 16));
    survey_assume(survey, "circuit", "bypass_mmhg_s_ml", ASSUMED_BYPASS_MMHG_S_ML);
    survey_assume(survey, "circuit", "artery_mmhg_s_ml", ASSUMED_ARTERY_MMHG_S_ML);
    survey_set(survey, "circuit", "head_mmhg_s2",
               clamp((1 + series_rate * inertance * conductance) / square(speed), 1e-5, 0.1));
    survey_set(survey, "circuit", "series_mmhg_s_ml", clamp(series_rate * inertance, 0, 10));
    survey_set(survey, "circuit", "inertance_mmhg_s2_ml", clamp(inertance, 1e-4, 1));
    survey_set(survey, "circuit", "compliance_ml_mmhg", clamp(compliance, 1e-3, 1));
    survey_set(survey, "sensors", "delay_ms",
               clamp(1000 * (model->delay_s - ASSUMED_WINDING_H / ASSUMED_WINDING_OHM), 0, 50));
    step_note(survey->step, "Pressure sensors determine the pump's map, its lag, the resonance and "
                            "the damping. They cannot give flow, current or speed a scale, so "
                            "phantom.yaml takes the supply, the winding and the bypass as assumed, "
                            "and sets the other motor and circuit values to behave as measured.");
}

static void report_lumped(struct survey *survey, const struct lumped_fit *to_catheter)
{
    // The proximal sensor sees the circuit without the catheter.
    const double *proximal = probed(survey, CHANNEL_PROXIMAL);
    struct lumped_fit circuit = {0};
    if (proximal)
        circuit = lumped_fit(probed(survey, TRACE_DUTY), proximal, span_length(probe_span(survey)),
                             FIT_BEST);
    if (!circuit.describes_bench) {
        step_note(survey->step,
                  "Without a proximal sensor that fits, the circuit's resonance cannot be told "
                  "from the catheter's. The slower is taken to be the circuit's.");
        circuit = *to_catheter;
    }
    const struct lumped_model *model = &to_catheter->model, *sd = &to_catheter->sd;
    const struct motor *motor = &model->motor;
    struct mode mode = circuit.model.modes[0], mode_sd = circuit.sd.modes[0];
    double lag_ms = 1000 * motor->inertia_s / (motor->linear + 20 * motor->quadratic);
    // Where the two resonances leave more than noise, the truth can be that much further off.
    double unlike = UNLIKE_SHARE_PER_MMHG * fmax(circuit.model.residual_mmhg - NOISE_MMHG, 0);
    struct step *step = survey->step;
    step_value(step, "pump_dead_band", "Dead band", motor->dead_band,
               uncertainty_of(1, sd->motor.dead_band, 0.003 + unlike / 5), "duty");
    step_value(
        step, "motor_lag_ms", "The motor's lag at 100 mmHg", lag_ms,
        uncertainty_of(lag_ms, lag_ms * sd->motor.inertia_s / motor->inertia_s, 0.02 + unlike),
        "ms");
    step_value(step, "circuit_natural_hz", "The circuit's resonance", mode.natural_hz,
               uncertainty_of(mode.natural_hz, mode_sd.natural_hz, FREQUENCY_ERROR + unlike / 2),
               "Hz");
    step_value(step, "circuit_damping", "Its damping", mode.damping,
               uncertainty_of(mode.damping, mode_sd.damping, DAMPING_ERROR + unlike), "");
    step_value(step, "delay_ms", "Delay from duty to reading", 1000 * model->delay_s,
               uncertainty_of(1, 1000 * sd->delay_s, 0.2 + 10 * unlike), "ms");
    describe_to_twin(survey, model, mode);
}

// From the head that the motor makes to the arm, at 100 mmHg.
static void plot_inverse(struct survey *survey, const struct inverse_model *model)
{
    static const struct {
        const char *name;
        double cuff_mmhg;
    } states[] = {{"artery open", 0}, {"at its softest", 92}, {"shut", 180}};
    struct chart *chart =
        step_chart(survey->step, "From head to arm, at 100 mmHg", "Hz", "gain, dB", false);
    for (size_t s = 0; s < (model->artery_measured ? COUNT_OF(states) : 1); s++) {
        struct operating_point point = inverse_linearise(model, 100, states[s].cuff_mmhg);
        double hz[CHART_POINTS], gain_db[CHART_POINTS], steady = cabs(inverse_response(&point, 0));
        for (size_t i = 0; i < CHART_POINTS; i++) {
            hz[i] = 0.3 * (double)(i + 1);
            gain_db[i] = 20 * log10(steady / cabs(inverse_response(&point, hz[i])));
        }
        chart_thinned_series(chart, SERIES_LINE, states[s].name, hz, 0, gain_db, CHART_POINTS);
    }
}

static void report_inverse(struct survey *survey)
{
    const struct pump_study *study = &survey->study;
    struct step *step = survey->step;
    step_word(step, "control_sensor", "The loop plays to the sensor",
              channel_labels[study->model.sensor]);
    step_value(step, "model_residual", "What the controller's model leaves of its own data, RMS",
               study->fitted_mmhg, NAN, "mmHg");
    step_value(step, "model_fresh_residual", "What it leaves of fresh data, RMS",
               study->trial.misfit_mmhg, NAN, "mmHg");
    step_value(step, "trial_error", "Error on trial pulses, RMS", study->trial.error_mmhg, NAN,
               "mmHg");
    plot_inverse(survey, &study->model.inverse);
    find_reach(survey, &study->model);
}

bool survey_pump(struct survey *survey, struct error *error)
{
    // The first model was made before the sensors were calibrated.
    if (survey->session.steps & 1U << STEP_CALIBRATION &&
        !survey_study_pump(survey, survey_seed(survey), survey->study.model.inverse.artery_measured,
                           error))
        return false;
    struct pump_study chirps;
    if (!survey_chirp(survey, &chirps, error))
        return false;

    const struct lumped_model *model = &chirps.lumped.model;
    double ceiling = lumped_pressure(model, 1) + survey->bench->capture.zero.resting_mmhg;
    step_value(survey->step, "pump_full_duty_mmhg", "Pressure at full duty", ceiling,
               uncertainty_of(ceiling, model->residual_mmhg * ceiling / 100, 0.01), "mmHg");
    if (!step_check(survey->step, "Pressure at full duty, mmHg", ceiling, AT_LEAST, NEEDED_MMHG, 0))
        step_note(survey->step, "The pump is too weak for hypertensive subjects; narrow the "
                                "bypass, or raise the supply's voltage.");
    if (chirps.lumped.describes_bench)
        report_lumped(survey, &chirps.lumped);
    else
        step_note(survey->step, "A motor and two resonances do not describe this bench, so none "
                                "are reported, and phantom.yaml has no circuit for a twin. The "
                                "controller does not need them.");
    step_value(survey->step, "pump_residual", "Residual of a motor and two resonances, RMS",
               model->residual_mmhg, NAN, "mmHg");
    plot_model(survey, &chirps.lumped);
    report_inverse(survey);
    return true;
}
