// Each function here makes one check, and words the objection if it fails. None is a fault of the
// device, so each gives the verdict `error`.
#include "reports/score/evidence.h"

#include "common/memory.h"
#include "common/text.h"
#include "common/units.h"
#include "reports/score/baseline.h"
#include "reports/score/uncertainty.h"

#include <math.h>

struct weighing {
    const struct record *record;
    struct judgement *judgement;
    struct pool *pool;
};

static bool holds(const struct weighing *weighing, struct comparison comparison)
{
    return checks_add(weighing->pool, &weighing->judgement->rig_checks, QUANTITY_NONE, comparison);
}

#define OBJECT(weighing, ...)                                                                      \
    texts_add((weighing)->pool, &(weighing)->judgement->objections, __VA_ARGS__)

static void check_rig_failures(const struct weighing *weighing)
{
    const struct record *record = weighing->record;
    size_t failures = record_rig_failures(record);
    if (holds(weighing, count_at_most("Measurements lost to the rig", failures,
                                      record->protocol.most_rig_failures)))
        return;
    const struct measurement *first = record->measurements;
    while (first->status != STATUS_RIG_FAILURE)
        first++;
    OBJECT(weighing,
           "The rig failed in %zu measurements, so nothing under test is judged. In the first, %s.",
           failures, first->reason);
}

static void check_exclusions(const struct weighing *weighing)
{
    const struct record *record = weighing->record;
    if (record->estimator_count == 0)
        return;
    size_t excluded = 0;
    const char *first_reason = NULL;
    for (size_t i = 0; i < record->measurement_count; i++) {
        const struct measurement *measurement = &record->measurements[i];
        const char *gap = measurement_gap(record, measurement);
        if (!gap || measurement->status == STATUS_RIG_FAILURE)
            continue;
        if (excluded++ == 0)
            first_reason = gap;
    }
    double percent = record->protocol.criteria.exclusions_percent;
    if (!holds(weighing, count_at_most("Measurements excluded", excluded,
                                       count_allowed(percent, record->measurement_count))))
        OBJECT(weighing,
               "%zu of %zu measurements were excluded, past the limit of %g %%. In the first, %s. "
               "Supply what is missing, or raise criteria.exclusions_percent.",
               excluded, record->measurement_count, percent, first_reason);
}

// A refusal is an answer. In a run, only a damaged record has no answer at all.
static void check_answers(const struct weighing *weighing)
{
    const struct record *record = weighing->record;
    if (record->kind != RECORD_VALIDATION)
        return;
    size_t missing = 0;
    for (size_t i = 0; i < record->measurement_count; i++) {
        const struct measurement *measurement = &record->measurements[i];
        for (size_t k = 0; measurement->status == STATUS_OK && k < record->estimator_count; k++) {
            const struct reading *reading =
                measurement_reading(measurement, record->estimators[k].name);
            bool whole = !isnan(reading->mmhg[QUANTITY_SBP]) && !isnan(reading->mmhg[QUANTITY_DBP]);
            missing += !whole && !reading_is_refused(reading);
        }
    }
    if (!holds(weighing, count_at_most("Answers not recorded", missing, 0)))
        OBJECT(weighing,
               "%zu answers are missing from the record. Restore it from a copy, or run again.",
               missing);
}

static void check_steps(const struct weighing *weighing)
{
    const struct record *record = weighing->record;
    if (record->step_count == 0)
        return;
    size_t not_made = 0;
    for (size_t i = 0; i < record->step_count; i++) {
        const struct step *step = &record->steps[i];
        if (!step->rig_failure && step->checks.count > 0)
            continue;
        not_made++;
        OBJECT(weighing, "The %s test was not made: %s.", step->name,
               text_or(step->rig_failure, "it has no result"));
    }
    holds(weighing, count_at_most("Pneumatic tests not made", not_made, 0));
}

static enum uncertainty_part largest_part(const struct uncertainty *budget)
{
    enum uncertainty_part largest = 0;
    double largest_mmhg = 0;
    for (enum uncertainty_part i = 0; i < UNCERTAINTY_PART_COUNT; i++) {
        if (budget->parts[i].mmhg > largest_mmhg) {
            largest = i;
            largest_mmhg = budget->parts[i].mmhg;
        }
    }
    return largest;
}

