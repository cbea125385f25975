// Reads what stands under `twin:` in a rig file.
#ifndef DAQ_TWIN_SETTINGS_H
#define DAQ_TWIN_SETTINGS_H

#include "common/config.h"
#include "daq/twin/parameters.h"

// The physical parts, the drift, the monitor and the faults. What is in `settings` is the default.
void twin_read_settings(struct twin_settings *settings, struct section twin);

#endif
