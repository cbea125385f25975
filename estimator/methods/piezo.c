// piezo-compensated (Lan, 2012, chapter 7): finds the arm's motion in the films, subtracts what it
// added to the cuff, and reads what is left by `robust`. The calibrated mode learns how from a hold
// before the sweep, as Lan did; the adaptive mode needs nothing but the measurement.
#include "common/series.h"
#include "estimator/methods/robust.h"
#include "estimator/signal/motion_artefact.h"

#include <math.h>
#include <stdlib.h>

#define SMOOTHING_MMHG 16.0   // about half as wide again as robust's own
#define SMOOTH_FRAILTY (-0.2) // noise falls as the root of that width

enum { MODE = ROBUST_TUNING + 1 };
enum { ADAPTIVE, CALIBRATED };
static const char *const modes[] = {[ADAPTIVE] = "adaptive", [CALIBRATED] = "calibrated", NULL};

// Sets the reading's `motion`, and its refusal if the artefact cannot be found. With no motion, the
// artefact is left at zero.
static void find_artefact(struct films *films, bool calibrated, double *artefact_mmhg,
                          struct pulserig_reading *reading)
{
    static const char *const motion_names[] = MOTION_NAMES;
    reading->motion = motion_names[MOTION_NONE];
    if (!sweep_find(&films->sweep, films->cuff_mmhg, films->count))
        return; // the front end will say so

    films_isolate_motion(films, calibrated);
    size_t margin = (films->sweep.to - films->sweep.from) / 10; // the filters ring at the corners
    enum motion_kind kind =
        films_classify(films, films->sweep.from + margin, films->sweep.to - margin);
    reading->motion = motion_names[kind];
    if (kind == MOTION_NONE)
        return;

    if (calibrated) {
        if (!motion_artefact_from_hold(films, kind, artefact_mmhg))
            reading->refused = "the recording holds no calibration for this motion; "
                               "set cuff.calibration, or use the adaptive mode";
    } else if (!motion_artefact_from_sweep(films, artefact_mmhg)) {
        reading->refused = "the films do not explain the motion in the cuff";
    }
}

// What the films leave of the motion is noise on each pulse, so the envelope is smoothed further.
static void read_smoothly(const struct oscillogram *gram, const struct method_input *input,
                          struct pulserig_reading *reading)
{
    struct oscillogram wider = *gram;
    wider.width_mmhg = fmax(gram->width_mmhg, SMOOTHING_MMHG);
    robust_method.from_envelope(&wider, input, reading);
}

// The artefact is at SWEEP_HZ, and the cleaned cuff at the recording's own rate.
static void read_cleaned_cuff(const struct method_input *input, const double *artefact_mmhg,
                              size_t artefact_count, struct pulserig_reading *reading)
{
    static const struct method smooth_robust = {.frailty = SMOOTH_FRAILTY,
                                                .from_envelope = read_smoothly};
    double *cleaned_mmhg = input->scratch;
    for (size_t i = 0; i < input->count; i++) {
        double position = (double)i * SWEEP_HZ / input->rate_hz;
        cleaned_mmhg[i] =
            input->channels[CHANNEL_CUFF][i] - series_at(artefact_mmhg, artefact_count, position);
    }
    reading->cleaned_cuff_mmhg = cleaned_mmhg;
    method_read_cuff(&smooth_robust, input, cleaned_mmhg, artefact_mmhg, reading);
}

static void read_signals(const struct method_input *input, struct pulserig_reading *reading)
{
    const double *biceps_v = input->channels[CHANNEL_PIEZO_BICEPS];
    const double *triceps_v = input->channels[CHANNEL_PIEZO_TRICEPS];
    if (!biceps_v || !triceps_v) {
        reading->refused = "the recording has no piezo_biceps and piezo_triceps channels";
        return;
    }
    struct films films =
        films_new(input->channels[CHANNEL_CUFF], biceps_v, triceps_v, input->count, input->rate_hz);
    size_t artefact_count = films.count + 1; // the recording's last samples lie past the films'
    double *artefact_mmhg = series_new(artefact_count);
    bool calibrated = input->parameters[MODE].values[0] == CALIBRATED;
    find_artefact(&films, calibrated, artefact_mmhg, reading);
    if (!reading->refused)
        read_cleaned_cuff(input, artefact_mmhg, artefact_count, reading);
    free(artefact_mmhg);
    films_free(&films);
}

const struct method piezo_method = {
    .name = "piezo-compensated",
    .channels = CHANNEL_BIT(CHANNEL_PIEZO_BICEPS) | CHANNEL_BIT(CHANNEL_PIEZO_TRICEPS),
    .parameters[ROBUST_TUNING] = ROBUST_TUNING_SPEC,
    .parameters[MODE] = {.name = "mode", .fallback = "adaptive", .choices = modes},
    .from_signals = read_signals,
};
