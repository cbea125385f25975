// Whether the sensors can show all that a protocol will play.
#ifndef RIG_RUN_SPANS_H
#define RIG_RUN_SPANS_H

#include "protocols/plan.h"
#include "rig/setup/rig.h"

// For a plan that has been through preflight_check(). `daq` is open, and need not have been
// started.
bool spans_check(const struct plan *plan, const struct rig *rig, const struct daq *daq,
                 struct error *error);

#endif
