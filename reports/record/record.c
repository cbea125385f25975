// Makes a record, and adds to it.
#include "reports/record/record.h"

#include "common/clock.h"
#include "common/text.h"
#include "common/units.h"
#include "common/version.h"

#include <stdlib.h>

const char *const verdict_names[] = {"aborted", "error", "fail", "pass", NULL};

struct record *record_new(enum record_kind kind, const char *name)
{
    struct pool *pool = pool_new();
    struct record *record = pool_alloc(pool, 1, sizeof *record);
    record->pool = pool;
    record->kind = kind;
    record->name = pool_text(pool, name);
    record->timing.tick_hz = NAN;
    record->provenance.version = PULSERIG_VERSION;
    record->provenance.commit = version_commit();
    record->provenance.started = pool_text(pool, clock_date().text);
    return record;
}

void record_free(struct record *record)
{
    if (!record)
        return;
    settings_free(record->protocol.settings);
    settings_free(record->rig.settings);
    settings_free(record->phantom);
    settings_free(record->profile);
    pool_free(record->pool);
}

bool record_has_limbs(const struct record *record)
{
    struct numbers range_cm = record->protocol.limb_cm;
    return range_cm.count == 2 && range_cm.items[1] > range_cm.items[0] &&
           record->measurement_count > 0 && !isnan(record->measurements[0].limb_cm);
}

bool record_has_readings(const struct record *record)
{
    return record->kind == RECORD_VALIDATION || record->kind == RECORD_PAIRS;
}

bool record_was_stopped(const struct record *record)
{
    return record->stop.trip || record->stop.failure;
}

bool record_is_complete(const struct record *record)
{
    return !record_was_stopped(record) &&
           record->measurement_count >= record->planned_measurements &&
           record->step_count >= record->planned_steps;
}

size_t record_rig_failures(const struct record *record)
{
    size_t failures = 0;
    for (size_t i = 0; i < record->measurement_count; i++)
        if (record->measurements[i].status == STATUS_RIG_FAILURE)
            failures++;
    return failures;
}

void record_add_measurement(struct record *record, const struct measurement *measurement)
{
    *POOL_APPEND(record->pool, record->measurements, record->measurement_count) = *measurement;
}

void record_add_step(struct record *record, const struct step *step)
{
    *POOL_APPEND(record->pool, record->steps, record->step_count) = *step;
}

void record_add_estimator(struct record *record, struct estimator_source source)
{
    *POOL_APPEND(record->pool, record->estimators, record->estimator_count) = source;
}

void record_offer_worst_case(struct record *record, const struct worst_case *candidate)
{
    worst_cases_offer(record->pool, &record->worst_cases, candidate, record->estimator_count);
}

void record_add_time(struct record *record, struct estimator_time time)
{
    struct timing_facts *timing = &record->timing;
    for (size_t i = 0; i < timing->estimator_count; i++) {
        struct estimator_time *pooled = &timing->estimators[i];
        if (!text_equal(pooled->name, time.name))
            continue;
        pooled->count += time.count;
        pooled->mean_s =
            mix(pooled->mean_s, time.mean_s, (double)time.count / (double)pooled->count);
        pooled->longest_s = fmax(pooled->longest_s, time.longest_s);
        return;
    }
    time.name = pool_text(record->pool, time.name);
    *POOL_APPEND(record->pool, timing->estimators, timing->estimator_count) = time;
}

void record_note_hash(struct record *record, const char *name, const char *hex)
{
    named_texts_set(record->pool, &record->provenance.hashes, name, hex);
}

static int by_index(const void *a, const void *b)
{
    const struct measurement *first = a;
    const struct measurement *second = b;
    return (first->index > second->index) - (first->index < second->index);
}

void record_sort_measurements(struct record *record)
{
    // A table's rows have no index, and keep their order.
    if (record->kind == RECORD_VALIDATION && record->measurement_count > 0)
        qsort(record->measurements, record->measurement_count, sizeof *record->measurements,
              by_index);
}
