// Finds the catheter's resonance: against the proximal sensor, or else from the pump alone.
#include "rig/characterise/catheter.h"

#include "common/rounding.h"
#include "common/series.h"
#include "rig/characterise/acquire.h"
#include "rig/characterise/bounds.h"
#include "rig/characterise/draft.h"
#include "rig/characterise/plot_fit.h"
#include "rig/characterise/uncertainty.h"

#define HIGHEST_SEEN_HZ 100.0 // twice the probe's band; a faster resonance leaves no trace in it
#define MOST_DOUBT_SHARE 0.25 // of the frequency, at 95 %
// What is left on twins with known parameters, beyond the fits' standard errors, as shares of
// the value. The indirect ones are for a rig with no proximal sensor.
#define FREQUENCY_ERROR 0.002
#define DAMPING_ERROR 0.006
#define INDIRECT_FREQUENCY_ERROR 0.02
#define INDIRECT_DAMPING_ERROR 0.05

static void report_mode(struct characterisation *job, struct mode mode, struct mode doubt)
{
    struct step *step = job->step;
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
    job->catheter.natural_hz =
        round_as_stored(bounded(mode.natural_hz, catheter_bounds.natural_hz));
    job->catheter.damping = round_as_stored(bounded(mode.damping, catheter_bounds.damping));
    draft_set(job, "catheter", "natural_hz", job->catheter.natural_hz);
    draft_set(job, "catheter", "damping", job->catheter.damping);
    if (catheter_shows_bubble(mode)) {
        const char *warning =
            pool_printf(step->pool,
                        "the catheter's %.1f Hz and damping of %.2f are the signs of "
                        "an air bubble; flush the line, and measure again",
                        mode.natural_hz, mode.damping);
        step_note(step, "Warning: %s.", warning);
        texts_add(step->pool, &job->record->warnings, "%s", warning);
    }
}

static void against_proximal(struct characterisation *job, const struct catheter_fit *fit)
{
    const struct capture *capture = &job->bench->capture;
    struct span span = capture_phases(capture, PHASE_SETTLE, PHASE_SETTLE);
    double *fitted = series_new(span_length(span));
    catheter_simulate(fit, capture->traces[CHANNEL_PROXIMAL] + span.from, span_length(span),
                      fitted);
    plot_fit(job->step, "The catheter, and the proximal sensor through the fitted dynamics",
             capture->traces[CHANNEL_CATHETER] + span.from, fitted, span_length(span));
    free(fitted);
    if (!step_check(job->step, "Catheters that follow the proximal sensor", fit->plausible,
                    AT_LEAST, 1, 0)) {
        step_note(job->step,
                  "The catheter is not the proximal sensor's pressure behind one resonance. Flush "
                  "it, check both sensors' per_v, and mount the proximal one at the arm's inlet.");
        return;
    }
    struct mode doubt = {
        .natural_hz =
            uncertainty_of(fit->mode.natural_hz, fit->mode_sd.natural_hz, FREQUENCY_ERROR),
        .damping = uncertainty_of(fit->mode.damping, fit->mode_sd.damping, DAMPING_ERROR),
    };
    report_mode(job, fit->mode, doubt);
}

// The pump's probe shows two resonances, but not whose they are.
static void from_pump_alone(struct characterisation *job, const struct lumped_fit *fit)
{
    struct mode mode = fit->model.modes[1]; // the faster
    struct mode sd = fit->sd.modes[1];
    struct mode doubt = {
        .natural_hz = uncertainty_of(mode.natural_hz, sd.natural_hz, INDIRECT_FREQUENCY_ERROR),
        .damping = uncertainty_of(mode.damping, sd.damping, INDIRECT_DAMPING_ERROR),
    };
    bool well_determined = doubt.natural_hz <= MOST_DOUBT_SHARE * mode.natural_hz;
    if (!fit->describes_bench || !well_determined) {
        step_note(job->step,
                  "With no proximal sensor, the catheter cannot be told from this circuit, and its "
                  "readings stay uncorrected. Add that sensor, or make a fast-flush test and state "
                  "the result under daq.catheter.");
        return;
    }
    step_note(job->step, "With no proximal sensor, the faster of the two resonances is taken to "
                         "be the catheter's. Confirm it with a fast-flush test.");
    report_mode(job, mode, doubt);
}

bool characterise_catheter(struct characterisation *job, struct error *error)
{
    struct pump_study study;
    if (!acquire_chirps(job, &study, error))
        return false;
    if (job->bench->capture.traces[CHANNEL_PROXIMAL])
        against_proximal(job, &study.catheter);
    else
        from_pump_alone(job, &study.lumped);
    return true;
}
