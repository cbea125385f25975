// Where the water and its sensors stand, as a rig file declares it.
#ifndef RIG_SETUP_LEVELS_H
#define RIG_SETUP_LEVELS_H

#include "common/channel.h"
#include "common/config.h"

struct levels {
    bool reservoir_declared;
    double reservoir_mmhg;                      // what the artery holds with the pump stopped
    double column_mmhg[PRESSURE_CHANNEL_COUNT]; // the artery's pressure less the sensor's
    unsigned zeroed_in_air;                     // channels whose own zero is to be trusted
};

void levels_read(struct levels *levels, struct section daq);

#endif
