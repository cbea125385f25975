// What the bench is, as its rig file says.
#ifndef RIG_SETUP_RIG_H
#define RIG_SETUP_RIG_H

#include "daq/modbus/settings.h"
#include "pump/bridge.h"
#include "rig/setup/driver.h"
#include "rig/setup/levels.h"
#include "rig/setup/phantom.h"

// Past any of these, the guard trips. docs/hardware.md says what each is for.
struct limits {
    double line_mmhg, cuff_mmhg, inflated_s, current_a;
    double disagreement_mmhg, zero_mmhg, late_s, oscillation_mmhg;
};

struct rig {
    char *path;                      // NULL for the default twin
    struct settings *used;           // with defaults filled in; the strings below live in it
    const char *name, *phantom_path; // or NULL
    const struct driver *driver;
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

unsigned rig_channels(const struct rig *rig);
bool rig_has_line(const struct rig *rig, enum line_role line);
// The sensor that shows the true pressure at the arm.
enum channel rig_reference(const struct rig *rig);
bool rig_has_regulator(const struct rig *rig);
// Whether it can inflate and deflate the cuff itself.
bool rig_drives_cuff(const struct rig *rig);
bool rig_injects_faults(const struct rig *rig);

#endif
