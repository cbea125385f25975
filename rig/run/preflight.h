// Whether a protocol can run on a rig. None of this powers anything.
#ifndef RIG_RUN_PREFLIGHT_H
#define RIG_RUN_PREFLIGHT_H

#include "common/file.h"
#include "protocols/plan.h"
#include "rig/bench/identification.h"

struct preflight {
    json_t *warnings;      // the caller's array, to add to
    struct hash waveforms; // of every recorded waveform as it will be played; empty if none
};

// Checks channels and limits, and chooses the cuff's top and bottom. These are the same for every
// subject, so that they tell an estimator nothing.
bool preflight_check(struct plan *plan, const struct rig *rig, struct preflight *result,
                     struct error *error);
struct needs preflight_needs(const struct plan *plan, const struct rig *rig);
// Tries every subject on the pump's model.
bool preflight_reach(const struct plan *plan, const struct rig *rig, const struct phantom *phantom,
                     const struct bridge_settings *bridge, struct error *error);

#endif
