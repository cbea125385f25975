// Cuts from a recording the traces that a report shows of its worst measurements.
#ifndef RIG_RUN_WORST_CASES_H
#define RIG_RUN_WORST_CASES_H

#include "common/signal.h"
#include "estimator/host/answer.h"
#include "reports/record/record.h"

struct case_source {
    const struct record *record; // whose worst cases so far a new one must beat
    const struct measurement *measurement;
    const struct recording *recording;
    struct pool *pool; // for the case's parts
};

// Each appends a case to `candidates`, but only if the record would keep it.
void worst_case_of_rig(struct worst_cases *candidates, const struct case_source *source);
// Only the signals of `answer` are used.
void worst_case_of_estimate(struct worst_cases *candidates, const struct case_source *source,
                            const struct estimate *estimate, const struct answer *answer);

#endif
