// A baseline is compared whole, or refused.
#include "rig/run/baseline_run.h"

#include "common/text.h"
#include "protocols/plan_file.h"
#include "reports/record/file.h"
#include "reports/score/baseline.h"
#include "rig/store/finished_run.h"

#include <stdlib.h>

static bool check_earlier(const struct record *earlier, const char *folder, struct error *error)
{
    if (!record_has_readings(earlier))
        return FAIL(
            error,
            "%s: it holds no readings; name a folder that 'pulserig run' or 'pulserig score' made",
            folder);
    if (!finished_run_check(earlier, folder, error))
        return false;
    if (!verdict_is_of_device(earlier->judgement.verdict))
        return FAIL(error,
                    "%s: its verdict is %s, so its errors cannot be trusted; name a run that "
                    "passed or failed",
                    folder, verdict_names[earlier->judgement.verdict]);
    return true;
}

bool baseline_run_check_estimators(const struct record *record, struct error *error)
{
    if (!record->baseline || baseline_estimators_compared(record) > 0)
        return true;
    struct buffer names = {0};
    for (size_t i = 0; i < record->baseline->estimator_count; i++)
        buffer_put_item(&names, ", ", record->baseline->estimators[i].name);
    error_set(error,
              "the baseline has no estimator in common with this run (it has: %s); name one after "
              "it, as NAME=SPEC, or give --baseline " PLAN_NO_BASELINE,
              text_or(names.text, "none"));
    free(names.text);
    return false;
}

bool baseline_run_attach(struct record *record, const char *folder, struct error *error)
{
    struct record *earlier = record_load(folder, error);
    bool sound = earlier && check_earlier(earlier, folder, error);
    if (sound)
        record->baseline = baseline_of(earlier, record);
    record_free(earlier);
    if (!sound)
        return FAIL_IN(error, "the baseline");
    return baseline_run_check_estimators(record, error);
}

static bool check_subject(const struct baseline_index *index, const struct plan *plan,
                          const struct subject *subject, struct error *error)
{
    for (size_t repeat = 1; repeat <= plan->repeats; repeat++) {
        struct measurement planned = measurement_new(plan->pool, subject->id, repeat);
        planned.stimulus = subject->digest;
        if (!baseline_find(index, &planned))
            return FAIL(error,
                        "%s:%zu: the baseline %s did not play subject '%s', repeat %zu, as this "
                        "protocol does; name a run of the same subjects, seed and cuff",
                        plan->path, subject->line, plan->baseline, subject->id, repeat);
    }
    return true;
}

bool baseline_run_check_plan(const struct record *record, const struct plan *plan,
                             struct error *error)
{
    // Every estimator of the baseline has a row for each of its measurements.
    const struct baseline_estimator *earlier = &record->baseline->estimators[0];
    struct baseline_index index = baseline_index_new(earlier);
    bool sound = true;
    for (size_t i = 0; sound && i < plan->subject_count; i++)
        sound = check_subject(&index, plan, &plan->subjects[i], error);
    baseline_index_free(&index);
    if (sound && earlier->error_count != plan_measurement_count(plan))
        return FAIL(error,
                    "%s: the baseline has %zu measurements and this protocol %zu, so it cannot be "
                    "compared whole; name a run of the same subjects and repeats",
                    plan->baseline, earlier->error_count, plan_measurement_count(plan));
    return sound;
}
