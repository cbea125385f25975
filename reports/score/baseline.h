// Compares an estimator with its own errors in an earlier run, measurement by measurement.
#ifndef REPORTS_SCORE_BASELINE_H
#define REPORTS_SCORE_BASELINE_H

#include "reports/score/standard.h"

// What a later record, which owns `pool`, keeps of this one in order to be compared with it.
struct baseline *baseline_of(const struct record *earlier, struct pool *pool);
// The earlier errors that an estimator of this record is compared with; NULL if there are none.
const struct baseline_estimator *baseline_for(const struct record *record, const char *estimator);
// Whether they hold this subject's first measurement.
bool baseline_has_subject(const struct baseline_estimator *earlier, const char *subject);
// Does nothing if the estimator has no baseline.
void baseline_check(struct scoring *scoring);

#endif
