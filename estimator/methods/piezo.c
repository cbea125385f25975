// piezo-compensated (Lan, 2012, chapter 7). A film sees PS = G CP + H motion, so PS - G CP holds
// the motion alone, and the cuff's signal is rebuilt as CP - X (PS - G CP).
//
// Calibrated, as Lan did it: G is learnt at rest, and X for each motion while the cuff holds the
// pulse off. Adaptive: G comes from the cuff's own inflation and dump, which dwarf any motion, and
// X from the sweep itself, weighted towards where the pulse is small.
#include "common/filter.h"
#include "common/fit.h"
#include "common/memory.h"
#include "common/series.h"
#include "common/subject.h"
#include "common/units.h"
#include "estimator/methods/method.h"
#include "estimator/signal/pulse_notch.h"

#define AMPLIFIER_LOW_HZ 0.12
#define AMPLIFIER_HIGH_HZ 15.7
#define MOTION_LOW_HZ 0.25
#define MOTION_HIGH_HZ 14.0
#define REST_S 3.0 // at the start of a calibration's hold
#define WINDOW_S 1.0
#define SMOOTHING_MMHG 16.0
#define RIDGE 5e-4 // keeps X from using what is left of the pulse in PS - G CP

enum { MODE };
enum { ADAPTIVE, CALIBRATED };
enum { BICEPS, TRICEPS, FILMS };
// X is a filter on each film, with a gain that varies with the cuff's pressure.
enum { LAGS = 7, LAG_STEP = 3, MARGIN = LAG_STEP * (LAGS / 2), COLUMNS = FILMS * LAGS + 2 };

struct work {
    size_t count;
    double *cuff, *swing;  // the cuff's pressure, and its part in the band of motion
    double *seen;          // the cuff's pressure as the films' amplifier would pass it
    double *motion[FILMS]; // PS - G CP, over G: in mmHg
    double *columns[COLUMNS], *weights, *artefact;
    struct sweep sweep;
};

static void band_pass(double *values, size_t count)
{
    filter_highpass(values, count, MOTION_LOW_HZ, SWEEP_HZ);
    filter_lowpass(values, count, MOTION_HIGH_HZ, SWEEP_HZ);
}

static double *through_amplifier(const double *cuff, size_t count)
{
    double *seen = series_new(count), baseline = cuff[0];
    struct biquad top = biquad_lowpass(AMPLIFIER_HIGH_HZ, BUTTERWORTH_DAMPING, SWEEP_HZ);
    for (size_t i = 0; i < count; i++)
        seen[i] = biquad_step(
            &top, cuff[i] - lag_step(&baseline, cuff[i], TWO_PI * AMPLIFIER_LOW_HZ / SWEEP_HZ));
    return seen;
}

// G is fitted over the first `known` samples, below `band_hz`. Turns the film into its motion.
static void isolate_motion(const struct work *work, double *film, size_t known, double band_hz)
{
    double *seen = series_copy(work->seen, known), *felt = series_copy(film, known);
    filter_lowpass(seen, known, band_hz, SWEEP_HZ);
    filter_lowpass(felt, known, band_hz, SWEEP_HZ);
    double gain = series_line(seen, felt, known).slope;
    for (size_t i = 0; i < work->count; i++)
        film[i] = film[i] / gain - work->seen[i];
    band_pass(film, work->count);
    free(seen);
    free(felt);
}

// Lan's rule: in lifting the triceps moves against the biceps, and in twisting it hardly moves.
static enum motion_kind classify(const struct work *work, size_t from, size_t to)
{
    const double *biceps = work->motion[BICEPS] + from, *triceps = work->motion[TRICEPS] + from;
    size_t count = to - from;
    if (!(series_rms(biceps, count) > fmax(0.8 * series_rms(work->swing + from, count), 0.3)))
        return MOTION_NONE;
    double ratio = series_dot(triceps, biceps, count) / series_dot(biceps, biceps, count);
    return ratio < -0.17 ? MOTION_LIFTING : ratio < 0.25 ? MOTION_TWISTING : MOTION_TREMOR;
}

