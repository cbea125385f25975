// The keys for what real parts add to the ideal twin.
#ifndef DAQ_TWIN_EFFECTS_H
#define DAQ_TWIN_EFFECTS_H

#include "daq/twin/settings.h"

// What is in `settings` is the default. A key that the file leaves out is not recorded as used.
void effects_read(struct twin_settings *settings, struct section parts);

#endif
