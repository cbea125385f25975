// The air circuit: pump, valves and sensor - hose - bladder, which leaks.
// Flows are in mL/s at atmospheric pressure.
#ifndef DAQ_TWIN_AIR_H
#define DAQ_TWIN_AIR_H

#include "daq/twin/air_parts.h"
#include "daq/twin/bladder.h"

struct air {
    struct cuff_settings cuff; // a copy, which faults change
    bool rigid;                // one isothermal volume, with no hose
    double motion_ml;          // the rigid volume that motion, which is quick, meets at 100 mmHg
    double leak_ml;            // and that which the leak, which is slow, meets where it is rated
    struct air_parts parts;
    struct bladder bladder;
    double displaced_ml;  // by the artery and by motion
    double pressure_mmhg; // at the sensor
};

// A diaphragm pump that stalls at 500 mmHg.
double air_pump_flow(double free_ml_s, double pressure_mmhg);
// An orifice, sized by its flow at 100 mmHg.
double air_orifice_flow(double rated_ml_s, double pressure_mmhg);

// Empty and vented, round an artery that holds `displaced_ml`.
void air_init(struct air *air, const struct cuff_settings *cuff, double displaced_ml);
// The bladder's rise for each mL that is pushed into it quickly.
double air_stiffness_mmhg_ml(const struct air *air);
// One tick. `other_ml_s` comes from a monitor on the same hose.
void air_step(struct air *air, const struct outputs *outputs, double other_ml_s,
              double displaced_ml, double squeeze_ml_mmhg);

#endif
