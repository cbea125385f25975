// A cuff's bladder, which unfolds and then stretches, and the air in it, which warms as it is
// squeezed. With p the gauge pressure, P = 760 + p, and T the temperature over the room's:
//   V = volume + slack (1 - exp(-p / unfold)) + stretch p                                 [mL]
//   P V = 760 T air, where `air` is in mL at atmospheric pressure                    [mmHg mL]
//   dT = T (1 - 1 / gamma) dP / P - (T - 1) dt / cooling
#ifndef DAQ_TWIN_BLADDER_H
#define DAQ_TWIN_BLADDER_H

#include "daq/twin/parameters.h"

struct bladder {
    double pressure_mmhg;
    double warmth; // T - 1
};

// Over one tick: rise = sealed + fill inflow                                            [mmHg]
struct bladder_response {
    double sealed_mmhg, fill_mmhg_s_ml;
};

// The rigid, isothermal volume that would be as stiff at this pressure. `gamma` is the cuff's
// for a quick change, and 1 for a slow one.
double bladder_equivalent_ml(const struct cuff_settings *cuff, double pressure_mmhg, double gamma);
// The arm pushes `pushed_ml` into it, less `squeeze_ml_mmhg` for each mmHg of the rise.
struct bladder_response bladder_respond(const struct bladder *bladder,
                                        const struct cuff_settings *cuff, double pushed_ml,
                                        double squeeze_ml_mmhg);
// Ends the tick at this pressure.
void bladder_move(struct bladder *bladder, const struct cuff_settings *cuff, double pressure_mmhg);

#endif
