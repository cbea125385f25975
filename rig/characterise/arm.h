// The arm step: the pressures along the arm as the cuff closes the artery.
#ifndef RIG_CHARACTERISE_ARM_H
#define RIG_CHARACTERISE_ARM_H

#include "rig/characterise/state.h"

bool characterise_arm(struct characterisation *job, struct error *error);

#endif
