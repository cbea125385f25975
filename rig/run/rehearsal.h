// Finds out, without powering anything, whether a rig can play a plan.
#ifndef RIG_RUN_REHEARSAL_H
#define RIG_RUN_REHEARSAL_H

#include "protocols/plan.h"
#include "rig/setup/rig.h"

// For a plan that has been through preflight_check(). Without models of the bench, which a real one
// may lack, the pump's reach is left for the run to check.
bool rehearse(const struct plan *plan, const struct rig *rig, bool *has_models,
              struct error *error);

#endif
