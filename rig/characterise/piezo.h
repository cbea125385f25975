// The piezo step: the films' responses to the pulse and to motion.
#ifndef RIG_CHARACTERISE_PIEZO_H
#define RIG_CHARACTERISE_PIEZO_H

#include "rig/characterise/state.h"

bool characterise_piezo(struct characterisation *job, struct error *error);

#endif
