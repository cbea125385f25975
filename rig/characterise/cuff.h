// The cuff step: its leak, compliance and valves.
#ifndef RIG_CHARACTERISE_CUFF_H
#define RIG_CHARACTERISE_CUFF_H

#include "rig/characterise/state.h"

bool characterise_cuff(struct characterisation *job, struct error *error);

#endif
