// Measures each film's response to the cuff's pressure.
#include "rig/characterise/piezo.h"

#include "common/series.h"
#include "common/units.h"
#include "rig/characterise/acquire.h"
#include "rig/characterise/tone.h"

#include <stdlib.h>
#include <string.h>

#define BOTTOM_MMHG 25.0 // of the sweep
#define GAIN_ERROR 0.02  // allowed for the method, as a share of the gain
#define MOTION_HZ 2.3    // the shaker's
#define MOTION_MMHG 8.0  // from peak to trough, in the cuff
#define MOTION_CUFF_MMHG 100.0
#define MOTION_HOLD_S 17.0 // room for three blocks, which overlap by half
enum { HARMONICS = 5, BLOCK_S = 8 };

// At 60 bpm, so that its harmonics lie at whole numbers of Hz.
static const struct pulse resting_pulse = {
    .sbp = 130, .dbp = 70, .pulse_bpm = 60, .shape_index = 0.28};

static double phase_degrees(double complex response)
{
    return carg(response) * 180 / M_PI;
}

static bool has_film(const struct characterisation *job, enum channel film)
{
    return job->bench->capture.traces[film] != NULL;
}

// From the cuff to a film, by the two signals' parts at one frequency, summed over blocks:
//   response = sum(film conj(cuff)) / sum(|cuff|^2)   [V/mmHg]
static double complex film_response(const struct characterisation *job, enum channel film,
                                    double hz)
{
    const struct capture *capture = &job->bench->capture;
    struct span span = capture_phases(capture, PHASE_SWEEP, PHASE_SWEEP);
    double complex cross = 0;
    double power = 0;
    const size_t block = (size_t)BLOCK_S * TICK_HZ;
    for (size_t at = span.from; at + block <= span.to; at += block / 2) {
        double *cuff = series_copy(capture->traces[CHANNEL_CUFF] + at, block);
        // The sweep's own fall is taken out first.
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

static bool measure_motion(struct characterisation *job, enum motion_kind kind, struct error *error)
{
    static const char *const names[] = MOTION_NAMES;
    struct arm arm = {.stiffness = 1,
                      .poisson = NAN,
                      .motion = {.kind = kind, .size_mmhg = MOTION_MMHG, .rate_hz = MOTION_HZ}};
    struct cuff_profile hold = {.kind = PROFILE_HOLD,
                                .holds_mmhg = {MOTION_CUFF_MMHG},
                                .hold_s = MOTION_HOLD_S,
                                .hold_count = 1};
    struct segments segments = segments_for_profile(&hold, kind);
    if (!acquire_play(job, NULL, &segments,
                      (struct acquisition){.channels = PIEZO_CHANNELS, .arm = &arm}, error))
        return false;
    for (enum channel film = CHANNEL_PIEZO_ARTERY; film <= CHANNEL_PIEZO_TRICEPS; film++) {
        if (!has_film(job, film))
            continue;
        double complex response = film_response(job, film, MOTION_HZ);
        char label[96];
        snprintf(label, sizeof label, "%s under %s, at a phase of %.0f\u00b0", channel_labels[film],
                 names[kind], phase_degrees(response));
        step_value(job->step, "", label, cabs(response), NAN, "V/mmHg");
    }
    return true;
}

static void report_at_rest(struct characterisation *job)
{
    step_chart(job->step, "From cuff to film, at rest: gain", "Hz", "V/mmHg", false);
    struct chart *phases = step_chart(job->step, "Phase", "Hz", "degrees", false);
    struct chart *gains = &job->step->charts[0]; // which adding the second may have moved
    for (enum channel film = CHANNEL_PIEZO_ARTERY; film <= CHANNEL_PIEZO_TRICEPS; film++) {
        if (!has_film(job, film))
            continue;
        double hz[HARMONICS], gain[HARMONICS], phase[HARMONICS];
        for (size_t k = 0; k < HARMONICS; k++) {
            hz[k] = (double)k + 1;
            double complex response = film_response(job, film, hz[k]);
            gain[k] = cabs(response);
            phase[k] = phase_degrees(response);
        }
        const char *name = channel_labels[film];
        const char *site = name + strlen("piezo_");
        chart_thinned_series(gains, SERIES_LINE, site, hz, 0, gain, HARMONICS);
        chart_thinned_series(phases, SERIES_LINE, site, hz, 0, phase, HARMONICS);
        char key[48], label[64];
        snprintf(key, sizeof key, "%s_v_mmhg", name);
        snprintf(label, sizeof label, "%s at rest, at 1 Hz", name);
        step_value(job->step, key, label, gain[0], GAIN_ERROR * gain[0], "V/mmHg");
    }
}

bool characterise_piezo(struct characterisation *job, struct error *error)
{
    struct acquisition with_films = {.channels = PIEZO_CHANNELS};
    if (!acquire_sweep(job, resting_pulse, BOTTOM_MMHG, with_films, error))
        return false;
    report_at_rest(job);
    if (!rig_has_line(&job->rig, LINE_MOTION)) {
        step_note(job->step, "The response to motion was not measured: that needs a shaker at 2.3 "
                             "Hz on daq.outputs.motion.");
        return true;
    }
    if (!measure_motion(job, MOTION_LIFTING, error))
        return false;
    // Only a simulated arm is twisted as well.
    if (!bench_attendant(job->bench))
        return true;
    return measure_motion(job, MOTION_TWISTING, error);
}
