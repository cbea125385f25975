// Sweeps the cuff over three pulses, and looks for a peak in each envelope.
#include "rig/characterise/envelope.h"

#include "common/beats.h"
#include "common/memory.h"
#include "common/series.h"
#include "common/units.h"
#include "estimator/signal/oscillogram.h"
#include "rig/bench/identification.h"
#include "rig/characterise/acquire.h"
#include "rig/characterise/draft.h"

#define BOTTOM_MMHG 25.0     // of the sweep
#define BEAT_BAND_HZ 30.0    // to which the line is filtered before its beats are measured
#define LEAST_PEAK_MMHG 0.25 // the built-in estimators give up at 0.15
#define HUMAN_PEAK_MMHG 0.5  // a smaller peak earns a note
// The uncertainties that are stated.
#define SIZE_UNCERTAINTY_SHARE 0.02
#define PLACE_UNCERTAINTY_MMHG 2.0
#define RATIO_UNCERTAINTY 0.02

static const struct pulse pulses[] = {
    {.sbp = 100, .dbp = 60, .pulse_bpm = 72, .shape_index = 0.36},
    {.sbp = 120, .dbp = 80, .pulse_bpm = 72, .shape_index = 0.36},
    {.sbp = 160, .dbp = 100, .pulse_bpm = 72, .shape_index = 0.36},
};

// The line's true pressures over the last sweep.
static struct beat_summary swept_beats(const struct characterisation *job)
{
    const struct capture *capture = &job->bench->capture;
    struct span sweep = capture_phases(capture, PHASE_SWEEP, PHASE_SWEEP);
    double *line = acquired_line_pressure(job);
    filter_lowpass(line, capture->count, BEAT_BAND_HZ, TICK_HZ);
    struct beat_summary beats = beats_summary_of(line + sweep.from, span_length(sweep), TICK_HZ);
    free(line);
    return beats;
}

static void plot_envelope(struct chart *chart, const char *name, const struct envelope *envelope)
{
    double mmhg[ENVELOPE_MOST_MMHG + 1];
    for (int at = envelope->low; at <= envelope->high; at++)
        mmhg[at] = at;
    size_t count = (size_t)envelope->high - (size_t)envelope->low + 1;
    chart_thinned_series(chart, SERIES_LINE, name, mmhg + envelope->low, 0,
                         envelope->at + envelope->low, count);
}

// One of a pulse's values, whose key gets the pulse's SBP and whose label gets its name.
static void report(struct step *step, const struct pulse *pulse, const char *key, const char *label,
                   double value, double uncertainty, const char *unit)
{
    char full_key[64], full_label[80];
    snprintf(full_key, sizeof full_key, "envelope_%g_%s", pulse->sbp, key);
    snprintf(full_label, sizeof full_label, "%g/%g: %s", pulse->sbp, pulse->dbp, label);
    step_value(step, full_key, full_label, value, uncertainty, unit);
}

// Returns the envelope's peak in mmHg, or 0 if it has none.
static double measure_envelope(struct characterisation *job, struct chart *chart,
                               const struct pulse *pulse)
{
    struct step *step = job->step;
    const struct capture *capture = &job->bench->capture;
    struct oscillogram *gram =
        oscillogram_new(capture->traces[CHANNEL_CUFF], capture->count, TICK_HZ);
    const struct envelope *envelope = &gram->envelope;
    char name[32];
    snprintf(name, sizeof name, "%g/%g", pulse->sbp, pulse->dbp);
    plot_envelope(chart, name, envelope);

    double peak = envelope->peak;
    report(step, pulse, "peak", "largest oscillation", peak, SIZE_UNCERTAINTY_SHARE * peak, "mmHg");
    if (gram->refused) {
        step_note(step, "At %s: %s.", name, gram->refused);
        oscillogram_free(gram);
        return 0;
    }
    struct beat_summary beats = swept_beats(job);
    report(step, pulse, "peak_at", "at a cuff pressure of", envelope->peak_mmhg,
           PLACE_UNCERTAINTY_MMHG, "mmHg");
    report(step, pulse, "systolic_ratio", "true systolic ratio",
           envelope_value(envelope, beats.sbp) / peak, RATIO_UNCERTAINTY, "");
    report(step, pulse, "diastolic_ratio", "true diastolic ratio",
           envelope_value(envelope, beats.dbp) / peak, RATIO_UNCERTAINTY, "");
    oscillogram_free(gram);
    return peak;
}

// What a virtual artery needs to know of a phantom whose own artery cannot be read.
static bool measure_tube(struct characterisation *job, struct error *error)
{
    struct tube_model tube;
    if (!identify_tube(job->bench, acquire_seed(job), &job->models, &tube, error))
        return false;
    if (!acquire_keep(job, error))
        return false;
    step_value(job->step, "tube_gain", "Share of the tube's pulse that reaches the cuff", tube.gain,
               SIZE_UNCERTAINTY_SHARE * tube.gain, "");
    step_note(job->step, "A virtual artery can still make this phantom readable; what it needs "
                         "is stored in phantom.yaml.");
    phantom_put_tube(job->draft, &tube);
    return draft_adopt_models(job, error);
}

bool characterise_envelope(struct characterisation *job, struct error *error)
{
    struct step *step = job->step;
    // The step has no other chart, so this pointer stays good.
    struct chart *chart =
        step_chart(step, "Envelopes", "cuff pressure, mmHg", "pulse size, mmHg", true);
    size_t played = COUNT_OF(pulses);
    size_t peaked = 0;
    double smallest_mmhg = INFINITY;
    for (size_t i = 0; i < played; i++) {
        if (!acquire_sweep(job, pulses[i], BOTTOM_MMHG, (struct acquisition){0}, error))
            return false;
        double peak_mmhg = measure_envelope(job, chart, &pulses[i]);
        if (peak_mmhg > 0)
            peaked++;
        smallest_mmhg = fmin(smallest_mmhg, peak_mmhg);
    }
    job->judged = true;
    job->readable =
        step_check(step, ENVELOPE_PEAK_CHECK, (double)peaked, AT_LEAST, (double)played, 0);
    if (!job->readable)
        return measure_tube(job, error);
    step_check(step, "Smallest peak, mmHg", smallest_mmhg, AT_LEAST, LEAST_PEAK_MMHG, 2);
    if (smallest_mmhg < HUMAN_PEAK_MMHG)
        step_note(step, "The oscillations are smaller than a person's, and a finished monitor may "
                        "refuse them; use a wider artery or a smaller cuff.");
    return true;
}
