// Finds and measures the pulses within a sweep.
#ifndef ESTIMATOR_SIGNAL_PULSES_H
#define ESTIMATOR_SIGNAL_PULSES_H

#include "estimator/signal/sweep.h"

struct cuff_pulse {
    size_t foot, peak, end; // samples
    double mmhg;            // the cuff's pressure
    double size;            // from foot to peak, in mmHg
    double mean;            // height above the baseline, over the beat
    double steepness;       // of the upstroke, in mmHg/s
    double weight;          // 0 for an artefact
};

struct pulses {
    struct cuff_pulse *items; // in time order; the caller frees them
    size_t count;
    double pulse_bpm;
    double regularity; // autocorrelation at one beat
    bool stepped;
};

struct pulses pulses_find(const double *cuff_mmhg, struct sweep sweep);

#endif
