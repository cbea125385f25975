// Takes the estimators' part out of a record, and makes it afresh.
#include "rig/run/rescore.h"

#include "common/estimator_keys.h"
#include "common/text.h"
#include "common/version.h"
#include "estimator/host/host.h"
#include "estimator/host/source.h"
#include "reports/record/file.h"
#include "rig/run/estimates.h"
#include "rig/store/recordings.h"
#include "rig/ui/progress.h"

#include <stdlib.h>

static bool replace_estimators(struct record *record, const struct estimator_specs *estimators,
                               struct error *error)
{
    struct settings *protocol = settings_copy(record->protocol.settings);
    estimator_specs_put(protocol, estimators);
    bool set = record_set_protocol(record, protocol, error);
    settings_free(protocol);
    return set;
}

static void note_provenance(struct record *record)
{
    const struct estimator_source *earlier = record->estimators;
    size_t earlier_count = record->estimator_count;
    record->estimators = NULL;
    record->estimator_count = 0;
    for (size_t i = 0; i < earlier_count; i++)
        if (text_equal(earlier[i].name, record->protocol.monitor))
            record_add_estimator(record, earlier[i]);
    const struct estimator_specs *specs = &record->protocol.estimators;
    for (size_t i = 0; i < specs->count; i++)
        record_add_estimator(record, estimator_source_of(&specs->items[i], record->pool));

    struct provenance *provenance = &record->provenance;
    provenance->derived_from = pool_printf(
        record->pool, "the recordings of a run that finished at %s under pulserig %s, scored again",
        text_or(provenance->finished, ""), provenance->version);
    provenance->version = PULSERIG_VERSION;
}

// By way of its text, as in a run, so that the numbers are rounded alike.
static void add_entry(struct record *record, const struct entry *made)
{
    char *line = entry_format(made);
    struct entry entry;
    if (entry_parse(&entry, record->pool, line))
        record_add_measured(record, &entry);
    free(line);
}

static bool score_again(struct record *record, const char *folder,
                        const struct measurement *earlier, struct error *error)
{
    struct pool *pool = pool_new();
    struct measurement measurement = *earlier;
    measurement.estimates = NULL;
    measurement.estimate_count = 0;
    const struct estimate *monitor = measurement_estimate(earlier, record->protocol.monitor);
    if (monitor)
        *POOL_APPEND(pool, measurement.estimates, measurement.estimate_count) = *monitor;

    struct entry entry = {.measurement = &measurement};
    struct recording recording;
    bool scored = recordings_read(folder, earlier, &recording, error) &&
                  estimates_add(&entry, record, &recording, pool, error);
    if (scored)
        add_entry(record, &entry);
    recording_free(&recording);
    pool_free(pool);
    return scored;
}

static bool score_all_again(struct record *record, const char *folder, struct error *error)
{
    // What is taken out stays in the record's pool, so it can still be read.
    const struct measurement *earlier = record->measurements;
    size_t count = record->measurement_count;
    record->measurements = NULL;
    record->measurement_count = 0;
    record->worst_cases = (struct worst_cases){0};
    record->timing.estimators = NULL;
    record->timing.estimator_count = 0;

    struct progress progress;
    progress_start(&progress, 0, count);
    size_t done = 0;
    while (done < count && score_again(record, folder, &earlier[done], error))
        progress_set(&progress, ++done);
    progress_end(&progress);
    return done == count;
}

bool rescore(struct record *record, const char *folder, const struct estimator_specs *estimators,
             struct error *error)
{
    if (estimators->count > 0 && !replace_estimators(record, estimators, error))
        return false;
    const struct estimator_specs *specs = &record->protocol.estimators;
    for (size_t i = 0; i < specs->count; i++)
        if (!estimator_check(&specs->items[i], error))
            return false;
    note_provenance(record);
    return score_all_again(record, folder, error);
}
