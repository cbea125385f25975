// What the controller knows of the cuff, its pump and its valves.
#ifndef RIG_CUFF_MODEL_H
#define RIG_CUFF_MODEL_H

#include "common/config.h"

// Rates in mmHg/s at full drive.
struct cuff_model {
    double inflate_mmhg_s, inflate_droop_per_s; // rate = drive (inflate - droop P)
    double bleed_mmhg_s, bleed_threshold;       // rate = bleed sqrt(P / 100) above the threshold
};

void cuff_model_read(struct cuff_model *model, struct section section);
json_t *cuff_model_json(const struct cuff_model *model);

#endif
