// Motion and piezo films, after Lan (2012), sections 5.4.2 and 7.3. The amplifier's band is Lan's,
// and so are the ratios between the films in lifting and twisting. Every other number here is
// plausible, not measured.
#include "daq/twin/films.h"

#include "common/units.h"

// The films and their amplifier.
#define AMPLIFIER_LOW_HZ 0.12
#define AMPLIFIER_HIGH_HZ 15.7
#define CUFF_V_MMHG 0.02
#define CUFF_LAG_S 0.008
#define MOTION_V_MMHG 0.08
#define MOTION_LAG_S 0.015
#define TWIST_AT_ARTERY_LAG_S 0.06 // puts that film out of phase with the others
#define STRETCH_V_ML 0.15
#define NOISE_V 0.004
#define OWN_MOTION_SHARE 0.04 // of a film's motion signal that never reaches the cuff
#define OWN_MOTION_SD 0.7     // about the rms of a sine of amplitude 1

// The motion.
#define SLOWEST_HZ 0.1 // keeps the filters defined for an arm that is given no motion
#define FADE_S 0.3
#define CONTACT_MMHG 15.0 // a slack cuff couples less
#define RATED_MMHG 100.0  // in the cuff, where motion has its stated size
#define BULGE 0.03        // muscle bulges more than it relaxes
#define BAND_DAMPING 0.2  // random motion is a resonance at its rate...
#define BAND_LOW_RATIO 3  // ...less what is this many times slower
#define RANDOM_SD 0.5     // keeps it between -1 and 1 for 95 % of the time
#define WANDER_SD 0.02    // nobody keeps a rhythm exactly
#define WANDER_S 2.0
#define HARMONIC_SIZE 0.15 // nor is it a pure sine
#define HARMONIC_PHASE_RAD 1.0

// What differs between people, each drawn evenly from its range.
struct range {
    double low, high;
};
static const struct range cuff_gain_factor = {.low = 1 - 0.25, .high = 1 + 0.25};
static const struct range motion_gain_factor = {.low = 1 - 0.12, .high = 1 + 0.12};
static const struct range build_factor = {.low = 0.7, .high = 1.4}; // on all gains of motion alike
static const struct range lag_factor = {.low = 0.6, .high = 1.4};
static const struct range into_cuff_hz = {.low = 7, .high = 12};
static const struct range into_cuff_damping = {.low = 0.5, .high = 0.9};

static double draw(gsl_rng *person, struct range range)
{
    return gsl_ran_flat(person, range.low, range.high);
}

// share = 1 - exp(-dt / lag), which is exact for an input that holds over the tick.
static struct film_path path_new(gsl_rng *person, double gain_v_mmhg, struct range gain_factor,
                                 double lag_s)
{
    gain_v_mmhg *= draw(person, gain_factor);
    lag_s *= draw(person, lag_factor);
    return (struct film_path){.gain_v_mmhg = gain_v_mmhg, .share = -expm1(-TICK_S / lag_s)};
}

static void film_init(struct film *film, size_t place, double build, gsl_rng *person)
{
    // Over the artery, the biceps and the triceps.
    static const double ratios[MOTION_KIND_COUNT][FILM_COUNT] = {
        [MOTION_LIFTING] = {0.5, 1, -0.5},
        [MOTION_TWISTING] = {1, 1, 0.06},
        [MOTION_TREMOR] = {0.7, 1, 0.8},
    };
    film->cuff = path_new(person, CUFF_V_MMHG, cuff_gain_factor, CUFF_LAG_S);
    for (size_t kind = MOTION_LIFTING; kind < MOTION_KIND_COUNT; kind++) {
        double gain_v_mmhg = MOTION_V_MMHG * build * ratios[kind][place];
        double lag_s = MOTION_LAG_S;
        if (kind == MOTION_TWISTING && place == FILM_ARTERY)
            lag_s = TWIST_AT_ARTERY_LAG_S;
        film->motion[kind] = path_new(person, gain_v_mmhg, motion_gain_factor, lag_s);
    }
    film->top = biquad_lowpass(AMPLIFIER_HIGH_HZ, BUTTERWORTH_DAMPING, TICK_HZ);
}

// White noise through a second-order low-pass has the variance pi f dt / (2 damping).
static double unit_variance_gain(double corner_hz, double damping)
{
    return sqrt(2 * damping / (M_PI * corner_hz * TICK_S));
}

