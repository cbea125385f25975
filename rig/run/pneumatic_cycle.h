// The pneumatic tests in which the monitor runs its own cycle.
// Each gives its step either checks or a failure of the rig. False means that the run must stop.
#ifndef RIG_RUN_PNEUMATIC_CYCLE_H
#define RIG_RUN_PNEUMATIC_CYCLE_H

#include "rig/run/pneumatic_trial.h"

bool test_deflation_rate(struct trial *trial, struct error *error);
bool test_time_inflated(struct trial *trial, struct error *error);

#endif
