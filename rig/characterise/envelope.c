// Whether a device could read the phantom, and the piezo films' responses.
#include "common/beats.h"
#include "common/memory.h"
#include "common/series.h"
#include "common/units.h"
#include "estimator/signal/oscillogram.h"
#include "rig/bench/identification.h"
#include "rig/characterise/survey.h"

#include <string.h>

#define LEAST_PEAK_MMHG 0.25 // the built-in estimators give up at 0.15
#define HUMAN_PEAK_MMHG 0.5
#define MOTION_HZ 2.3
enum { HARMONICS = 5 };

static bool play_sweep(struct survey *survey, struct pulse pulse, struct acquisition acquisition,
                       struct error *error)
{
    struct waveform waveform = waveform_synthesise(&pulse, 0);
    struct segments segments =
        segments_for_profile(&(struct cuff_profile){PROFILE_DEFLATE, 3, 0, 200, 25}, MOTION_NONE);
    bool played = survey_play(survey, &waveform, &segments, acquisition, error);
    waveform_free(&waveform);
    return played;
}

// Returns the envelope's peak, or 0 if it has none.
static double measure_envelope(struct survey *survey, struct chart *chart, const char *name)
{
    const struct capture *capture = &survey->bench->capture;
    struct span sweep = capture_phases(capture, PHASE_SWEEP, PHASE_SWEEP);
    double *line = survey_line_pressure(survey), mmhg[ENVELOPE_MOST_MMHG + 1];
    filter_lowpass(line, capture->count, 30, TICK_HZ);
    struct beat_summary beats = beats_summary_of(line + sweep.from, span_length(sweep), TICK_HZ);
    struct oscillogram *gram =
        oscillogram_new(capture->traces[CHANNEL_CUFF], capture->count, TICK_HZ);
    const struct envelope *envelope = &gram->envelope;
    for (int at = envelope->low; at <= envelope->high; at++)
        mmhg[at] = at;
    chart_thinned_series(chart, SERIES_LINE, name, mmhg + envelope->low, 0,
                         envelope->at + envelope->low,
                         (size_t)envelope->high - (size_t)envelope->low + 1);
    const struct {
        const char *key, *label, *unit;
        double value, uncertainty;
    } values[] = {
        {"peak", "largest oscillation", "mmHg", envelope->peak, 0.02 * envelope->peak},
        {"peak_at", "at a cuff pressure of", "mmHg", envelope->peak_mmhg, 2},
        {"systolic_ratio", "true systolic ratio", "",
         envelope_value(envelope, beats.sbp) / envelope->peak, 0.02},
        {"diastolic_ratio", "true diastolic ratio", "",
         envelope_value(envelope, beats.dbp) / envelope->peak, 0.02},
    };
    for (size_t i = 0; i < (gram->refused ? 1 : COUNT_OF(values)); i++) {
        char key[64], label[80];
        snprintf(key, sizeof key, "envelope_%ld_%s", strtol(name, NULL, 10), values[i].key);
        snprintf(label, sizeof label, "%s: %s", name, values[i].label);
        step_value(survey->step, key, label, values[i].value, values[i].uncertainty,
                   values[i].unit);
    }
    if (gram->refused)
        step_note(survey->step, "At %s: %s.", name, gram->refused);
    double peak = gram->refused ? 0 : envelope->peak;
    oscillogram_free(gram);
    free(line);
    return peak;
}

bool survey_envelope(struct survey *survey, struct error *error)
{
    static const struct pulse pulses[] = {
        {100, 60, 72, 0.36}, {120, 80, 72, 0.36}, {160, 100, 72, 0.36}};
    struct chart *chart =
        step_chart(survey->step, "Envelopes", "cuff pressure, mmHg", "pulse size, mmHg", true);
    double peaked = 0, smallest = INFINITY;
    for (size_t i = 0; i < COUNT_OF(pulses); i++) {
        char name[32];
        snprintf(name, sizeof name, "%g/%g", pulses[i].sbp, pulses[i].dbp);
        if (!play_sweep(survey, pulses[i], (struct acquisition){0}, error))
            return false;
        double peak = measure_envelope(survey, chart, name);
        peaked += peak > 0;
        smallest = fmin(smallest, peak);
    }
    survey->judged = true;
    size_t played = COUNT_OF(pulses);
    survey->readable =
        step_check(survey->step, "Envelopes with a peak", peaked, AT_LEAST, (double)played, 0);
    if (survey->readable) {
        step_check(survey->step, "Smallest peak, mmHg", smallest, AT_LEAST, LEAST_PEAK_MMHG, 2);
        if (smallest < HUMAN_PEAK_MMHG)
            step_note(survey->step,
                      "The oscillations are smaller than a person's, and a finished monitor may "
                      "refuse them; use a wider artery or a smaller cuff.");
        return true;
    }
    struct tube_model tube;
    if (!identify_tube(survey->bench, survey_seed(survey), &survey->models, &tube, error) ||
        !survey_keep(survey, error))
        return false;
    step_value(survey->step, "tube_gain", "Share of the tube's pulse that reaches the cuff",
               tube.gain, 0.02 * tube.gain, "");
    step_note(survey->step, "A virtual artery can still make this phantom readable; what it needs "
                            "is stored in phantom.yaml.");
    phantom_put_tube(survey->phantom, &tube);
    return survey_adopt_models(survey, error);
}