static void build_columns(struct work *work)
{
    double *trend = series_copy(work->cuff, work->count);
    filter_lowpass(trend, work->count, MOTION_LOW_HZ, SWEEP_HZ);
    for (size_t c = 0; c < COLUMNS; c++)
        work->columns[c] = series_new(work->count);
    for (size_t i = MARGIN; i + MARGIN < work->count; i++) {
        // The same movement of the arm raises a fuller cuff more (Boyle's law).
        double stiffness = (ATMOSPHERE_MMHG + trend[i]) / (ATMOSPHERE_MMHG + 100);
        for (size_t c = 0; c < (size_t)FILMS * LAGS; c++)
            work->columns[c][i] =
                stiffness * work->motion[c / LAGS][i - MARGIN + c % LAGS * LAG_STEP];
        work->columns[COLUMNS - 2][i] = square(work->motion[BICEPS][i]);
        work->columns[COLUMNS - 1][i] = square(work->motion[BICEPS][i - LAG_STEP]);
    }
    // Muscle bulges more than it relaxes; the squares are scaled to weigh like the rest.
    double scale =
        1 / series_rms(work->motion[BICEPS] + work->sweep.from, work->sweep.to - work->sweep.from);
    for (size_t c = COLUMNS - 2; c < COLUMNS; c++) {
        band_pass(work->columns[c], work->count);
        for (size_t i = 0; i < work->count; i++)
            work->columns[c][i] *= scale;
    }
    free(trend);
}

static void apply_everywhere(struct work *work, const double x[COLUMNS])
{
    for (size_t i = 0; i < work->count; i++) {
        work->artefact[i] = 0;
        for (size_t c = 0; c < COLUMNS; c++)
            work->artefact[i] += x[c] * work->columns[c][i];
    }
}

// Fits X where the weights say.
static bool learn_artefact(struct work *work)
{
    double x[COLUMNS];
    if (!fit_linear((const double *const *)work->columns, COLUMNS, work->swing, work->weights,
                    work->count, RIDGE, x))
        return false;
    apply_everywhere(work, x);
    return true;
}

// Near the pulse's rate, X takes some of the pulse with it. Once the beats can be found, X is
// fitted again on what does not repeat with them: no arm keeps a rhythm as well as that.
static void relearn_beside_pulse(struct work *work)
{
    double *cleaned = series_new(work->count), *columns[COLUMNS], x[COLUMNS];
    for (size_t i = 0; i < work->count; i++)
        cleaned[i] = work->cuff[i] - work->artefact[i];
    struct pulse_notch notch = pulse_notch_new(cleaned, work->sweep);
    free(cleaned);
    if (!notch.phase)
        return;
    double *swing = pulse_notch_apply(&notch, work->swing);
    for (size_t c = 0; c < COLUMNS; c++)
        columns[c] = pulse_notch_apply(&notch, work->columns[c]);
    if (fit_linear((const double *const *)columns, COLUMNS, swing, work->weights + notch.from,
                   notch.count, RIDGE, x))
        apply_everywhere(work, x);
    for (size_t c = 0; c < COLUMNS; c++)
        free(columns[c]);
    free(swing);
    free(notch.phase);
}

static bool learn_from_hold(struct work *work, enum motion_kind kind)
{
    size_t window = count_of(WINDOW_S * SWEEP_HZ), used = 0;
    for (size_t at = work->sweep.top + count_of(REST_S * SWEEP_HZ);
         at + 4 * window < work->sweep.from; at += window) {
        // The windows either side must agree, or one motion is still giving way to the next.
        bool steady = classify(work, at - window, at) == kind &&
                      classify(work, at, at + window) == kind &&
                      classify(work, at + window, at + 2 * window) == kind;
        for (size_t i = 0; steady && i < window; i++)
            work->weights[at + i] = 1;
        used += steady;
    }
    return used >= 2 && learn_artefact(work);
}

// Each round weighs a moment by the inverse power of what the last round left, which is the pulse.
static bool learn_from_sweep(struct work *work)
{
    enum { ROUNDS = 3 };
    size_t margin = count_of(2 * SWEEP_HZ), from = work->sweep.from + margin,
           count = less_by(work->sweep.to, from + margin);
    double *weights = work->weights + from;
    for (size_t i = 0; i < count; i++)
        weights[i] = 1;
    for (int round = 1; round < ROUNDS && learn_artefact(work); round++) {
        for (size_t i = 0; i < count; i++)
            weights[i] = square(work->swing[from + i] - work->artefact[from + i]);
        double least = 0.03 * series_mean(weights, count);
        filter_lowpass(weights, count, 0.2, SWEEP_HZ);
        for (size_t i = 0; i < count; i++)
            weights[i] = 1 / fmax(weights[i], least);
    }
    if (!count || !learn_artefact(work))
        return false;
    relearn_beside_pulse(work);
    return true;
}