// What is known of it must be within the limit. What is not known is said on page one.
static void check_uncertainty(const struct weighing *weighing)
{
    const struct record *record = weighing->record;
    const struct uncertainty *budget = &weighing->judgement->uncertainty;
    bool under_test = record->estimator_count > 0 || record->planned_steps > 0;
    if (!under_test || isnan(budget->mmhg))
        return;
    double limit_mmhg = record->protocol.criteria.reference_uncertainty_mmhg;
    if (holds(weighing, (struct comparison){.name = "Reference's uncertainty, mmHg",
                                            .value = budget->mmhg,
                                            .relation = AT_MOST,
                                            .limit = limit_mmhg,
                                            .decimals = 1}))
        return;
    enum uncertainty_part largest = largest_part(budget);
    OBJECT(weighing,
           "The reference is uncertain by %.1f mmHg, past the limit of %g. Most is from %s: %s. "
           "Mend that, or raise criteria.reference_uncertainty.",
           budget->mmhg, limit_mmhg, uncertainty_part_names[largest], budget->parts[largest].basis);
}

static void check_phantom(const struct weighing *weighing)
{
    const struct bench_facts *bench = weighing->record->bench;
    bool stored = named_texts_find(&weighing->record->provenance.hashes, HASH_OF_STORED_PHANTOM);
    if (!bench || (!stored && !bench->unfit))
        return;
    if (!holds(weighing, count_at_most("Phantoms found unfit", bench->unfit != NULL, 0)))
        OBJECT(weighing, "The phantom was found unfit: %s.", bench->unfit);
}

static void check_estimator_files(const struct weighing *weighing)
{
    const struct record *record = weighing->record;
    size_t changed = 0;
    for (size_t i = 0; i < record->estimator_count; i++) {
        const struct estimator_source *source = &record->estimators[i];
        if (!source->changed)
            continue;
        changed++;
        OBJECT(weighing,
               "%s, a file of %s, changed while it was being scored. Rescore with files that stay "
               "as they are, and keep logs out of its command.",
               source->changed, source->name);
    }
    holds(weighing, count_at_most("Estimators whose files changed", changed, 0));
}

// Of SBP and DBP, only one was scored then, though the other has a reference now and had none.
static bool lacks_half(const struct baseline_error *before, const struct measurement *now)
{
    if (isnan(before->mmhg[QUANTITY_SBP]) == isnan(before->mmhg[QUANTITY_DBP]))
        return false;
    enum quantity lacking = isnan(before->mmhg[QUANTITY_SBP]) ? QUANTITY_SBP : QUANTITY_DBP;
    return isnan(before->reference_mmhg[lacking]) && !isnan(now->reference.mmhg[lacking]);
}

// The run's measurements that the earlier errors lack, and in a whole run the other way round too.
static size_t count_unmatched(const struct record *record, const struct baseline_estimator *earlier)
{
    struct baseline_index index = baseline_index_new(earlier);
    size_t matched = 0;
    for (size_t i = 0; i < record->measurement_count; i++) {
        const struct baseline_error *before = baseline_find(&index, &record->measurements[i]);
        if (before && !lacks_half(before, &record->measurements[i]))
            matched++;
    }
    baseline_index_free(&index);
    bool whole =
        record->shard.count == 0 && record->measurement_count >= record->planned_measurements;
    if (whole && earlier->error_count > record->measurement_count)
        return earlier->error_count - matched;
    return record->measurement_count - matched;
}

static void check_baseline(const struct weighing *weighing)
{
    const struct record *record = weighing->record;
    if (!record->baseline && !record->protocol.baseline_run)
        return;
    if (!holds(weighing, count_at_least("Baselines on record", record->baseline != NULL, 1))) {
        OBJECT(weighing, "The protocol names a baseline, but the record holds none. Rescore with "
                         "--baseline.");
        return;
    }
    if (!holds(weighing, count_at_least("Estimators compared with the baseline",
                                        baseline_estimators_compared(record), 1)))
        OBJECT(weighing, "The baseline has none of these estimators. Name one after the "
                         "baseline's, as NAME=SPEC.");

    size_t unmatched = 0;
    for (size_t i = 0; i < record->estimator_count; i++) {
        const struct baseline_estimator *earlier = baseline_for(record, record->estimators[i].name);
        if (earlier)
            unmatched = larger(unmatched, count_unmatched(record, earlier));
    }
    if (!holds(weighing, count_at_most("Measurements not matched in the baseline", unmatched, 0)))
        OBJECT(weighing,
               "%zu measurements are not the same in the baseline, so it cannot be compared whole. "
               "Name a run of the same subjects.",
               unmatched);
}

void evidence_check(struct judgement *judgement, const struct record *record, struct pool *pool)
{
    static void (*const checks[])(const struct weighing *) = {
        check_rig_failures,    check_steps,      check_phantom, check_uncertainty,
        check_estimator_files, check_exclusions, check_answers, check_baseline,
    };
    if (!record_has_readings(record))
        return;
    judgement->uncertainty = uncertainty_of_reference(record, pool);
    struct weighing weighing = {.record = record, .judgement = judgement, .pool = pool};
    for (size_t i = 0; i < COUNT_OF(checks); i++)
        checks[i](&weighing);
}
