// The table of standards.
#ifndef REPORTS_SCORE_STANDARDS_H
#define REPORTS_SCORE_STANDARDS_H

#include "reports/score/standard.h"

// NULL-ended. Reports list the checks in this order.
extern const struct standard *const standards[];

// The least changes that iso_81060_3_change judges.
#define CHANGE_SBP_MMHG 15.0
#define CHANGE_DBP_MMHG 10.0

// By its key under `criteria`.
bool standard_is_asked(const struct criteria *criteria, const char *key);

#endif
