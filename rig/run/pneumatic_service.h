// The pneumatic tests in which the rig inflates the cuff, with the monitor in service mode.
// Each gives its step either checks or a failure of the rig. False means that the run must stop.
#ifndef RIG_RUN_PNEUMATIC_SERVICE_H
#define RIG_RUN_PNEUMATIC_SERVICE_H

#include "rig/run/pneumatic_trial.h"

bool test_manometer(struct trial *trial, struct error *error);
bool test_leak(struct trial *trial, struct error *error);
bool test_exhaust(struct trial *trial, struct error *error);
bool test_cut_off(struct trial *trial, struct error *error);

#endif
