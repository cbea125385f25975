// Scores a finished run's recordings again.
#ifndef RIG_RUN_RESCORE_H
#define RIG_RUN_RESCORE_H

#include "protocols/plan_file.h"
#include "reports/record/record.h"

// Turns the record of the run in `folder` into that of its rescoring, not yet judged. Its
// estimators and its baseline stay unless `overrides` has others. A monitor's readings always stay.
bool rescore(struct record *record, const char *folder, const struct plan_overrides *overrides,
             struct error *error);

#endif
