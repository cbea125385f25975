// A pulse in the cuff, and those of one sweep.
#ifndef ESTIMATOR_SIGNAL_CUFF_PULSE_H
#define ESTIMATOR_SIGNAL_CUFF_PULSE_H

#include <stdbool.h>
#include <stddef.h>

#define PULSE_SOUND_WEIGHT 0.2 // one with less is taken for an artefact

struct cuff_pulse {
    size_t foot, steepest, peak, end; // samples
    double mmhg;                      // the cuff's pressure
    double size;                      // from foot to peak, in mmHg
    double mean;                      // height above the baseline, over the beat
    double steepness;                 // of the upstroke, in mmHg/s
    double unrest;                    // RMS of the slope late in the beat, in mmHg/s
    double skew;     // of the slope about it; positive where that rises faster than it falls
    double stray;    // of its foot from the line between its neighbours', in mmHg
    double likeness; // its correlation with its neighbours
    double weight;   // 0 for an artefact
};

struct pulses {
    struct cuff_pulse *items; // in time order; the caller frees them
    size_t count;
    double pulse_bpm;
    double regularity; // autocorrelation at one beat
    bool stepped;
};

#endif
