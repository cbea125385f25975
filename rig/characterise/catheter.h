// The catheter step: its natural frequency and damping.
#ifndef RIG_CHARACTERISE_CATHETER_H
#define RIG_CHARACTERISE_CATHETER_H

#include "rig/characterise/state.h"

bool characterise_catheter(struct characterisation *job, struct error *error);

#endif
