// What a record says of the sensors' zero.
#ifndef RIG_STORE_ZERO_RECORD_H
#define RIG_STORE_ZERO_RECORD_H

#include "common/json.h"
#include "rig/bench/capture.h"

// Adds `zero`, and `spikes` if there were any, for the capture's take.
void zero_put(json_t *owner, const struct capture *capture);
// Words a pressure at rest that nobody declared. The caller frees it.
char *zero_warning(double unexplained_mmhg);
// Puts the largest such pressure in the record into its warnings, in place of an earlier one.
void zero_warn(json_t *record);

#endif
