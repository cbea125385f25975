// What the front end finds in a cuff recording.
#ifndef ESTIMATOR_SIGNAL_FINDINGS_H
#define ESTIMATOR_SIGNAL_FINDINGS_H

#include "estimator/signal/envelope.h"

// An envelope is smoothed over at least this many spacings, so that it bridges the pulses.
#define LEAST_WIDTH_SPACINGS 1.2

#define LARGE_PULSE_SHARE 0.5 // of the envelope's peak
#define SINE_SKEW 0.1         // below which pulses rise and fall alike

struct oscillogram {
    struct cuff_signal cuff;
    struct sweep sweep;
    struct pulses pulses;
    double spacing_mmhg;      // between pulses, or steps
    double width_mmhg;        // of the envelope's smoothing
    bool widened;             // for a rough envelope
    struct envelope envelope; // of the pulses' sizes
    double scatter;
    double hole_mmhg; // the widest among the sound pulses, away from the envelope's tails
    // Of the larger pulses: two medians, and how far their feet stray, as a share of the peak.
    double likeness, skew, wander;
    double scale;        // of any width in mmHg that suits an adult; less than 1 at a low pressure
    const char *refused; // NULL if the envelope has a peak; what came before is valid either way
};

#endif
