// Reads a rig file.
#ifndef RIG_SETUP_RIG_FILE_H
#define RIG_SETUP_RIG_FILE_H

#include "rig/setup/rig.h"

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

#endif
