// Whether a phantom is fit for a run.
#ifndef RIG_CHARACTERISE_FITNESS_H
#define RIG_CHARACTERISE_FITNESS_H

#include "rig/characterise/state.h"

// Both are for after the steps. This one tells the runs that will name the phantom.
void fitness_draft(struct characterisation *job);
// This one tells the record.
void fitness_state(struct characterisation *job);

#endif
