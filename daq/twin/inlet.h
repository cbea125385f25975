// The arm's inlet, where the artery acts back on the circuit within the tick. It passes a flow
// that depends on how far it is open. If it draws, it also fills, through a viscous wall:
//   viscous dV/dt = law(inside, cuff) - V                                                 [mL]
#ifndef DAQ_TWIN_INLET_H
#define DAQ_TWIN_INLET_H

#include "daq/twin/artery.h"
#include "daq/twin/hydraulics.h"

struct inlet {
    double share;     // of the way to the law's volume that is drawn in a tick; 0 if none is
    double head_mmhg; // the reservoir's: from the circuit's pressures to gauge
    double volume_ml;
    double pressure_mmhg, rise_mmhg; // above the head, and its change in the last tick
};

// The cuff as the artery meets it.
struct inlet_cuff {
    double pressure_mmhg, stiffness_mmhg_ml;
};

// At rest under the reservoir's head, with the cuff empty.
void inlet_init(struct inlet *inlet, const struct artery *artery,
                const struct artery_settings *settings, double head_mmhg);
// Follows hydraulics_step(), and amends `water` for what the artery took.
struct artery_state inlet_step(struct inlet *inlet, const struct artery *artery,
                               struct hydraulics *water, struct inlet_cuff cuff);

#endif
