// Reports and charts the lumped model that the chirps gave.
#include "rig/characterise/pump_lumped.h"

#include "common/fit.h"
#include "common/memory.h"
#include "common/series.h"
#include "common/units.h"
#include "pump/probe.h"
#include "rig/characterise/plot_fit.h"
#include "rig/characterise/pump_parts.h"
#include "rig/characterise/tone.h"
#include "rig/characterise/uncertainty.h"

// What is left on twins with known parameters, beyond the fits' standard errors.
#define FREQUENCY_ERROR 0.002
#define DAMPING_ERROR 0.006
// What is allowed for the method in the other values.
#define DEAD_BAND_ERROR 0.003 // of duty
#define LAG_ERROR 0.02        // as a share
#define DELAY_ERROR_MS 0.2
// A residual above a quiet sensor's noise widens them by a rule of thumb.
#define NOISE_MMHG 0.15
#define UNLIKE_SHARE_PER_MMHG 0.15
#define FLOW_BAND_HZ 12.0     // to which the pressures are filtered before a slope is taken
#define MOST_SERIES_SHARE 0.5 // of the damping; a larger result is not believed
// The chart of the response. Each measured point pools the power at five neighbouring frequencies.
#define CHART_FIRST_HZ 1.0
#define CHART_STEP_HZ 0.8
#define NEIGHBOUR_HZ 0.15
enum { CHART_POINTS = 48, NEIGHBOURS_EACH_SIDE = 2 };

static struct span probe_span(const struct characterisation *job)
{
    struct span span = capture_phases(&job->bench->capture, PHASE_SETTLE, PHASE_SETTLE);
    span.to -= PROBE_HARD_TICKS; // which the lumped model is not fitted to
    return span;
}

static const double *probed(const struct characterisation *job, size_t trace)
{
    const double *values = job->bench->capture.traces[trace];
    if (!values)
        return NULL;
    return values + probe_span(job).from;
}

// ---- Charts ----

static void plot_map(struct characterisation *job, const struct lumped_model *model)
{
    double duty[CHART_POINTS], mmhg[CHART_POINTS];
    for (size_t i = 0; i < CHART_POINTS; i++) {
        duty[i] = job->bench->bridge.max_duty * (double)i / (CHART_POINTS - 1);
        mmhg[i] = job->bench->capture.zero.resting_mmhg + lumped_pressure(model, duty[i]);
    }
    struct chart *chart = step_chart(job->step, "Pump map", "duty", "steady pressure, mmHg", false);
    chart_thinned_series(chart, SERIES_LINE, NULL, duty, 0, mmhg, CHART_POINTS);
}

static double power_near(const double *values, size_t count, double hz)
{
    double power = 0;
    for (int side = -NEIGHBOURS_EACH_SIDE; side <= NEIGHBOURS_EACH_SIDE; side++)
        power += square(cabs(tone_of(values, count, hz + NEIGHBOUR_HZ * side)));
    return power;
}

// The measured points are the fit's response times the ratio of the two signals' spectra.
static void plot_response(struct step *step, const struct lumped_model *model,
                          const double *catheter, const double *fitted, size_t count)
{
    double hz[CHART_POINTS], fit_db[CHART_POINTS], measured_db[CHART_POINTS];
    for (size_t i = 0; i < CHART_POINTS; i++) {
        hz[i] = CHART_FIRST_HZ + CHART_STEP_HZ * (double)i;
        fit_db[i] = 20 * log10(cabs(lumped_duty_response(model, MOTOR_RATED_MMHG, hz[i])));
        double power_ratio = power_near(catheter, count, hz[i]) / power_near(fitted, count, hz[i]);
        measured_db[i] = fit_db[i] + 10 * log10(power_ratio);
    }
    struct chart *chart =
        step_chart(step, "From duty to catheter, at 100 mmHg", "Hz", "gain, dB", false);
    chart_thinned_series(chart, SERIES_POINTS, "measured", hz, 0, measured_db, CHART_POINTS);
    chart_thinned_series(chart, SERIES_LINE, "fit", hz, 0, fit_db, CHART_POINTS);
}

void pump_lumped_plot(struct characterisation *job, const struct lumped_fit *fit)
{
    plot_map(job, &fit->model);
    if (!fit->describes_bench)
        return;
    size_t count = span_length(probe_span(job));
    const double *catheter = probed(job, CHANNEL_CATHETER);
    double *fitted = series_new(count);
    lumped_simulate(&fit->model, probed(job, TRACE_DUTY), count, fitted);
    for (size_t i = 0; i < count; i++)
        fitted[i] += job->bench->capture.zero.resting_mmhg;
    plot_response(job->step, &fit->model, catheter, fitted, count);
    plot_fit(job->step, "The probe", catheter, fitted, count);
    free(fitted);
}

