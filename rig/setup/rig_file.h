// A rig file: what the bench is.
#ifndef RIG_SETUP_RIG_FILE_H
#define RIG_SETUP_RIG_FILE_H

#include "daq/comedi/settings.h"
#include "daq/modbus/settings.h"
#include "pump/bridge.h"
#include "rig/setup/levels.h"
#include "rig/setup/phantom.h"

struct limits {
    double line_mmhg, cuff_mmhg, inflated_s, current_a;
    double disagreement_mmhg, zero_mmhg, late_s, oscillation_mmhg;
};

struct rig {
    char *path;   // NULL for the default twin
    json_t *used; // with defaults filled in; the strings here live in it
    bool simulated;
    struct twin_settings twin;
    struct card_settings card;
    struct modbus_settings modbus;
    struct limits limits;
    struct bridge_settings bridge;
    struct calibration calibrations[CHANNEL_COUNT];
    struct levels levels;
    bool catheter_known;  // from the phantom, or:
    bool catheter_stated; // in this file
    bool catheter_under_cuff;
    struct mode catheter;
    struct phantom phantom; // empty if the file names none
};

enum rig_purpose {
    RIG_TO_RUN,
    RIG_FOR_MONITOR, // the twin gets one, and the wider cuff sensor and limits that its tests need
    RIG_TO_STOP,     // the phantom is not read, so that a bad one cannot stand in the way
};

// `name` is a file, a shipped rig, or NULL for the default twin. Call rig_free() either way.
bool rig_load(struct rig *rig, const char *name, enum rig_purpose purpose, struct error *error);
// Takes over `config`.
bool rig_read(struct rig *rig, struct config *config, enum rig_purpose purpose,
              struct error *error);
void rig_free(struct rig *rig);

unsigned rig_channels(const struct rig *rig);
// The sensor that shows the true pressure at the arm.
enum channel rig_reference(const struct rig *rig);
bool rig_has_regulator(const struct rig *rig);
// Whether it can inflate and deflate the cuff itself.
bool rig_drives_cuff(const struct rig *rig);

#endif