// Leaves in `work->artefact` what the motion added to the cuff. Returns a refusal, or NULL.
static const char *find_artefact(struct work *work, bool calibrated, enum motion_kind *kind)
{
    if (!sweep_find(&work->sweep, work->cuff, work->count))
        return NULL; // the front end will say so
    work->seen = through_amplifier(work->cuff, work->count);
    band_pass(work->swing, work->count);
    size_t rest_end = smaller(work->sweep.top + count_of(REST_S * SWEEP_HZ), work->count);
    for (size_t film = 0; film < FILMS; film++)
        isolate_motion(work, work->motion[film], calibrated ? rest_end : work->count,
                       calibrated ? MOTION_HIGH_HZ : MOTION_LOW_HZ);
    size_t margin = (work->sweep.to - work->sweep.from) / 10;
    *kind = classify(work, work->sweep.from + margin, work->sweep.to - margin);
    if (*kind == MOTION_NONE)
        return NULL;
    build_columns(work);
    if (calibrated)
        return learn_from_hold(work, *kind) ? NULL
                                            : "the recording holds no calibration for this motion; "
                                              "set cuff.calibration, or use the adaptive mode";
    return learn_from_sweep(work) ? NULL : "the films do not explain the motion in the cuff";
}

// What the films leave of the motion is noise on each pulse, so the envelope is smoothed further.
static void read_smoothly(const struct oscillogram *gram, const struct method_input *input,
                          struct pulserig_reading *reading)
{
    struct oscillogram wider = *gram;
    wider.width_mmhg = fmax(gram->width_mmhg, SMOOTHING_MMHG);
    robust_method.from_envelope(&wider, input, reading);
}

static void read_signals(const struct method_input *input, struct pulserig_reading *reading)
{
    static const char *const motion_names[] = MOTION_NAMES;
    if (!input->channels[CHANNEL_PIEZO_BICEPS] || !input->channels[CHANNEL_PIEZO_TRICEPS]) {
        reading->refused = "the recording has no piezo_biceps and piezo_triceps channels";
        return;
    }
    struct work work = {0};
    work.cuff =
        sweep_condition(input->channels[CHANNEL_CUFF], input->count, input->rate_hz, &work.count);
    for (size_t film = 0; film < FILMS; film++)
        work.motion[film] = sweep_condition(input->channels[CHANNEL_PIEZO_BICEPS + film],
                                            input->count, input->rate_hz, &work.count);
    work.swing = series_copy(work.cuff, work.count);
    work.weights = series_new(work.count);
    work.artefact = series_new(work.count + 1);

    enum motion_kind kind = MOTION_NONE;
    reading->refused = find_artefact(&work, input->parameters[MODE].values[0] == CALIBRATED, &kind);
    reading->motion = motion_names[kind];
    if (!reading->refused) {
        for (size_t i = 0; i < input->count; i++)
            input->scratch[i] =
                input->channels[CHANNEL_CUFF][i] -
                series_at(work.artefact, work.count + 1, (double)i * SWEEP_HZ / input->rate_hz);
        reading->cleaned_cuff_mmhg = input->scratch;
        method_read_cuff(&(struct method){.from_envelope = read_smoothly}, input, input->scratch,
                         work.artefact, reading);
    }
    double *owned[] = {work.cuff,           work.swing,           work.seen,
                       work.motion[BICEPS], work.motion[TRICEPS], work.weights,
                       work.artefact};
    for (size_t i = 0; i < COUNT_OF(owned); i++)
        free(owned[i]);
    for (size_t c = 0; c < COLUMNS; c++)
        free(work.columns[c]);
}

static const char *const modes[] = {"adaptive", "calibrated", NULL};

const struct method piezo_method = {
    .name = "piezo-compensated",
    .channels = CHANNEL_BIT(CHANNEL_PIEZO_BICEPS) | CHANNEL_BIT(CHANNEL_PIEZO_TRICEPS),
    .parameters = {{"mode", "adaptive", .choices = modes}},
    .from_signals = read_signals,
};