// ---- Values ----

// The drop from the pump's sensor to the arm's goes as the flow, q = G p + C dp/dt, so a fit of
//   drop = by_pressure p + by_slope dp/dt
// gives G / C. What that leaves of the damping belongs to the series resistance:
//   R / L = 2 damping w - G / C   [1/s]
// NaN if a sensor is missing, or the result is implausible.
static double series_rate_per_s(const struct characterisation *job, struct mode circuit)
{
    const double *pump = probed(job, CHANNEL_PUMP);
    const double *proximal = probed(job, CHANNEL_PROXIMAL);
    if (!pump || !proximal)
        return NAN;
    size_t count = span_length(probe_span(job));
    double *line = series_copy(proximal, count);
    double *slope = series_new(count);
    double *drop = series_new(count);
    double parts[2] = {0};
    for (size_t i = 0; i < count; i++)
        drop[i] = pump[i] - proximal[i];
    filter_lowpass(line, count, FLOW_BAND_HZ, TICK_HZ);
    filter_lowpass(drop, count, FLOW_BAND_HZ, TICK_HZ);
    for (size_t i = 1; i + 1 < count; i++)
        slope[i] = (line[i + 1] - line[i - 1]) * TICK_HZ / 2;
    fit_linear((const double *[]){line, slope}, 2, drop, NULL, count, 0, parts);
    free(line);
    free(slope);
    free(drop);

    double by_pressure = parts[0];
    double by_slope = parts[1];
    double total = 2 * circuit.damping * TWO_PI * circuit.natural_hz;
    double rate = total - by_pressure / by_slope;
    bool physical = by_pressure > 0 && by_slope > 0 && rate > 0;
    if (physical && rate < MOST_SERIES_SHARE * total)
        return rate;
    return NAN;
}

void pump_lumped_report(struct characterisation *job, const struct lumped_fit *to_catheter)
{
    // The proximal sensor sees the circuit without the catheter.
    const double *proximal = probed(job, CHANNEL_PROXIMAL);
    struct lumped_fit circuit = {0};
    if (proximal)
        circuit =
            lumped_fit(probed(job, TRACE_DUTY), proximal, span_length(probe_span(job)), FIT_BEST);
    if (!circuit.describes_bench) {
        step_note(job->step,
                  "Without a proximal sensor that fits, the circuit's resonance cannot be told "
                  "from the catheter's. The slower is taken to be the circuit's.");
        circuit = *to_catheter;
    }
    const struct lumped_model *model = &to_catheter->model;
    const struct lumped_model *sd = &to_catheter->sd;
    const struct motor *motor = &model->motor;
    struct mode mode = circuit.model.modes[0];
    struct mode mode_sd = circuit.sd.modes[0];
    // For small swings about a speed, lag = inertia / (linear + 2 quadratic speed).
    double lag_ms =
        1000 * motor->inertia_s / (motor->linear + 2 * MOTOR_RATED_SPEED * motor->quadratic);
    // Where the two resonances leave more than noise, the truth can be that much further off.
    // Each value takes its own multiple of this share.
    double unlike = UNLIKE_SHARE_PER_MMHG * fmax(circuit.model.residual_mmhg - NOISE_MMHG, 0);
    struct step *step = job->step;
    step_value(step, "pump_dead_band", "Dead band", motor->dead_band,
               uncertainty_absolute(sd->motor.dead_band, DEAD_BAND_ERROR + unlike / 5), "duty");
    step_value(
        step, "motor_lag_ms", "The motor's lag at 100 mmHg", lag_ms,
        uncertainty_of(lag_ms, lag_ms * sd->motor.inertia_s / motor->inertia_s, LAG_ERROR + unlike),
        "ms");
    step_value(step, "circuit_natural_hz", "The circuit's resonance", mode.natural_hz,
               uncertainty_of(mode.natural_hz, mode_sd.natural_hz, FREQUENCY_ERROR + unlike / 2),
               "Hz");
    step_value(step, "circuit_damping", "Its damping", mode.damping,
               uncertainty_of(mode.damping, mode_sd.damping, DAMPING_ERROR + unlike), "");
    step_value(step, "delay_ms", "Delay from duty to reading", 1000 * model->delay_s,
               uncertainty_absolute(1000 * sd->delay_s, DELAY_ERROR_MS + 10 * unlike), "ms");
    pump_parts_set(job, model, mode, series_rate_per_s(job, mode));
}
