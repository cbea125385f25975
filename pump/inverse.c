// The inverse model's features, and its responses.
#include "pump/inverse.h"

#include "common/filter.h"
#include "common/series.h"

#define SMOOTHING_HZ 36.0   // passes a sharp pulse, and stops the mains
#define USUAL_MMHG 100.0    // about a mean arterial pressure
#define LEAST_ROOT_MMHG 4.0 // a root is too steep below this

// The search for a steady pressure.
#define HIGHEST_MMHG 2000.0
#define RESOLUTION_MMHG 0.01

// An artery is heavy if it changes the response, at the pace of an upstroke, by this share.
#define UPSTROKE_HZ 5.0
#define HEAVY_SHARE 0.25

// Time constants, both longer than the filters reach.
static const double creep_s[CREEP_COUNT] = {0.25, 1.5};

// Transmural pressures. An artery is most compliant just above zero and shuts just below it; a
// plain silicone tube shuts near -70. A gate is 2.5 times as wide as its distance from the next.
static const double gate_mmhg[2 * GATE_COUNT] = {
    -80, -62, -48, -37, -28, -20, -14, -8,  -2,  4,   11,  19,  29, 42, 60, 90, // volume
    -84, -76, -69, -62, -53, -44, -37, -31, -25, -20, -15, -10, -5, 0,  6,  14, // flow
};
static const double gate_width_mmhg[2 * GATE_COUNT] = {
    45, 40, 31, 25, 21, 18, 15, 15, 15, 16, 19, 23, 29, 39, 60, 75, // volume
    20, 19, 18, 20, 22, 20, 16, 15, 14, 13, 13, 13, 13, 14, 18, 20, // flow
};

// The tilts use every other gate of the volume's.
static size_t gate_of_tilt(size_t tilt)
{
    return 2 * tilt + 1;
}

static size_t gate_of(enum term term)
{
    if (term >= TERM_FLOW)
        return GATE_COUNT + term - TERM_FLOW;
    if (term >= TERM_TILT)
        return gate_of_tilt(term - TERM_TILT);
    return term - TERM_VOLUME;
}

double inverse_gate_mmhg(enum term term)
{
    return gate_mmhg[gate_of(term)];
}

double inverse_gate_width_mmhg(enum term term)
{
    return gate_width_mmhg[gate_of(term)];
}

// Each is -1 when shut and 0 when open, so that an open artery adds nothing to the head.
//   gate = 3 x^2 - 2 x^3 - 1,   where x goes from 0 to 1 across the gate's width
VECTORISED static void open_gates(double transmural_mmhg, double gates[2 * GATE_COUNT])
{
    for (size_t i = 0; i < 2 * GATE_COUNT; i++) {
        double x = clamp((transmural_mmhg - gate_mmhg[i]) / gate_width_mmhg[i] + 0.5, 0, 1);
        gates[i] = x * x * (3 - 2 * x) - 1;
    }
}

void inverse_features(struct feature_maker *maker, double mmhg, double cuff_mmhg,
                      double features[TERM_COUNT])
{
    features[TERM_OFFSET] = 1;
    features[TERM_PRESSURE] = mmhg;
    // The square root, less its tangent at the usual pressure u:  2 sqrt(u p) - (p + u).
    double rooted = clamp(mmhg, LEAST_ROOT_MMHG, INFINITY);
    features[TERM_ROOT] = 2 * sqrt(USUAL_MMHG * rooted) - mmhg - USUAL_MMHG;
    for (size_t i = 0; i < CREEP_COUNT; i++)
        features[TERM_CREEP + i] =
            lag_step(&maker->creep_mmhg[i], mmhg, 1 / (creep_s[i] * FRAME_HZ));
    for (size_t i = 0; i < TRIM_COUNT; i++)
        features[TERM_TRIM + i] = mmhg;

    double gates[2 * GATE_COUNT];
    open_gates(mmhg - cuff_mmhg, gates);
    double level = mmhg / USUAL_MMHG;
    double cuff_level = cuff_mmhg / USUAL_MMHG - 1;
    for (size_t i = 0; i < GATE_COUNT; i++) {
        features[TERM_VOLUME + i] = gates[i];
        features[TERM_FLOW + i] = gates[GATE_COUNT + i] * level;
    }
    // The cuff's edges press less than its centre, so they shut later the higher it is.
    for (size_t i = 0; i < TILT_COUNT; i++)
        features[TERM_TILT + i] = gates[gate_of_tilt(i)] * cuff_level;
}

const double *inverse_taps(const struct inverse_model *model, enum term term)
{
    static const double now[TAP_COUNT] = {[TAP_NOW] = 1};
    // Central differences, for the first, second and third derivatives.
    static const double differences[TRIM_COUNT][TAP_COUNT] = {
        {[TAP_NOW - 1] = -0.5, 0, 0.5},
        {[TAP_NOW - 1] = 1, -2, 1},
        {[TAP_NOW - 2] = -0.5, 1, 0, -1, 0.5},
    };
    if (term >= TERM_FLOW)
        return model->taps[FILTER_FLOW];
    if (term >= TERM_VOLUME)
        return model->taps[FILTER_VOLUME];
    if (term >= TERM_TRIM)
        return differences[term - TERM_TRIM];
    if (term == TERM_PRESSURE)
        return model->taps[FILTER_PRESSURE];
    if (term == TERM_ROOT)
        return model->taps[FILTER_ROOT];
    return now;
}

