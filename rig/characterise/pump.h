// The pump step: its map, the circuit's resonance, and what the bench can play.
#ifndef RIG_CHARACTERISE_PUMP_H
#define RIG_CHARACTERISE_PUMP_H

#include "rig/characterise/state.h"

bool characterise_pump(struct characterisation *job, struct error *error);
// Identifies the pump afresh, and makes that the model in hand. With `sweeps`, the artery too.
bool characterise_pump_model(struct characterisation *job, uint64_t seed, bool sweeps,
                             struct error *error);

#endif
