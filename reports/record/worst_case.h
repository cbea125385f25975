// The traces of the worst measurements, kept in the record so that a report needs nothing else.
// There are a few for each estimator, and one that the rig tracked worst.
#ifndef REPORTS_RECORD_WORST_CASE_H
#define REPORTS_RECORD_WORST_CASE_H

#include "reports/record/measurement.h"

struct time_axis {
    double start_s, step_s;
};

struct worst_case {
    const char *estimator; // empty for the rig's own
    double badness;        // the larger error, or the rig's RMS error, in mmHg
    size_t index, repeat;
    const char *subject;
    struct reference reference;
    struct estimate *estimate; // without its beats; or NULL

    // The whole cycle:
    struct time_axis cycle_time;
    struct numbers cuff_mmhg;
    // A few beats in the middle of the sweep:
    struct time_axis beats_time;
    struct numbers reference_mmhg, target_mmhg, estimated_mmhg;
    // The cuff's oscillations, if the estimator took motion out of them:
    struct time_axis motion_time;
    struct numbers before_mmhg, after_mmhg;
    struct curve pulses, envelope, wanted;
};

// In order of estimator, then of badness, then of the protocol.
struct worst_cases {
    struct worst_case *items;
    size_t count;
};

bool worst_case_is_the_rigs(const struct worst_case *worst);
// Whether a case would be kept. It needs only its estimator, badness, index and subject.
// `estimator_count` is the run's: the more there are, the fewer cases each gets.
bool worst_cases_want(const struct worst_cases *kept, const struct worst_case *candidate,
                      size_t estimator_count);
// Adds the case if it is wanted, and drops any that it displaces. Its parts are not copied.
void worst_cases_offer(struct pool *pool, struct worst_cases *kept,
                       const struct worst_case *candidate, size_t estimator_count);

#endif
