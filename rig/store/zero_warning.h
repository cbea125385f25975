// The warning that the water stands at a height that nobody declared.
#ifndef RIG_STORE_ZERO_WARNING_H
#define RIG_STORE_ZERO_WARNING_H

#include "reports/record/record.h"

// The caller frees it.
char *zero_warning(double unexplained_mmhg);
// Puts the largest such pressure in the record first among its warnings, in place of an earlier
// one.
void record_warn_of_zero(struct record *record);

#endif
