// The artery step: its pressure-volume curve, and the law that it follows.
#ifndef RIG_CHARACTERISE_ARTERY_H
#define RIG_CHARACTERISE_ARTERY_H

#include "rig/characterise/state.h"

bool characterise_artery(struct characterisation *job, struct error *error);

#endif
