// The tracking step: whether the bench plays pulses well enough for a run.
#ifndef RIG_CHARACTERISE_TRACKING_H
#define RIG_CHARACTERISE_TRACKING_H

#include "rig/characterise/state.h"

bool characterise_tracking(struct characterisation *job, struct error *error);

#endif
