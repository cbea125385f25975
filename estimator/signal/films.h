// The arm's motion, as the piezo films under the cuff feel it (Lan, 2012, chapter 7). With the
// cuff's pressure CP, a film's signal is PS = G CP + H motion, so PS - G CP holds the motion alone.
#ifndef ESTIMATOR_SIGNAL_FILMS_H
#define ESTIMATOR_SIGNAL_FILMS_H

#include "common/subject.h"
#include "estimator/signal/sweep.h"

// The band of motion.
#define MOTION_LOW_HZ 0.25
#define MOTION_HIGH_HZ 14.0
#define FILMS_REST_S 3.0 // at the start of a calibration's hold

enum film { FILM_BICEPS, FILM_TRICEPS, FILM_COUNT };

// Each series has `count` samples at SWEEP_HZ.
struct films {
    size_t count;
    double *cuff_mmhg;
    struct sweep sweep;
    double *swing_mmhg;         // the cuff's pressure in the band of motion
    double *motion[FILM_COUNT]; // PS in volts; once isolated, (PS - G CP) / G in mmHg
};

// From `count` samples of each signal, at `rate_hz`. The sweep is left for the caller to find.
struct films films_new(const double *cuff_mmhg, const double *biceps_v, const double *triceps_v,
                       size_t count, double rate_hz);
void films_free(struct films *films);

// Fills in the swing, and turns each film's signal into its motion. If `calibrated`, G is learnt at
// rest, as Lan did it. If not, it comes from the cuff's own inflation and dump, which dwarf any
// motion.
void films_isolate_motion(struct films *films, bool calibrated);
// What the arm does over the samples [from, to).
enum motion_kind films_classify(const struct films *films, size_t from, size_t to);
// Keeps the band of motion, in place.
void films_band_pass(double *values, size_t count);

#endif
