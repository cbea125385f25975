// The reference's uncertainty budget. docs/statistics.md gives the method.
#ifndef REPORTS_SCORE_UNCERTAINTY_H
#define REPORTS_SCORE_UNCERTAINTY_H

#include "reports/record/record.h"

// As reports name them.
extern const char *const uncertainty_part_names[UNCERTAINTY_PART_COUNT];

// Its text lives in `pool`.
struct uncertainty uncertainty_of_reference(const struct record *record, struct pool *pool);

#endif
