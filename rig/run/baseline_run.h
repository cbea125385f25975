// An earlier run, as the baseline of a new record.
#ifndef RIG_RUN_BASELINE_RUN_H
#define RIG_RUN_BASELINE_RUN_H

#include "protocols/plan.h"
#include "reports/record/record.h"

// Refuses a run that is altered, unfinished or without a verdict of its own, and one that has none
// of the record's estimators. The record's protocol and estimators must be set.
bool baseline_run_attach(struct record *record, const char *folder, struct error *error);
// Refuses a baseline that has none of them. True without a baseline.
bool baseline_run_check_estimators(const struct record *record, struct error *error);
// Refuses one that does not hold exactly the plan's measurements, before any is made.
bool baseline_run_check_plan(const struct record *record, const struct plan *plan,
                             struct error *error);

#endif
