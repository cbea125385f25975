// The calibration step: the pressure sensors, against a gauge or from a table.
#ifndef RIG_CHARACTERISE_CALIBRATION_H
#define RIG_CHARACTERISE_CALIBRATION_H

#include "rig/characterise/state.h"

bool characterise_calibration(struct characterisation *job, struct error *error);

#endif
