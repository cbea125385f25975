// The tube from the manifold to the arm, as a pressure wave that travels each way.
// At either end, with q the flow into the tube [mL/s]:
//   p = 2 arriving + (Z + R / 2) q      leaving = arriving + Z q                        [mmHg]
// Z is the tube's characteristic impedance, and R its resistance to steady flow.
#ifndef DAQ_TWIN_TUBING_H
#define DAQ_TWIN_TUBING_H

#include "daq/twin/parameters.h"

enum tubing_end { END_MANIFOLD, END_ARM, END_COUNT };
enum { TUBING_HISTORY = 1024 }; // ticks; more than the longest tube takes at the lowest speed

struct tubing {
    double impedance_mmhg_s_ml;  // Z
    double admittance_ml_s_mmhg; // 1 / (Z + R / 2)
    size_t delay_ticks;
    double delay_fraction, smoothing_share;
    size_t ticks;
    double arriving_mmhg[END_COUNT];
    double left_mmhg[TUBING_HISTORY][END_COUNT];
};

double tubing_travel_s(const struct tubing_settings *settings);
// At rest. The travel time must be a tick or more, so that each end can be solved alone.
void tubing_init(struct tubing *tubing, const struct tubing_settings *settings);
// Moves the waves on by a tick, which gives `arriving_mmhg` for the end of that tick.
void tubing_advance(struct tubing *tubing);
// Sets the pressure at one end, for the end of this tick. The last call counts.
void tubing_set_pressure(struct tubing *tubing, enum tubing_end end, double pressure_mmhg);

#endif
