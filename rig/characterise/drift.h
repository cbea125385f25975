// The drift step: what has changed since an earlier characterisation.
#ifndef RIG_CHARACTERISE_DRIFT_H
#define RIG_CHARACTERISE_DRIFT_H

#include "rig/characterise/state.h"

bool characterise_drift(struct characterisation *job, struct error *error);

#endif
