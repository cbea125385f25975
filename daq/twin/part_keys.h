// The keys of the twin's physical parts, which a rig file and a phantom file may both hold.
#ifndef DAQ_TWIN_PART_KEYS_H
#define DAQ_TWIN_PART_KEYS_H

#include "common/config.h"
#include "daq/twin/parameters.h"

// What is in `settings` is the default.
void twin_read_parts(struct twin_settings *settings, struct section parts);

#endif
