// Makes a baseline, and holds a run against it.
#include "reports/score/baseline.h"

#include "common/name_index.h"
#include "common/rounding.h"
#include "common/text.h"

#include <math.h>
#include <stdlib.h>

enum { GROWTH_DECIMALS = 2 };

// The caller frees it.
static char *key_of(const char *subject, size_t repeat)
{
    return text_printf("%s/%zu", subject, repeat);
}

static void add_errors(struct baseline_estimator *estimator, const struct record *earlier,
                       struct pool *pool)
{
    const struct criteria *criteria = &earlier->protocol.criteria;
    for (size_t i = 0; i < earlier->measurement_count; i++) {
        const struct measurement *measurement = &earlier->measurements[i];
        if (measurement_exclusion(criteria, measurement))
            continue;
        struct baseline_error *error = POOL_APPEND(pool, estimator->errors, estimator->error_count);
        char *key = key_of(measurement->subject, measurement->repeat);
        error->name = pool_text(pool, key);
        free(key);
        for (enum quantity quantity = 0; quantity < QUANTITY_COUNT; quantity++)
            error->mmhg[quantity] = round_as_stored(
                measurement_error(criteria, measurement, estimator->name, quantity));
    }
}

struct baseline *baseline_of(const struct record *earlier, struct pool *pool)
{
    struct baseline *baseline = pool_alloc(pool, 1, sizeof *baseline);
    baseline->name = pool_text(pool, earlier->name);
    baseline->started = pool_text(pool, earlier->provenance.started);
    for (size_t i = 0; i < earlier->estimator_count; i++) {
        struct baseline_estimator *estimator =
            POOL_APPEND(pool, baseline->estimators, baseline->estimator_count);
        estimator->name = pool_text(pool, earlier->estimators[i].name);
        add_errors(estimator, earlier, pool);
    }
    return baseline;
}

const struct baseline_estimator *baseline_for(const struct record *record, const char *estimator)
{
    const struct baseline *baseline = record->baseline;
    if (!baseline)
        return NULL;
    // A lone estimator is compared with a lone one, whatever they are called.
    if (baseline->estimator_count == 1 && record->estimator_count == 1)
        return &baseline->estimators[0];
    for (size_t i = 0; i < baseline->estimator_count; i++)
        if (text_equal(baseline->estimators[i].name, estimator))
            return &baseline->estimators[i];
    return NULL;
}

bool baseline_has_subject(const struct baseline_estimator *earlier, const char *subject)
{
    char *key = key_of(subject, 1);
    bool found = false;
    for (size_t i = 0; i < earlier->error_count && !found; i++)
        found = text_equal(earlier->errors[i].name, key);
    free(key);
    return found;
}

struct comparing {
    struct scoring *scoring;
    double worst_growth_mmhg[QUANTITY_COUNT];
    size_t lost; // read then, and not now
};

static void compare(struct comparing *comparing, const struct measurement *measurement,
                    const struct baseline_error *before)
{
    struct scoring *scoring = comparing->scoring;
    struct baseline_score *result = scoring->score->baseline;
    const char *estimator = scoring->score->name;
    result->compared++;
    if (isnan(measurement_reading(measurement, estimator)->mmhg[QUANTITY_SBP]))
        comparing->lost++;
    for (enum quantity quantity = 0; quantity < QUANTITY_COUNT; quantity++) {
        double was_mmhg = before->mmhg[quantity];
        double now_mmhg = measurement_error(scoring->criteria, measurement, estimator, quantity);
        double growth_mmhg = fabs(now_mmhg) - fabs(was_mmhg);
        comparing->worst_growth_mmhg[quantity] =
            fmax(comparing->worst_growth_mmhg[quantity], growth_mmhg);
        if (round_half_away(growth_mmhg, GROWTH_DECIMALS) <=
            scoring->record->protocol.most_regression_mmhg)
            continue;
        *POOL_APPEND(scoring->pool, result->regressions, result->regression_count) =
            (struct regression){
                .subject = measurement->subject,
                .repeat = measurement->repeat,
                .quantity = quantity,
                .was_mmhg = was_mmhg,
                .now_mmhg = now_mmhg,
            };
    }
}

static void compare_all(struct comparing *comparing, const struct baseline_estimator *earlier)
{
    const struct record *record = comparing->scoring->record;
    struct name_index *keys = name_index_new();
    for (size_t i = 0; i < earlier->error_count; i++)
        name_index_add(keys, earlier->errors[i].name);
    for (size_t i = 0; i < record->measurement_count; i++) {
        const struct measurement *measurement = &record->measurements[i];
        char *key = key_of(measurement->subject, measurement->repeat);
        size_t place;
        bool read_before =
            name_index_find(keys, key, &place) && !isnan(earlier->errors[place].mmhg[QUANTITY_SBP]);
        free(key);
        if (read_before && !measurement_exclusion(&record->protocol.criteria, measurement))
            compare(comparing, measurement, &earlier->errors[place]);
    }
    name_index_free(keys);
}

void baseline_check(struct scoring *scoring)
{
    const struct baseline_estimator *earlier = baseline_for(scoring->record, scoring->score->name);
    if (!earlier)
        return;
    scoring->score->baseline = pool_alloc(scoring->pool, 1, sizeof *scoring->score->baseline);
    struct comparing comparing = {.scoring = scoring, .worst_growth_mmhg = {NAN, NAN}};
    compare_all(&comparing, earlier);
    for (enum quantity quantity = 0; quantity < QUANTITY_COUNT; quantity++)
        scoring_check(scoring, quantity,
                      (struct comparison){
                          .name = "Baseline: largest growth of an error",
                          .value = comparing.worst_growth_mmhg[quantity],
                          .relation = AT_MOST,
                          .limit = scoring->record->protocol.most_regression_mmhg,
                          .decimals = GROWTH_DECIMALS,
                      });
    scoring_check(scoring, QUANTITY_NONE,
                  count_at_most("Baseline: readings lost", comparing.lost, 0));
}
