// The catheter's natural frequency and damping.
#include "common/rounding.h"
#include "common/series.h"
#include "rig/characterise/survey.h"

#define HIGHEST_SEEN_HZ 100.0 // twice the probe's band; a faster resonance leaves no trace in it
#define MOST_DOUBT_SHARE 0.25 // of the frequency, at 95 %
// What is left on twins with known parameters, beyond the fits' standard errors.
#define FREQUENCY_ERROR 0.002
#define DAMPING_ERROR 0.006
#define INDIRECT_FREQUENCY_ERROR 0.02
#define INDIRECT_DAMPING_ERROR 0.05

static void report_mode(struct survey *survey, struct mode mode, struct mode doubt)
{
    struct step *step = survey->step;
    if (mode.natural_hz > HIGHEST_SEEN_HZ) {
        step_note(step,
                  "The catheter shows no resonance below %g Hz, as a sensor at its tip would. Its "
                  "readings need no correction.",
                  HIGHEST_SEEN_HZ);
        return;
    }
    step_value(step, "catheter_natural_hz", "Natural frequency", mode.natural_hz, doubt.natural_hz,
               "Hz");
    step_value(step, "catheter_damping", "Damping", mode.damping, doubt.damping, "");
    survey->catheter.natural_hz = round_as_stored(clamp(mode.natural_hz, 3, 300));
    survey->catheter.damping = round_as_stored(clamp(mode.damping, 0.02, 3));
    survey_set(survey, "catheter", "natural_hz", survey->catheter.natural_hz);
    survey_set(survey, "catheter", "damping", survey->catheter.damping);
    if (catheter_shows_bubble(mode)) {
        const char *warning =
            pool_printf(step->pool,
                        "the catheter's %.1f Hz and damping of %.2f are the signs of "
                        "an air bubble; flush the line, and measure again",
                        mode.natural_hz, mode.damping);
        step_note(step, "Warning: %s.", warning);
        texts_add(step->pool, &survey->record->warnings, "%s", warning);
    }
}

static void against_proximal(struct survey *survey, const struct catheter_fit *fit)
{
    const struct capture *capture = &survey->bench->capture;
    struct span span = capture_phases(capture, PHASE_SETTLE, PHASE_SETTLE);
    double *fitted = series_new(span_length(span));
    catheter_simulate(fit, capture->traces[CHANNEL_PROXIMAL] + span.from, span_length(span),
                      fitted);
    survey_plot_fit(survey, "The catheter, and the proximal sensor through the fitted dynamics",
                    capture->traces[CHANNEL_CATHETER] + span.from, fitted, span_length(span));
    free(fitted);
    if (!step_check(survey->step, "Catheters that follow the proximal sensor", fit->plausible,
                    AT_LEAST, 1, 0)) {
        step_note(survey->step,
                  "The catheter is not the proximal sensor's pressure behind one resonance. Flush "
                  "it, check both sensors' per_v, and mount the proximal one at the arm's inlet.");
        return;
    }
    struct mode doubt = {
        uncertainty_of(fit->mode.natural_hz, fit->mode_sd.natural_hz, FREQUENCY_ERROR),
        uncertainty_of(fit->mode.damping, fit->mode_sd.damping, DAMPING_ERROR)};
    report_mode(survey, fit->mode, doubt);
}

// The pump's probe shows two resonances, but not whose they are.
static void from_pump_alone(struct survey *survey, const struct lumped_fit *fit)
{
    struct mode mode = fit->model.modes[1], sd = fit->sd.modes[1];
    struct mode doubt = {uncertainty_of(mode.natural_hz, sd.natural_hz, INDIRECT_FREQUENCY_ERROR),
                         uncertainty_of(mode.damping, sd.damping, INDIRECT_DAMPING_ERROR)};
    if (!fit->describes_bench || !(doubt.natural_hz <= MOST_DOUBT_SHARE * mode.natural_hz)) {
        step_note(survey->step,
                  "With no proximal sensor, the catheter cannot be told from this circuit, and its "
                  "readings stay uncorrected. Add that sensor, or make a fast-flush test and state "
                  "the result under daq.catheter.");
        return;
    }
    step_note(survey->step, "With no proximal sensor, the faster of the two resonances is taken to "
                            "be the catheter's. Confirm it with a fast-flush test.");
    report_mode(survey, mode, doubt);
}

bool survey_catheter(struct survey *survey, struct error *error)
{
    struct pump_study study;
    if (!survey_chirp(survey, &study, error))
        return false;
    if (survey->bench->capture.traces[CHANNEL_PROXIMAL])
        against_proximal(survey, &study.catheter);
    else
        from_pump_alone(survey, &study.lumped);
    return true;
}
