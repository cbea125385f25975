// What the controller knows of the water side of a bench, all of it measured through the sensors.
#ifndef PUMP_MODEL_H
#define PUMP_MODEL_H

#include "common/channel.h"
#include "pump/feedback.h"
#include "pump/inverse.h"
#include "pump/lumped.h"

struct pump_model {
    struct lumped_model lumped;
    struct inverse_model inverse;
    struct feedback_gains feedback; // follows from the inverse model
    bool inverse_measured;          // if not, it was derived from the lumped model
    // What the inverse model plays to: the proximal sensor if it can, since that has no resonance.
    enum channel sensor;
    // With a proximal sensor, how the catheter follows it:
    bool catheter_measured;
    struct mode catheter;
    double trial_mmhg; // the RMS error on fresh pulses; NaN if there was no trial
};

#endif
