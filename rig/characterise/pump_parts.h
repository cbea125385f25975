// The phantom file's motor and circuit: parts that behave as the lumped model does.
#ifndef RIG_CHARACTERISE_PUMP_PARTS_H
#define RIG_CHARACTERISE_PUMP_PARTS_H

#include "rig/characterise/state.h"

// `series_per_s` is the series resistance over the inertance, or NaN if that is not known.
void pump_parts_set(struct characterisation *job, const struct lumped_model *model,
                    struct mode circuit, double series_per_s);

#endif
