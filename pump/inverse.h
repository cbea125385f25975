// The bench backwards: the head that the pump must make for the arm to have a given pressure.
//
// Forwards, a bench resonates at frequencies that move within every beat, as the cuff opens and
// shuts the artery. Backwards it is tame. Whatever tubing, vessels and valves lie between pump and
// arm, they are a two-port, and the head is a short filter of the arm's pressure p plus a short
// filter of the flow into the arm:
//
//   head = A * p + R * root(p) + B * volume(p - cuff) + C * (p conductance(p - cuff)) + creep
//
// where * is convolution, and root(p) is the bend of a square-law valve or pump. The filters and
// the artery's two curves are all free in shape, and all measured. Each curve is a sum of gates:
// smooth steps at fixed transmural pressures. So the head is a weighted sum of terms, and each
// term is one filtered feature of p and the cuff's pressure.
#ifndef PUMP_INVERSE_H
#define PUMP_INVERSE_H

#include "common/units.h"
#include "pump/motor.h"

#include <complex.h>

// The model runs on frames: means of a few ticks.
enum { FRAME_TICKS = 4, FRAME_HZ = TICK_HZ / FRAME_TICKS };

// A filter has a tap every 12 ms, from 96 ms ago to 120 ms ahead: enough for a wave to cross 3 m of
// silicone tube. Each tap is a small low-pass, so the whole is a kernel over frames.
enum {
    TAP_COUNT = 19,
    TAP_NOW = 8,
    TAP_FRAMES = 3,
    SMOOTHING_HALF = 10,
    SMOOTHING_FRAMES = 2 * SMOOTHING_HALF + 1,
    KERNEL_PAST = TAP_NOW * TAP_FRAMES + SMOOTHING_HALF,
    KERNEL_AHEAD = (TAP_COUNT - 1 - TAP_NOW) * TAP_FRAMES + SMOOTHING_HALF,
    KERNEL_FRAMES = KERNEL_PAST + 1 + KERNEL_AHEAD,
};

enum filter { FILTER_PRESSURE, FILTER_ROOT, FILTER_VOLUME, FILTER_FLOW, FILTER_COUNT };

enum { CREEP_COUNT = 2, TRIM_COUNT = 3, GATE_COUNT = 16, TILT_COUNT = GATE_COUNT / 2 };

enum term {
    TERM_OFFSET,
    TERM_PRESSURE,
    TERM_ROOT,
    TERM_CREEP,                           // p behind slow lags
    TERM_TRIM = TERM_CREEP + CREEP_COUNT, // p's derivatives, left to the learner
    TERM_VOLUME = TERM_TRIM + TRIM_COUNT,
    TERM_TILT = TERM_VOLUME + GATE_COUNT, // how the volume's curve changes with the cuff's level
    TERM_FLOW = TERM_TILT + TILT_COUNT,
    TERM_COUNT = TERM_FLOW + GATE_COUNT,
};

static inline bool term_is_creep(enum term term)
{
    return term >= TERM_CREEP && term < TERM_TRIM;
}

struct inverse_model {
    struct motor motor;
    double taps[FILTER_COUNT][TAP_COUNT];
    double weights[TERM_COUNT];
    bool artery_measured; // if not, its filters are a guess and its weights are zero
};

// Turns pressures into features, frame by frame. Starts from {0}.
struct feature_maker {
    double creep_mmhg[CREEP_COUNT];
};

void inverse_features(struct feature_maker *maker, double mmhg, double cuff_mmhg,
                      double features[TERM_COUNT]);
// The taps that filter a term's feature.
const double *inverse_taps(const struct inverse_model *model, enum term term);
// The low-pass of one tap.
void inverse_smoothing(double smoothing[SMOOTHING_FRAMES]);

// The head that holds a steady pressure, with the cuff empty.
double inverse_steady_head(const struct inverse_model *model, double mmhg);
// The steady pressure at a duty.
double inverse_steady_pressure(const struct inverse_model *model, double duty);

// Each term's change for 1 mmHg more, about a pressure and a cuff pressure, summed for each filter.
struct operating_point {
    double taps[TAP_COUNT];
    double creep[CREEP_COUNT];
    double smoothing[SMOOTHING_FRAMES];
};

struct operating_point inverse_linearise(const struct inverse_model *model, double mmhg,
                                         double cuff_mmhg);
// Head for each mmHg of a small swing about that point.
double complex inverse_response(const struct operating_point *point, double hz);
// Whether opening and shutting the artery changes that by much, as it does behind a length of tube.
bool inverse_artery_is_heavy(const struct inverse_model *model);
// What one tap passes.
double complex inverse_tap_response(const double smoothing[SMOOTHING_FRAMES], size_t tap,
                                    double hz);

// Where each gate of the volume's curve is half open, and over how many mmHg it opens.
double inverse_gate_mmhg(enum term term);
double inverse_gate_width_mmhg(enum term term);

#endif
