// Holds a pressure while a gauge is read.
#ifndef RIG_CHARACTERISE_GAUGE_H
#define RIG_CHARACTERISE_GAUGE_H

#include "rig/characterise/state.h"

struct gauge_point {
    enum channel channel; // the cuff's, or else the line is held
    double from_mmhg;     // held first, so that a point on the way down shows hysteresis
    double mmhg;
};

struct gauge_reading {
    double mmhg;
    struct span span; // of the bench's capture, over which it was read
};

bool gauge_read(struct characterisation *job, struct gauge_point point,
                struct gauge_reading *reading, struct error *error);

#endif
