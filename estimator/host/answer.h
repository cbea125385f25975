// What an estimator or a monitor answers, once it has been checked.
#ifndef ESTIMATOR_HOST_ANSWER_H
#define ESTIMATOR_HOST_ANSWER_H

#include "common/estimator_spec.h"
#include "common/reading.h"
#include "estimator/host/device_view.h"

// Each pointer is NULL unless it was given. Call answer_free().
struct answer {
    struct reading reading;
    size_t sample_count; // of each signal:
    double *arterial_mmhg, *cleaned_cuff_mmhg;
    char *printed; // on its standard error
    char *ignored; // in words, what else it answered that was not used
};

// With every number NaN, as an estimator is handed it.
extern const struct pulserig_reading claim_empty;

// A sound reading, or else a refusal that says what was wrong with the claim. Every answer from
// anywhere comes this way.
struct answer answer_checked(const struct pulserig_reading *claim, size_t sample_count);
void answer_free(struct answer *answer);

// The spec as the public header gives it to an estimator. It lives in `pool`.
struct pulserig_setup setup_of(const struct estimator_spec *spec, double rate_hz,
                               struct pool *pool);
// Calls create(), feed(), result() and destroy(), in this process.
struct answer answer_ask(const struct pulserig_estimator *estimator,
                         const struct estimator_spec *spec, const struct device_view *view);

#endif
