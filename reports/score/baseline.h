// Compares an estimator with its own errors in an earlier run, measurement by measurement.
#ifndef REPORTS_SCORE_BASELINE_H
#define REPORTS_SCORE_BASELINE_H

#include "reports/score/standard.h"

// What `later` keeps of an earlier record, in order to be compared with it.
struct baseline *baseline_of(const struct record *earlier, const struct record *later);
// The earlier errors that an estimator of this record is compared with; NULL if there are none.
const struct baseline_estimator *baseline_for(const struct record *record, const char *estimator);
size_t baseline_estimators_compared(const struct record *record);

// Finds an estimator's earlier errors by measurement.
struct baseline_index {
    const struct baseline_estimator *earlier;
    struct name_index *keys;
};

struct baseline_index baseline_index_new(const struct baseline_estimator *earlier);
void baseline_index_free(struct baseline_index *index);
// NULL unless that run has this subject and repeat, and played the same for it.
const struct baseline_error *baseline_find(const struct baseline_index *index,
                                           const struct measurement *measurement);

// Does nothing if the estimator has no baseline.
void baseline_check(struct scoring *scoring);

#endif
