// Arm motion, its path into the cuff, and the three piezo films with their amplifier:
//   film = band-pass(G cuff + H motion), and the artery's film also sees the artery stretch.
#ifndef DAQ_TWIN_FILMS_H
#define DAQ_TWIN_FILMS_H

#include "common/filter.h"
#include "common/random.h"
#include "common/subject.h"

enum { FILM_ARTERY, FILM_BICEPS, FILM_TRICEPS, FILM_COUNT };
enum { MOTION_KIND_COUNT = MOTION_TREMOR + 1 };

// A gain behind a first-order lag.
struct film_path {
    double gain_v_mmhg;
    double share; // of the way to its input that the lag goes in a tick
    double lagged_mmhg;
};

struct film {
    struct film_path cuff, motion[MOTION_KIND_COUNT]; // G and H
    struct biquad own_band;                           // shapes the motion that only this film feels
    double baseline_v;                                // what the amplifier's low corner takes off
    struct biquad top;                                // its high corner
};

struct films {
    struct motion motion;
    struct biquad band_low, band_high;     // make random motion from white noise
    double noise_scale;                    // gives band_low's output a variance of 1
    double phase_rad, wander;              // of a rhythm; the second is a share of its rate
    double effort[MOTION_KIND_COUNT];      // 0 to 1: each fades in and out with its cue
    double motion_mmhg[MOTION_KIND_COUNT]; // in this tick
    double amplitude_mmhg;                 // of all kinds together
    struct biquad into_cuff;
    struct film films[FILM_COUNT];
};

void films_init(struct films *films, const struct arm *arm);
// One tick of motion. Returns what it would add to a cuff at 100 mmHg, in mmHg.
double films_move(struct films *films, enum motion_kind cue, double cuff_mmhg, gsl_rng *noise);
void films_sense(struct films *films, double cuff_mmhg, double artery_ml, gsl_rng *noise,
                 double volts[FILM_COUNT]);

#endif