void inverse_smoothing(double smoothing[SMOOTHING_FRAMES])
{
    double sum = 0;
    for (size_t i = 0; i < SMOOTHING_FRAMES; i++) {
        smoothing[i] =
            filter_sinc((double)i - SMOOTHING_HALF, SMOOTHING_HALF + 2, SMOOTHING_HZ / FRAME_HZ);
        sum += smoothing[i];
    }
    for (size_t i = 0; i < SMOOTHING_FRAMES; i++)
        smoothing[i] /= sum;
}

static void steady_features(double mmhg, double cuff_mmhg, double features[TERM_COUNT])
{
    struct feature_maker maker;
    for (size_t i = 0; i < CREEP_COUNT; i++)
        maker.creep_mmhg[i] = mmhg;
    inverse_features(&maker, mmhg, cuff_mmhg, features);
}

double inverse_steady_head(const struct inverse_model *model, double mmhg)
{
    double features[TERM_COUNT];
    steady_features(mmhg, 0, features);
    double head = 0;
    for (enum term term = 0; term < TERM_COUNT; term++) {
        double gain = TAP_COUNT * series_mean(inverse_taps(model, term), TAP_COUNT);
        head += model->weights[term] * gain * features[term];
    }
    return head;
}

// By bisection, since the steady head rises with the pressure.
double inverse_steady_pressure(const struct inverse_model *model, double duty)
{
    double head = motor_head(&model->motor, motor_steady_speed(&model->motor, duty));
    double low = 0;
    double high = HIGHEST_MMHG;
    while (high - low > RESOLUTION_MMHG) {
        double middle = (low + high) / 2;
        if (inverse_steady_head(model, middle) < head)
            low = middle;
        else
            high = middle;
    }
    return low;
}

struct operating_point inverse_linearise(const struct inverse_model *model, double mmhg,
                                         double cuff_mmhg)
{
    struct operating_point point = {0};
    double below[TERM_COUNT], above[TERM_COUNT]; // 1 mmHg apart
    steady_features(mmhg - 0.5, cuff_mmhg, below);
    steady_features(mmhg + 0.5, cuff_mmhg, above);
    for (enum term term = 0; term < TERM_COUNT; term++) {
        double slope = model->weights[term] * (above[term] - below[term]);
        if (term_is_creep(term)) {
            point.creep[term - TERM_CREEP] = slope;
            continue;
        }
        for (size_t tap = 0; tap < TAP_COUNT; tap++)
            point.taps[tap] += slope * inverse_taps(model, term)[tap];
    }
    inverse_smoothing(point.smoothing);
    return point;
}

// The low-pass h is symmetric, so its gain is real:
//   gain = h[0] + 2 sum of h[i] cos(2 pi hz i / FRAME_HZ)
static double smoothing_gain(const double smoothing[SMOOTHING_FRAMES], double hz)
{
    double complex turn = cexp(TWO_PI * hz / FRAME_HZ * I);
    double complex phasor = 1;
    double gain = smoothing[SMOOTHING_HALF];
    for (size_t i = 1; i <= SMOOTHING_HALF; i++) {
        phasor *= turn;
        gain += 2 * smoothing[SMOOTHING_HALF + i] * creal(phasor);
    }
    return gain;
}

double complex inverse_tap_response(const double smoothing[SMOOTHING_FRAMES], size_t tap, double hz)
{
    double ahead_s = ((double)tap - TAP_NOW) * TAP_FRAMES / FRAME_HZ;
    return smoothing_gain(smoothing, hz) * cexp(TWO_PI * hz * ahead_s * I);
}

// With s = 2 pi i hz, and each tap `ahead` seconds from now:
//   response = smoothing(hz) sum of taps e^(s ahead) + sum of creep / (1 + s creep_s)
double complex inverse_response(const struct operating_point *point, double hz)
{
    double complex turn = cexp(TWO_PI * hz * TAP_FRAMES / FRAME_HZ * I);
    double complex response = 0;
    for (size_t tap = TAP_COUNT; tap-- > 0;) // by Horner's rule, from the first tap's phase
        response = response * turn + point->taps[tap];
    response *= inverse_tap_response(point->smoothing, 0, hz);
    for (size_t i = 0; i < CREEP_COUNT; i++)
        response += point->creep[i] / (1 + TWO_PI * hz * creep_s[i] * I);
    return response;
}

bool inverse_artery_is_heavy(const struct inverse_model *model)
{
    struct operating_point open = inverse_linearise(model, USUAL_MMHG, 0);
    struct operating_point softest = inverse_linearise(model, USUAL_MMHG, USUAL_MMHG);
    double complex unloaded = inverse_response(&open, UPSTROKE_HZ);
    return cabs(inverse_response(&softest, UPSTROKE_HZ) - unloaded) > HEAVY_SHARE * cabs(unloaded);
}
