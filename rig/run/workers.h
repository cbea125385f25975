// A run's measurements, in this process or in several.
#ifndef RIG_RUN_WORKERS_H
#define RIG_RUN_WORKERS_H

#include "rig/run/state.h"

// All that are not yet done. The journal must have been read once, so that workers share it.
bool workers_measure(struct run *run, struct error *error);

#endif
