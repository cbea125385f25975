// Takes that learn the bench from its sensors, inside the rig's limits. Each leaves its samples
// in the bench's capture.
#ifndef RIG_IDENTIFICATION_H
#define RIG_IDENTIFICATION_H

#include "rig/bench.h"
#include "rig/cuff_identification.h"
#include "rig/phantom.h"

// `sd` may be NULL.
bool identify_pump(struct bench *bench, uint64_t seed, struct pump_model *model,
                   struct pump_model *sd, struct error *error);
// Needs the phantom's pump and cuff models.
bool identify_tube(struct bench *bench, uint64_t seed, const struct phantom *phantom,
                   struct tube_model *model, struct error *error);

struct needs {
    bool cuff, tube; // beside the pump
};
// Adds to `phantom` whichever models it lacks.
bool identify_missing(struct bench *bench, uint64_t seed, struct needs needs,
                      struct phantom *phantom, struct error *error);
bool phantom_lacks(const struct phantom *phantom, struct needs needs);

#endif