void films_init(struct films *films, const struct arm *arm)
{
    gsl_rng *person = random_new(arm->seed, "films");
    double corner_hz = draw(person, into_cuff_hz);
    double damping = draw(person, into_cuff_damping);
    double build = draw(person, build_factor);
    double rate_hz = fmax(arm->motion.rate_hz, SLOWEST_HZ);
    *films = (struct films){
        .motion = arm->motion,
        .band_low = biquad_lowpass(rate_hz, BAND_DAMPING, TICK_HZ),
        .band_high = biquad_highpass(rate_hz / BAND_LOW_RATIO, TICK_HZ),
        .into_cuff = biquad_lowpass(corner_hz, damping, TICK_HZ),
        .noise_scale = unit_variance_gain(rate_hz, BAND_DAMPING),
    };
    for (size_t i = 0; i < FILM_COUNT; i++) {
        film_init(&films->films[i], i, build, person);
        films->films[i].own_band = films->band_low;
    }
    gsl_rng_free(person);
}

// About -1 to 1.
static double next_gesture(struct films *films, gsl_rng *noise)
{
    double white = random_normal(noise);
    if (films->motion.random) {
        double resonance = biquad_step(&films->band_low, white);
        return RANDOM_SD * films->noise_scale * biquad_step(&films->band_high, resonance);
    }
    // A lag leaves white noise the variance dt / (2 lag); the root makes up for that.
    lag_step(&films->wander, WANDER_SD * sqrt(2 * WANDER_S * TICK_HZ) * white, TICK_S / WANDER_S);
    films->phase_rad += TWO_PI * films->motion.rate_hz * (1 + films->wander) * TICK_S;
    return sin(films->phase_rad) + HARMONIC_SIZE * sin(2 * films->phase_rad + HARMONIC_PHASE_RAD);
}

// p / (p + contact), scaled to be 1 at the rated pressure.
static double contact_at(double cuff_mmhg)
{
    double taut_mmhg = fmax(cuff_mmhg, 0);
    return taut_mmhg / (taut_mmhg + CONTACT_MMHG) * (1 + CONTACT_MMHG / RATED_MMHG);
}

double films_move(struct films *films, enum motion_kind cue, double cuff_mmhg, gsl_rng *noise)
{
    double gesture = next_gesture(films, noise);
    double full_mmhg = contact_at(cuff_mmhg) * films->motion.size_mmhg / 2; // from peak to peak
    films->amplitude_mmhg = 0;
    for (size_t kind = MOTION_LIFTING; kind < MOTION_KIND_COUNT; kind++) {
        double effort = lag_step(&films->effort[kind], kind == cue, TICK_S / FADE_S);
        double amplitude_mmhg = effort * full_mmhg;
        films->motion_mmhg[kind] = amplitude_mmhg * gesture;
        films->amplitude_mmhg += amplitude_mmhg;
    }
    return biquad_step(&films->into_cuff,
                       films->amplitude_mmhg * (gesture + BULGE * square(gesture)));
}

static double path_step(struct film_path *path, double input_mmhg)
{
    return path->gain_v_mmhg * lag_step(&path->lagged_mmhg, input_mmhg, path->share);
}

static double amplify(struct film *film, double film_v)
{
    lag_step(&film->baseline_v, film_v, TWO_PI * AMPLIFIER_LOW_HZ * TICK_S);
    return biquad_step(&film->top, film_v - film->baseline_v);
}

void films_sense(struct films *films, double cuff_mmhg, double artery_ml, gsl_rng *noise,
                 double volts[FILM_COUNT])
{
    for (size_t i = 0; i < FILM_COUNT; i++) {
        struct film *film = &films->films[i];
        double film_v = path_step(&film->cuff, cuff_mmhg);
        if (i == FILM_ARTERY)
            film_v += STRETCH_V_ML * artery_ml;
        double own_gesture =
            OWN_MOTION_SD * films->noise_scale * biquad_step(&film->own_band, random_normal(noise));
        film_v += OWN_MOTION_SHARE * MOTION_V_MMHG * films->amplitude_mmhg * own_gesture;
        film_v += NOISE_V * random_normal(noise);
        for (size_t kind = MOTION_LIFTING; kind < MOTION_KIND_COUNT; kind++)
            film_v += path_step(&film->motion[kind], films->motion_mmhg[kind]);
        volts[i] = amplify(film, film_v);
    }
}
