// The tonometer step: its pressure and volume channels' calibrations.
#ifndef RIG_CHARACTERISE_TONOMETER_H
#define RIG_CHARACTERISE_TONOMETER_H

#include "rig/characterise/state.h"

bool characterise_tonometer(struct characterisation *job, struct error *error);

#endif
