// phantom.yaml: what has been measured of a bench.
#ifndef RIG_SETUP_PHANTOM_H
#define RIG_SETUP_PHANTOM_H

#include "daq/twin/settings.h"
#include "pump/model.h"
#include "rig/setup/cuff_model.h"

// How a linear tube passes its pulse to the cuff.
struct tube_model {
    double gain;      // mmHg in the cuff for each in the tube, with the cuff at 100 mmHg
    double linearity; // the gain when squeezed over the gain when distended
};

// true = slope * shown + offset
struct calibration {
    double slope, offset;
};

struct phantom {
    char *text;
    json_t *used;
    bool has_pump, has_cuff, has_tube, has_catheter;
    struct pump_model pump;
    struct cuff_model cuff;
    struct tube_model tube;
    struct twin_settings twin; // the defaults, but for what the file holds
};

// Both replace what `phantom` held; start it from {0}.
bool phantom_load(struct phantom *phantom, const char *path, struct error *error);
// Goes by way of the file's text, so that a stored model behaves exactly as a fresh one.
bool phantom_from_json(struct phantom *phantom, const json_t *tree, struct error *error);
void phantom_free(struct phantom *phantom);

// The file's content as a tree to add to; numbers in `measured` come back as text.
json_t *phantom_json(const struct phantom *phantom);
json_t *tube_model_json(const struct tube_model *model);
// One channel's entry under `calibration`, here or in a rig file. `calibration` is the default.
void calibration_read(struct calibration *calibration, struct section section);

#endif
