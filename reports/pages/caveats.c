// Loosened limits, files that were not hashed, repeats that add little, and a report that is only a
// draft.
#include "reports/pages/caveats.h"

#include "common/file.h"
#include "common/rounding.h"
#include "common/text.h"
#include "reports/pages/deviations.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// The intraclass correlation of errors at which a repeat is worth only a tenth of a reading.
#define NEAR_COPY_CORRELATION 0.9

static void note_loosened_limits(struct document *document, const struct record *record)
{
    struct texts names = loosened_limits(document->pool, record);
    if (names.count == 0)
        return;
    struct buffer list = {0};
    for (size_t i = 0; i < names.count; i++)
        buffer_put_item(&list, "; ", names.items[i]);
    document_notice(document, "The limits are not the standard's. The protocol has loosened: %s.",
                    list.text);
    free(list.text);
}

// Of SBP and DBP, the one whose near copies are worth least. NULL if neither has any.
static const struct agreement *find_near_copies(const struct score *score)
{
    const struct agreement *found = NULL;
    for (enum quantity quantity = 0; quantity < QUANTITY_COUNT; quantity++) {
        const struct agreement *agreement = &score->quantities[quantity].agreement;
        bool copies =
            agreement->n > agreement->subjects && agreement->intraclass >= NEAR_COPY_CORRELATION;
        if (copies && (!found || agreement->independent < found->independent))
            found = agreement;
    }
    return found;
}

static void note_near_copies(struct document *document, const struct judgement *judgement)
{
    struct buffer list = {0};
    for (size_t i = 0; i < judgement->score_count; i++) {
        const struct agreement *copies = find_near_copies(&judgement->scores[i]);
        if (copies)
            buffer_printf(&list, "%s%.0f of %zu for %s", list.length > 0 ? ", " : "",
                          floor(round_as_stored(copies->independent)), copies->n,
                          judgement->scores[i].name);
    }
    if (list.text)
        document_notice(document,
                        "The repeats of a subject are near copies, and add little evidence. "
                        "Independent readings: %s.",
                        list.text);
    free(list.text);
}

static void add_relaxed(struct buffer *list, const char *key, double value, double usual)
{
    if (value > usual)
        buffer_printf(list, "%s%s is %g, not %g", list->length > 0 ? "; " : "", key, value, usual);
}

// These are pulserig's own limits, and no standard's.
static void note_relaxed_evidence(struct document *document, const struct record *record)
{
    const struct criteria *criteria = &record->protocol.criteria;
    struct buffer list = {0};
    add_relaxed(&list, "refusals_percent", criteria->refusals_percent, 0);
    add_relaxed(&list, "exclusions_percent", criteria->exclusions_percent,
                USUAL_EXCLUSIONS_PERCENT);
    add_relaxed(&list, "reference_uncertainty", criteria->reference_uncertainty_mmhg,
                USUAL_UNCERTAINTY_MMHG);
    add_relaxed(&list, "calibration_days", criteria->calibration_days, USUAL_CALIBRATION_DAYS);
    if (record->baseline)
        add_relaxed(&list, "baseline.regression", record->protocol.most_regression_mmhg,
                    USUAL_REGRESSION_MMHG);
    if (list.text)
        document_notice(document, "The protocol asks for less evidence than is usual: %s.",
                        list.text);
    free(list.text);
}

// It cannot be refused: the run that makes a baseline has the same protocol as those that use it.
static void note_missing_baseline(struct document *document, const struct record *record)
{
    double limit_mmhg = record->protocol.most_regression_mmhg;
    bool stated = !isnan(limit_mmhg) && limit_mmhg != USUAL_REGRESSION_MMHG;
    if (record->kind == RECORD_VALIDATION && stated && !record->baseline)
        document_notice(document,
                        "No baseline was given, so the protocol's limit on regression, %g mmHg, "
                        "was NOT applied.",
                        limit_mmhg);
}

static bool has_own_file(const struct estimator_source *source)
{
    for (size_t i = 0; i < source->found.count; i++)
        if (!path_is_the_systems(source->found.items[i].name))
            return true;
    return source->own_hashes.count > 0;
}

static void note_unhashed(struct document *document, const struct record *record)
{
    for (size_t i = 0; i < record->estimator_count; i++) {
        const struct estimator_source *source = &record->estimators[i];
        if (source->use && text_starts(source->use, "exec:") && !has_own_file(source))
            document_notice(document,
                            "The command of %s names no file but the system's, so the record may "
                            "not show which build was scored.",
                            source->name);
    }
}

static void note_unseen_imports(struct document *document, const struct record *record)
{
    const struct provenance *provenance = &record->provenance;
    if (provenance->shard_count < 2 && provenance->resumption_count == 0)
        return;
    const struct estimator_specs *specs = &record->protocol.estimators;
    for (size_t i = 0; i < specs->count; i++)
        if (estimator_command(&specs->items[i]))
            document_notice(document,
                            "This run was made in parts. The files that the command of %s names "
                            "were the same in each; those that it imports were not compared.",
                            specs->items[i].name);
}

static bool is_given(const char *text)
{
    return text && text[strspn(text, " \t\n")] != '\0';
}

// A maker or a version of firmware alone does not say which device it was.
static bool names_device(const struct named_texts *device)
{
    return is_given(named_texts_find(device, "name")) ||
           is_given(named_texts_find(device, "model"));
}

static void note_draft(struct document *document, const struct record *record)
{
    // A characterisation has no device, and a tissue model has neither.
    bool no_device = record_has_readings(record) && !names_device(&record->protocol.device);
    bool no_operator = record->kind != RECORD_TISSUE && !is_given(record->protocol.operator_name);
    document->draft = no_device || no_operator;
    if (no_device && no_operator)
        document_notice(document,
                        "This report is a draft: neither the device nor the operator is named.");
    else if (document->draft)
        document_notice(document, "This report is a draft: the %s is not named.",
                        no_device ? "device" : "operator");
}

void add_caveats(struct document *document, const struct record *record)
{
    note_loosened_limits(document, record);
    note_relaxed_evidence(document, record);
    note_missing_baseline(document, record);
    note_unhashed(document, record);
    note_unseen_imports(document, record);
    note_near_copies(document, &record->judgement);
    note_draft(document, record);
}
