// Page one has a line for each of these matters, so the terminal has them too.
#include "reports/pages/evidence.h"

#include "common/text.h"
#include "reports/pages/checks.h"
#include "reports/score/baseline.h"
#include "reports/score/uncertainty.h"

#include <math.h>
#include <stdlib.h>

#define LEAST_SHOWN_MMHG 0.1

void add_uncertainty_fact(struct grid *facts, const struct uncertainty *budget)
{
    struct buffer lacking = {0};
    size_t parts = 0;
    for (enum uncertainty_part i = 0; i < UNCERTAINTY_PART_COUNT; i++) {
        parts += budget->parts[i].basis != NULL;
        if (budget->parts[i].basis && !budget->parts[i].established)
            buffer_put_item(&lacking, ", ", uncertainty_part_names[i]);
    }
    if (parts == 0)
        return;
    if (!lacking.text)
        grid_fact(facts, "Uncertainty", "\u00b1 %.1f mmHg%s in the reference, at 95 %%",
                  fmax(budget->mmhg, LEAST_SHOWN_MMHG),
                  budget->mmhg < LEAST_SHOWN_MMHG ? " or less" : "");
    else if (budget->mmhg >= LEAST_SHOWN_MMHG)
        grid_fact(facts, "Uncertainty", "not established for %s; at least \u00b1 %.1f mmHg",
                  lacking.text, budget->mmhg);
    else
        grid_fact(facts, "Uncertainty", "not established for %s", lacking.text);
    free(lacking.text);
}

static void add_counts(struct grid *facts, const struct record *record)
{
    size_t lost = record_rig_failures(record);
    size_t excluded = 0;
    const char *first_reason = NULL;
    for (size_t i = 0; i < record->measurement_count; i++) {
        const char *gap = measurement_gap(record, &record->measurements[i]);
        if (!gap || record->measurements[i].status == STATUS_RIG_FAILURE)
            continue;
        if (excluded++ == 0)
            first_reason = gap;
    }
    if (record->planned_measurements > 0)
        grid_fact(facts, "Measurements", "%zu of %zu planned; %zu lost to the rig",
                  record->measurement_count, record->planned_measurements, lost);
    if (excluded > 0)
        grid_fact(facts, "Excluded", "%zu of %zu, in whole or in part; in the first, %s", excluded,
                  record->measurement_count, first_reason);
    if (record->systolic_only)
        grid_fact(facts, "Not judged", "DBP, which the table does not give");
}

static bool is_compared(const struct record *record, const struct baseline_estimator *earlier)
{
    for (size_t i = 0; i < record->estimator_count; i++)
        if (baseline_for(record, record->estimators[i].name) == earlier)
            return true;
    return false;
}

static void add_baseline_fact(struct grid *facts, const struct record *record)
{
    const struct baseline *baseline = record->baseline;
    struct buffer text = {0};
    buffer_printf(&text, "\u201c%s\u201d of %s", baseline->name, baseline->started);
    for (size_t i = 0; i < record->judgement.score_count; i++) {
        const struct score *score = &record->judgement.scores[i];
        if (score->baseline)
            buffer_printf(&text, "; %s compared on %zu of %zu measurements", score->name,
                          score->baseline->compared, record->measurement_count);
        else
            buffer_printf(&text, "; %s NOT compared, as the baseline lacks it", score->name);
    }
    for (size_t i = 0; i < baseline->estimator_count; i++)
        if (!is_compared(record, &baseline->estimators[i]))
            buffer_printf(&text, "; its %s NOT compared, as this run lacks it",
                          baseline->estimators[i].name);
    buffer_put(&text, "; errors in MAP and pulse are not compared");
    grid_known_fact(facts, "Baseline", text.text);
    free(text.text);
}

void add_evidence_facts(struct grid *facts, const struct record *record)
{
    add_counts(facts, record);
    if (record->baseline)
        add_baseline_fact(facts, record);
}

void add_objections(struct document *document, const struct record *record)
{
    const struct texts *objections = &record->judgement.objections;
    size_t in_banner = record_is_complete(record) ? 1 : 0;
    for (size_t i = in_banner; i < objections->count; i++)
        document_notice(document, "%s", objections->items[i]);
}

void add_evidence(struct document *document, const struct record *record)
{
    const struct judgement *judgement = &record->judgement;
    if (judgement->rig_checks.count == 0)
        return;
    document_section(document, "The evidence", false);
    document_heading(document, "What must hold before anything is judged");
    add_checks(document, &judgement->rig_checks);

    const struct uncertainty *budget = &judgement->uncertainty;
    document_heading(document, "The reference's uncertainty, in mmHg at 95 %%");
    struct grid *grid = document_grid(document, "lrl", "Part|\u00b1|Basis");
    for (enum uncertainty_part i = 0; i < UNCERTAINTY_PART_COUNT; i++) {
        const struct contribution *part = &budget->parts[i];
        if (!part->basis)
            continue;
        grid_text(grid, uncertainty_part_names[i]);
        grid_figure(grid, part->mmhg, 2);
        grid_cell(grid, "%s%s", part->established ? "" : "NOT ESTABLISHED: ", part->basis);
    }
    grid_text(grid, "together");
    grid_figure(grid, budget->mmhg, 2);
    grid_text(grid, budget->established ? "the root of the sum of their squares"
                                        : "NOT ESTABLISHED: it is at least this");
}
