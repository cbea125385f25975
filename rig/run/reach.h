// Whether the pump and the cuff can play a protocol, by their models. This powers nothing.
#ifndef RIG_RUN_REACH_H
#define RIG_RUN_REACH_H

#include "protocols/plan.h"
#include "rig/setup/rig.h"

// The error names the first subject or key that is beyond reach.
bool reach_check(const struct plan *plan, const struct rig *rig, const struct phantom *phantom,
                 const struct bridge_settings *bridge, struct error *error);

#endif
