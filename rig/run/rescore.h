// Scores a finished run's recordings again.
#ifndef RIG_RUN_RESCORE_H
#define RIG_RUN_RESCORE_H

#include "reports/record/record.h"

// Turns the record of the run in `folder` into that of its rescoring, not yet judged. With no
// `estimators`, the run's own are used. A monitor's readings stay as they were.
bool rescore(struct record *record, const char *folder, const struct estimator_specs *estimators,
             struct error *error);

#endif
