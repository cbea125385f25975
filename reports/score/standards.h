// The table of standards.
#ifndef REPORTS_SCORE_STANDARDS_H
#define REPORTS_SCORE_STANDARDS_H

#include "reports/score/standard.h"

// NULL-ended. Reports list the checks in this order.
extern const struct standard *const standards[];

#endif
