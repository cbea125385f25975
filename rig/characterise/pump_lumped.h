// The pump step's report on a motor and two resonances. Both need the chirps still in the capture.
#ifndef RIG_CHARACTERISE_PUMP_LUMPED_H
#define RIG_CHARACTERISE_PUMP_LUMPED_H

#include "rig/characterise/state.h"

// For a fit that describes the bench. It also gives the phantom a motor and a circuit.
void pump_lumped_report(struct characterisation *job, const struct lumped_fit *to_catheter);
void pump_lumped_plot(struct characterisation *job, const struct lumped_fit *fit);

#endif
