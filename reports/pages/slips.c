// Any of these may be on purpose, so none changes the verdict.
#include "reports/pages/slips.h"

#include "common/name_index.h"
#include "common/text.h"

#include <math.h>
#include <stdlib.h>

#define LEAST_CHANGE_PERCENT 75.0
#define CHANCE_TWINS_SHARE 0.05 // of a table's rows, since whole numbers sometimes recur
#define FAR_OFF_MMHG 15.0       // the widest band of errors that any standard counts

static void note_only_built_ins(struct document *document, const struct record *record)
{
    const struct protocol_facts *protocol = &record->protocol;
    if (protocol->device.count == 0 || protocol->monitor || protocol->estimators.count == 0)
        return;
    for (size_t i = 0; i < protocol->estimators.count; i++)
        if (estimator_is_outside(&protocol->estimators.items[i]))
            return;
    document_notice(document, "Only pulserig's built-in methods were judged. No code or monitor of "
                              "the device named above took part.");
}

static void note_subjects_alike(struct document *document, const struct record *record)
{
    struct name_index *subjects = name_index_new();
    struct name_index *stimuli = name_index_new();
    const char *first_copy = NULL;
    for (size_t i = 0; i < record->measurement_count; i++) {
        const struct measurement *measurement = &record->measurements[i];
        if (!measurement->stimulus || name_index_find(subjects, measurement->subject, NULL))
            continue;
        name_index_add(subjects, measurement->subject);
        if (name_index_find(stimuli, measurement->stimulus, NULL))
            first_copy = text_or(first_copy, measurement->subject);
        name_index_add(stimuli, measurement->stimulus);
    }
    if (first_copy)
        document_notice(document,
                        "Some subjects are copies of others, %s for one. The figures count %zu "
                        "subjects; different ones played: %zu.",
                        first_copy, name_index_count(subjects), name_index_count(stimuli));
    name_index_free(stimuli);
    name_index_free(subjects);
}

static void note_repeated_rows(struct document *document, const struct record *record)
{
    if (record->kind != RECORD_PAIRS)
        return;
    struct name_index *rows = name_index_new();
    for (size_t i = 0; i < record->measurement_count; i++) {
        const struct measurement *measurement = &record->measurements[i];
        const struct reading *reading =
            measurement_reading(measurement, record->estimators[0].name);
        struct buffer row = {0};
        for (enum quantity quantity = 0; quantity < QUANTITY_COUNT; quantity++)
            buffer_printf(&row, "%.9g %.9g ", measurement->reference.mmhg[quantity],
                          reading->mmhg[quantity]);
        buffer_put(&row, measurement->subject);
        name_index_add(rows, row.text);
        free(row.text);
    }
    size_t repeated = record->measurement_count - name_index_count(rows);
    if ((double)repeated > CHANCE_TWINS_SHARE * (double)record->measurement_count)
        document_notice(
            document,
            "%zu of the table's %zu rows repeat an earlier row exactly, and each counts "
            "as a new reading. Check that nothing was pasted twice.",
            repeated, record->measurement_count);
    name_index_free(rows);
}

static void note_changes_missed(struct document *document, const struct record *record)
{
    const struct measurement *first = NULL;
    size_t count = 0;
    for (size_t i = 0; i < record->measurement_count; i++) {
        const struct measurement *measurement = &record->measurements[i];
        if (measurement->status != STATUS_OK ||
            !(measurement->change_in_sweep_percent < LEAST_CHANGE_PERCENT))
            continue;
        if (count++ == 0)
            first = measurement;
    }
    if (first)
        document_notice(
            document,
            "Much of a change in pressure was NOT within the cuff's sweep, or came after it had "
            "passed SBP and DBP, in %zu of %zu measurements. In the first, of %s, %.0f %% of it "
            "came in time; the sweep began at %.0f s. Move at_s.",
            count, record->measurement_count, first->subject, first->change_in_sweep_percent,
            first->sweep.from_s);
}

static bool same_value(double a, double b)
{
    return a == b || (isnan(a) && isnan(b));
}

static void note_constant_answer(struct document *document, const struct record *record,
                                 const char *estimator)
{
    const struct reading *first = NULL;
    size_t count = 0;
    for (size_t i = 0; i < record->measurement_count; i++) {
        const struct reading *reading = measurement_reading(&record->measurements[i], estimator);
        if (isnan(reading->mmhg[QUANTITY_SBP]))
            continue;
        if (!first)
            first = reading;
        for (enum quantity quantity = 0; quantity < QUANTITY_COUNT; quantity++)
            if (!same_value(reading->mmhg[quantity], first->mmhg[quantity]))
                return;
        count++;
    }
    if (count > 1)
        document_notice(document,
                        "All %zu readings of %s are the same, as a stale or fixed answer would "
                        "be. Check it on subjects that differ widely.",
                        count, estimator);
}

static void note_copied_reference(struct document *document, const struct score *score)
{
    for (enum quantity quantity = 0; quantity < QUANTITY_COUNT; quantity++) {
        const struct agreement *agreement = &score->quantities[quantity].agreement;
        if (agreement->n > 1 && agreement->mean_absolute == 0)
            document_notice(document,
                            "Every %s of %s equals its reference. Check that it is not a copy.",
                            quantity_names[quantity], score->name);
    }
}

static void note_ignored_answer(struct document *document, const struct record *record,
                                const char *estimator)
{
    for (size_t i = 0; i < record->measurement_count; i++) {
        const struct estimate *estimate = measurement_estimate(&record->measurements[i], estimator);
        if (estimate && estimate->ignored) {
            document_notice(document, "Part of what %s answered was NOT used: %s.", estimator,
                            estimate->ignored);
            return;
        }
    }
}

static void note_waveform_far_off(struct document *document, const struct score *score)
{
    const struct agreement *sbp = &score->quantities[QUANTITY_SBP].beats;
    const struct agreement *dbp = &score->quantities[QUANTITY_DBP].beats;
    if (sbp->n > 0 && fmax(fabs(sbp->mean), fabs(dbp->mean)) > FAR_OFF_MMHG)
        document_notice(document,
                        "The waveform of %s is off by %+.0f / %+.0f mmHg, beat by beat, which a "
                        "correlation does not see. Check that it is in mmHg.",
                        score->name, sbp->mean, dbp->mean);
}

void add_slips(struct document *document, const struct record *record)
{
    note_only_built_ins(document, record);
    note_subjects_alike(document, record);
    note_repeated_rows(document, record);
    note_changes_missed(document, record);
    for (size_t i = 0; i < record->judgement.score_count; i++) {
        const struct score *score = &record->judgement.scores[i];
        note_constant_answer(document, record, score->name);
        note_copied_reference(document, score);
        note_ignored_answer(document, record, score->name);
        note_waveform_far_off(document, score);
    }
}
