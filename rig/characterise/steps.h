// Chooses a session's steps, and runs them in order.
#ifndef RIG_CHARACTERISE_STEPS_H
#define RIG_CHARACTERISE_STEPS_H

#include "rig/characterise/state.h"

// Refuses a calibration whose highest pressure is too near the rig's limits.
bool steps_check_gauge(const struct characterisation *job, struct error *error);
// Drops the steps that the rig cannot do, with a warning; if the session listed them, that is an
// error. This powers nothing.
bool steps_choose(struct characterisation *job, struct error *error);
// False if the bench stopped. A check that was not met is in the record, and is not an error.
bool steps_run(struct characterisation *job, struct error *error);

#endif
