// Makes a baseline, and holds a run against it.
#include "reports/score/baseline.h"

#include "common/name_index.h"
#include "common/rounding.h"
#include "common/text.h"

#include <math.h>
#include <stdlib.h>

enum { GROWTH_DECIMALS = 2 };
// Where a record does not say what was played, its references must. Two runs that each track within
// the usual 1.5 mmHg may differ by this much.
#define SAME_MMHG 3.0
#define SAME_BPM 3.0
#define SAME_STIFFNESS 0.01

// The caller frees it.
static char *key_of(const char *subject, size_t repeat)
{
    return text_printf("%s/%zu", subject, repeat);
}

// By the later record's choice of reference, so that like is compared with like.
static struct baseline_error error_of(const struct measurement *measurement, const char *estimator,
                                      const struct record *later)
{
    const struct criteria *criteria = &later->protocol.criteria;
    char *key = key_of(measurement->subject, measurement->repeat);
    struct baseline_error error = {
        .name = pool_text(later->pool, key),
        .stimulus = pool_text(later->pool, measurement->stimulus),
        .pulse_bpm = measurement->reference.pulse_bpm,
        .stiffness = measurement->stiffness,
    };
    free(key);
    bool scored = measurement_exclusion(criteria, measurement) == NULL;
    for (enum quantity quantity = 0; quantity < QUANTITY_COUNT; quantity++) {
        error.reference_mmhg[quantity] = measurement->reference.mmhg[quantity];
        error.mmhg[quantity] = NAN;
        if (scored)
            error.mmhg[quantity] =
                round_as_stored(measurement_error(criteria, measurement, estimator, quantity));
    }
    return error;
}

struct baseline *baseline_of(const struct record *earlier, const struct record *later)
{
    struct pool *pool = later->pool;
    struct baseline *baseline = pool_alloc(pool, 1, sizeof *baseline);
    baseline->name = pool_text(pool, earlier->name);
    baseline->started = pool_text(pool, earlier->provenance.started);
    for (size_t i = 0; i < earlier->estimator_count; i++) {
        struct baseline_estimator *estimator =
            POOL_APPEND(pool, baseline->estimators, baseline->estimator_count);
        estimator->name = pool_text(pool, earlier->estimators[i].name);
        for (size_t k = 0; k < earlier->measurement_count; k++)
            *POOL_APPEND(pool, estimator->errors, estimator->error_count) =
                error_of(&earlier->measurements[k], estimator->name, later);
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

size_t baseline_estimators_compared(const struct record *record)
{
    size_t count = 0;
    for (size_t i = 0; i < record->estimator_count; i++)
        if (baseline_for(record, record->estimators[i].name))
            count++;
    return count;
}

struct baseline_index baseline_index_new(const struct baseline_estimator *earlier)
{
    struct baseline_index index = {.earlier = earlier, .keys = name_index_new()};
    for (size_t i = 0; i < earlier->error_count; i++)
        name_index_add(index.keys, earlier->errors[i].name);
    return index;
}

void baseline_index_free(struct baseline_index *index)
{
    name_index_free(index->keys);
}

// What either side does not say is no difference.
static bool played_differently(const struct baseline_error *before, const struct measurement *now)
{
    if (before->stimulus && now->stimulus)
        return !text_equal(before->stimulus, now->stimulus);
    for (enum quantity quantity = 0; quantity < QUANTITY_COUNT; quantity++)
        if (fabs(before->reference_mmhg[quantity] - now->reference.mmhg[quantity]) > SAME_MMHG)
            return true;
    return fabs(before->pulse_bpm - now->reference.pulse_bpm) > SAME_BPM ||
           fabs(before->stiffness - now->stiffness) > SAME_STIFFNESS;
}

const struct baseline_error *baseline_find(const struct baseline_index *index,
                                           const struct measurement *measurement)
{
    char *key = key_of(measurement->subject, measurement->repeat);
    size_t place;
    bool found = name_index_find(index->keys, key, &place);
    free(key);
    if (!found || played_differently(&index->earlier->errors[place], measurement))
        return NULL;
    return &index->earlier->errors[place];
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
    bool lost = false;
    bool whole = true;
    for (enum quantity quantity = 0; quantity < QUANTITY_COUNT; quantity++) {
        double was_mmhg = before->mmhg[quantity];
        double now_mmhg = measurement_error(scoring->criteria, measurement, estimator, quantity);
        if (isnan(was_mmhg)) {
            whole &= isnan(now_mmhg);
            continue;
        }
        lost |= isnan(now_mmhg);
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
    result->compared += whole;
    comparing->lost += lost;
}

// A measurement that the baseline lacks is no fault of the estimator's. The verdict objects to it.
static void compare_all(struct comparing *comparing, const struct baseline_estimator *earlier)
{
    const struct record *record = comparing->scoring->record;
    struct baseline_index index = baseline_index_new(earlier);
    for (size_t i = 0; i < record->measurement_count; i++) {
        const struct measurement *measurement = &record->measurements[i];
        const struct baseline_error *before = baseline_find(&index, measurement);
        if (!before || measurement_exclusion(&record->protocol.criteria, measurement))
            continue;
        if (!isnan(before->mmhg[QUANTITY_SBP]) || !isnan(before->mmhg[QUANTITY_DBP]))
            compare(comparing, measurement, before);
    }
    baseline_index_free(&index);
}

void baseline_check(struct scoring *scoring)
{
    const struct baseline_estimator *earlier = baseline_for(scoring->record, scoring->score->name);
    if (!earlier)
        return;
    scoring->score->baseline = pool_alloc(scoring->pool, 1, sizeof *scoring->score->baseline);
    struct comparing comparing = {.scoring = scoring, .worst_growth_mmhg = {NAN, NAN}};
    compare_all(&comparing, earlier);
    enum quantity quantities = scoring->record->systolic_only ? QUANTITY_DBP : QUANTITY_COUNT;
    for (enum quantity quantity = 0; quantity < quantities; quantity++)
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
