// The rig's air pump, bleed valve and dump valve: from their drives to what they can pass.
#ifndef DAQ_TWIN_AIR_PARTS_H
#define DAQ_TWIN_AIR_PARTS_H

#include "daq/daq.h"
#include "daq/twin/parameters.h"

struct air_parts {
    double pump, bleed, dump; // how far each has answered its drive, 0 to 1
    double stroke_rad;        // the phase of the pump's ripple
    double armature;          // of the proportional valve: its drive, less the backlash
    size_t ticks;             // these three are the solenoid's
    double owed_ticks, energised_ticks;
};

struct air_ratings {
    double pump_ml_s; // at no back pressure
    double vent_ml_s; // both valves, at 100 mmHg
};

// One tick.
struct air_ratings air_parts_step(struct air_parts *parts, const struct cuff_settings *cuff,
                                  const struct outputs *outputs);

#endif
