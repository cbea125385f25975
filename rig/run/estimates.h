// Runs the estimators on a recording. A run and a rescoring both come this way, and give them
// exactly the recorded samples.
#ifndef RIG_RUN_ESTIMATES_H
#define RIG_RUN_ESTIMATES_H

#include "estimator/host/answer.h"
#include "reports/record/entry.h"

// False, from either, means that the computer failed. An estimator's own faults are refusals.
bool estimates_run_one(const struct estimator_spec *spec, const struct recording *recording,
                       struct answer *answer, struct error *error);
// Adds to an entry that holds a measurement: the readings of the record's estimators, their times,
// and the worst cases that the record would keep.
bool estimates_add(struct entry *entry, const struct record *record,
                   const struct recording *recording, struct pool *pool, struct error *error);

// Once the last estimate is made: notes any estimator whose files changed on the way.
void estimates_recheck_files(struct record *record, const struct estimator_specs *specs);

// Warns of each file in `folder` that differs from an estimator's file of the same name.
void estimates_warn_of_namesakes(struct record *record, const char *folder);

#endif
