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
    const char *date; // or NULL
};
#define NO_CALIBRATION ((struct calibration){.slope = 1})

// A figure that a characterisation found, for a later one to measure drift against.
struct measured_value {
    const char *key;
    double value, uncertainty; // NaN where the file has no number
};

// Start from {0}, which is a phantom of which nothing is known.
struct phantom {
    char *text; // the file
    struct settings *used;
    struct pool *pool;
    const char *date;  // or NULL
    const char *unfit; // the checks that it failed when it was characterised; or NULL
    bool unreadable;   // its envelope has no peak

    // What the controller runs on:
    bool has_pump, has_cuff, has_tube;
    struct pump_model pump;
    struct cuff_model cuff;
    struct tube_model tube;

    // A twin that mimics the bench. It has the defaults, but for the parts that the file describes.
    struct twin_settings twin;
    bool has_catheter, describes_cuff, describes_artery, describes_tissue;
    struct texts assumed; // as "PART.KEY", the values that the sensors could not determine

    bool calibrated[PRESSURE_CHANNEL_COUNT];
    struct calibration calibrations[PRESSURE_CHANNEL_COUNT];
    struct measured_value *measured; // and those that rest on an assumed value
    size_t measured_count;
};

// Both replace what `phantom` held.
bool phantom_load(struct phantom *phantom, const char *path, struct error *error);
// Goes by way of the file's text, so that a stored model behaves exactly as a fresh one.
bool phantom_from_settings(struct phantom *phantom, const struct settings *tree,
                           struct error *error);
// `copy` starts from {0}.
bool phantom_copy(struct phantom *copy, const struct phantom *phantom, struct error *error);
void phantom_free(struct phantom *phantom);

// NaN if it was not measured.
struct measured_value phantom_measured(const struct phantom *phantom, const char *key);

// The file's content as a tree to add to. It needs a settings_free().
struct settings *phantom_settings(const struct phantom *phantom);
// Each puts a model into such a tree, in place of any that was there.
void phantom_put_pump(struct settings *tree, const struct pump_model *model);
void phantom_put_cuff(struct settings *tree, const struct cuff_model *model);
void phantom_put_tube(struct settings *tree, const struct tube_model *model);

// One channel's entry under `calibration`, here or in a rig file.
struct calibration calibration_read(struct section section);

#endif