static bool has_film(const struct survey *survey, enum channel film)
{
    return survey->bench->capture.traces[film] != NULL;
}

// From the cuff to a film, by the two signals' parts at one frequency.
static double complex film_response(const struct survey *survey, enum channel film, double hz)
{
    const struct capture *capture = &survey->bench->capture;
    struct span span = capture_phases(capture, PHASE_SWEEP, PHASE_SWEEP);
    double complex cross = 0;
    double power = 0;
    const size_t block = (size_t)8 * TICK_HZ;
    for (size_t at = span.from; at + block <= span.to; at += block / 2) {
        double *cuff = series_copy(capture->traces[CHANNEL_CUFF] + at, block);
        struct line trend = series_line(NULL, cuff, block);
        for (size_t i = 0; i < block; i++)
            cuff[i] -= trend.slope * (double)i;
        double complex in = tone_of(cuff, block, hz);
        cross += tone_of(capture->traces[film] + at, block, hz) * conj(in);
        power += square(cabs(in));
        free(cuff);
    }
    return cross / power;
}

static bool measure_motion(struct survey *survey, enum motion_kind kind, struct error *error)
{
    static const char *const names[] = MOTION_NAMES;
    struct arm arm = {.stiffness = 1, .poisson = NAN, .motion = {kind, 8, MOTION_HZ}};
    struct segments segments = segments_for_profile(
        &(struct cuff_profile){PROFILE_HOLD, .holds_mmhg = {100}, .hold_s = 17, .hold_count = 1},
        kind);
    if (!survey_play(survey, NULL, &segments,
                     (struct acquisition){.channels = PIEZO_CHANNELS, .arm = &arm}, error))
        return false;
    for (enum channel film = CHANNEL_PIEZO_ARTERY; film <= CHANNEL_PIEZO_TRICEPS; film++) {
        if (!has_film(survey, film))
            continue;
        double complex response = film_response(survey, film, MOTION_HZ);
        char label[96];
        snprintf(label, sizeof label, "%s under %s, at a phase of %.0f\u00b0", channel_labels[film],
                 names[kind], carg(response) * 180 / M_PI);
        step_value(survey->step, "", label, cabs(response), NAN, "V/mmHg");
    }
    return true;
}

bool survey_piezo(struct survey *survey, struct error *error)
{
    if (!play_sweep(survey, (struct pulse){130, 70, 60, 0.28},
                    (struct acquisition){.channels = PIEZO_CHANNELS}, error))
        return false;
    step_chart(survey->step, "From cuff to film, at rest: gain", "Hz", "V/mmHg", false);
    struct chart *phases = step_chart(survey->step, "Phase", "Hz", "degrees", false);
    struct chart *gains = &survey->step->charts[0]; // which adding the second may have moved
    for (enum channel film = CHANNEL_PIEZO_ARTERY; film <= CHANNEL_PIEZO_TRICEPS; film++) {
        if (!has_film(survey, film))
            continue;
        double hz[HARMONICS], gain[HARMONICS], phase[HARMONICS];
        for (size_t k = 0; k < HARMONICS; k++) {
            double complex response = film_response(survey, film, hz[k] = (double)k + 1);
            gain[k] = cabs(response);
            phase[k] = carg(response) * 180 / M_PI;
        }
        const char *name = channel_labels[film];
        chart_thinned_series(gains, SERIES_LINE, name + strlen("piezo_"), hz, 0, gain, HARMONICS);
        chart_thinned_series(phases, SERIES_LINE, name + strlen("piezo_"), hz, 0, phase, HARMONICS);
        char key[48], label[64];
        snprintf(key, sizeof key, "%s_v_mmhg", name);
        snprintf(label, sizeof label, "%s at rest, at 1 Hz", name);
        step_value(survey->step, key, label, gain[0], 0.02 * gain[0], "V/mmHg");
    }
    if (rig_has_line(&survey->rig, LINE_MOTION))
        return measure_motion(survey, MOTION_LIFTING, error) &&
               (!bench_attendant(survey->bench) || measure_motion(survey, MOTION_TWISTING, error));
    step_note(survey->step, "The response to motion was not measured: that needs a shaker at 2.3 "
                            "Hz on daq.outputs.motion.");
    return true;
}
