// Warns of what a sound device would fail, because the subjects or the arm cannot show it.
#ifndef RIG_RUN_UNFAIR_H
#define RIG_RUN_UNFAIR_H

#include "protocols/plan.h"
#include "rig/setup/rig.h"

// False only if the criteria cannot be read.
bool unfair_warn(const struct plan *plan, const struct rig *rig, struct pool *pool,
                 struct texts *warnings, struct error *error);

#endif
