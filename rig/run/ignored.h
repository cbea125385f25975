// What a protocol states that will have no effect on this rig, or beside its other keys.
#ifndef RIG_RUN_IGNORED_H
#define RIG_RUN_IGNORED_H

#include "common/lists.h"
#include "protocols/plan.h"
#include "rig/setup/rig.h"

// Adds a warning for each such thing.
void ignored_warn(const struct plan *plan, const struct rig *rig, struct pool *pool,
                  struct texts *warnings);

#endif
