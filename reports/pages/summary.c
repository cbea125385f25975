// The terminal shows this page too.
#include "reports/pages/summary.h"

#include "common/rounding.h"
#include "common/text.h"
#include "common/units.h"
#include "reports/pages/caveats.h"
#include "reports/pages/checks.h"
#include "reports/pages/evidence.h"
#include "reports/pages/slips.h"

#include <stdlib.h>

enum { MOST_NOTES = 12 };

static void explain_trip(struct buffer *text, const struct trip_facts *trip)
{
    buffer_printf(text, "The rig stopped at %.3f s: %s", trip->at_s, trip->cause);
    if (*trip->channel)
        buffer_printf(text, " on %s", trip->channel);
    if (isfinite(trip->value) && isfinite(trip->limit))
        buffer_printf(text, ", %g against a limit of %g", round_as_stored(trip->value),
                      round_as_stored(trip->limit));
    buffer_printf(text, "; %s.", trip->remedy);
    if (trip->outputs_unsafe)
        buffer_printf(text, " %s", trip->outputs_unsafe);
}

static void list_failures(struct buffer *text, const struct record *record)
{
    const char *separator = "Not every criterion was met by: ";
    for (size_t i = 0; i < record->judgement.score_count; i++) {
        const struct score *score = &record->judgement.scores[i];
        if (score->verdict != VERDICT_PASS) {
            buffer_printf(text, "%s%s", separator, score->name);
            separator = ", ";
        }
    }
    for (size_t i = 0; i < record->step_count; i++) {
        if (checks_failed(&record->steps[i].checks) > 0) {
            buffer_printf(text, "%s%s", separator, record->steps[i].name);
            separator = ", ";
        }
    }
    buffer_put(text, ".");
}

static void add_banner(struct document *document, const struct record *record)
{
    enum verdict verdict = record->judgement.verdict;
    struct buffer text = {0};
    if (record->stop.trip)
        explain_trip(&text, record->stop.trip);
    else if (record->stop.failure)
        buffer_printf(&text, "The run could not go on: %s.", record->stop.failure);
    else if (verdict == VERDICT_ABORTED)
        buffer_put(&text, "The run is not complete.");
    else if (record->judgement.objections.count > 0)
        buffer_put(&text, record->judgement.objections.items[0]);
    else if (record->fitness_text)
        buffer_put(&text, record->fitness_text);
    else if (verdict == VERDICT_FAIL)
        list_failures(&text, record);
    else if (record->shard.count > 1)
        buffer_put(&text, "Nothing failed in this shard. Only the merged run judges the protocol.");
    else if (record->judgement.score_count > 0 || record->step_count > 0)
        buffer_put(&text, "Every criterion of this protocol was met.");
    else
        buffer_put(&text, "Everything was recorded. Nothing was under test.");
    document_banner(document, verdict, text.text);
    free(text.text);
}

static void add_device(struct grid *facts, const struct record *record)
{
    const struct named_texts *device = &record->protocol.device;
    struct buffer text = {0};
    buffer_put(&text, text_or(named_texts_find(device, "name"), ""));
    for (size_t i = 0; i < device->count; i++)
        if (!text_equal(device->items[i].name, "name"))
            buffer_printf(&text, "%s%s %s", text.length ? ", " : "", device->items[i].name,
                          device->items[i].text);
    if (text.length == 0 && record_has_readings(record))
        buffer_put(&text, "not named in the protocol");
    grid_known_fact(facts, "Device", text.text);
    free(text.text);
}

static void add_facts(struct document *document, const struct record *record)
{
    document_heading(document, "What was tested");
    struct grid *facts = document_grid(document, "kl", NULL);
    grid_known_fact(facts, "Report number", record->protocol.report.number);
    grid_known_fact(facts, "Laboratory", record->protocol.report.laboratory);
    add_device(facts, record);
    if (record->bench)
        grid_known_fact(facts, "Bench", record->bench->description);
    grid_known_fact(facts, "Reference", record->reference);
    add_uncertainty_fact(facts, &record->judgement.uncertainty);
    add_evidence_facts(facts, record);
    if (record->shard.count > 0)
        grid_fact(facts, "Shard", "%zu of %zu; merge them all for the protocol's verdict",
                  record->shard.index, record->shard.count);
    grid_known_fact(facts, "Started", record->provenance.started);
    grid_known_fact(facts, "Derived from", record->provenance.derived_from);
}

static void add_scope_note(struct document *document, const struct record *record)
{
    if (record->kind == RECORD_PAIRS)
        document_notice(document, "This report scores a table of readings. It is not a clinical "
                                  "validation, and says nothing of how they were taken.");
    else if (record->kind != RECORD_TISSUE)
        document_notice(document, "%sA bench result is not a clinical validation.",
                        record->simulated ? "This run was simulated: no hardware took part. " : "");
}

static bool plays_synthetic_subjects(const struct protocol_facts *protocol)
{
    for (size_t i = 0; i < protocol->subject_count; i++)
        if (!protocol->subjects[i].file)
            return true;
    return protocol->has_cohort;
}

static void add_subjects_note(struct document *document, const struct record *record)
{
    const struct protocol_facts *protocol = &record->protocol;
    if (record->kind != RECORD_VALIDATION || record->planned_measurements == 0)
        return;
    if (!protocol->people && plays_synthetic_subjects(protocol))
        document_notice(document,
                        "These are idealised subjects, on whom methods rank otherwise than on "
                        "people. For lifelike ones, add 'physiology: people' to the protocol.");
    if (protocol->population)
        document_notice(document, "No recordings of %s confirm the model of them.",
                        protocol->population);
}

static void add_design_note(struct document *document, const struct judgement *judgement)
{
    if (judgement->score_count == 0)
        return;
    const char *standard = judgement->scores[0].design.standard;
    size_t met = 0;
    for (size_t i = 0; i < judgement->score_count; i++)
        if (judgement->scores[i].design.met)
            met++;
    if (met == judgement->score_count)
        document_paragraph(document,
                           "The sample has the size and the spread of pressures that %s asks for.",
                           standard);
    else
        document_notice(document,
                        "The sample%s is too small, too narrow or too uneven for the design of %s. "
                        "Meeting the criteria here is not meeting that standard.",
                        met > 0 ? " read by some of the estimators" : "", standard);
}

static void add_overview(struct document *document, const struct judgement *judgement)
{
    document_heading(document, "Side by side: error in mmHg");
    struct grid *grid = document_grid(document, "lrrrrrrv",
                                      "Estimator|Read|Refused|SBP mean|SD|DBP mean|SD|Verdict");
    for (size_t i = 0; i < judgement->score_count; i++) {
        const struct score *score = &judgement->scores[i];
        grid_text(grid, score->name);
        grid_cell(grid, "%zu", score->quantities[QUANTITY_SBP].agreement.n);
        grid_cell(grid, "%zu", score->refused);
        for (enum quantity quantity = 0; quantity < QUANTITY_COUNT; quantity++) {
            grid_figure(grid, score->quantities[quantity].agreement.mean, 1);
            grid_figure(grid, score->quantities[quantity].agreement.sd, 1);
        }
        grid_text(grid, score->verdict == VERDICT_FAIL ? "FAIL" : verdict_names[score->verdict]);
    }
}

static void add_first_refusal(struct document *document, const struct score *score)
{
    for (size_t i = 0; i < score->exclusion_count; i++) {
        const struct exclusion *exclusion = &score->exclusions[i];
        if (exclusion->refused) {
            document_paragraph(document, "The first refusal, of %s: %s.", exclusion->subject,
                               exclusion->reason);
            return;
        }
    }
}

static bool lacks_a_value(const struct checks *checks)
{
    for (size_t i = 0; i < checks->count; i++)
        if (!checks->items[i].passed && isnan(checks->items[i].value))
            return true;
    return false;
}

static void add_score(struct document *document, const struct score *score)
{
    const struct agreement *sbp = &score->quantities[QUANTITY_SBP].agreement;
    bool judged = verdict_is_of_device(score->verdict);
    if (!judged && score->attempted == 0)
        return;
    document_heading(document, "%s: %s (readings: %zu, subjects: %zu; errors in mmHg)", score->name,
                     judged ? verdict_names[score->verdict] : "not judged; figures so far", sbp->n,
                     sbp->subjects);
    add_checks(document, &score->checks);
    if (sbp->subjects == 1 && lacks_a_value(&score->checks))
        document_paragraph(document, "An SD needs two readings, and criterion 2 needs two "
                                     "subjects. A criterion with no value is not met.");
    add_first_refusal(document, score);
}

static void add_step_checks(struct document *document, const struct record *record)
{
    struct checks all = {0};
    for (size_t i = 0; i < record->step_count; i++)
        for (size_t k = 0; k < record->steps[i].checks.count; k++)
            *POOL_APPEND(document->pool, all.items, all.count) = record->steps[i].checks.items[k];
    if (all.count == 0)
        return;
    document_heading(document, "%s", record_has_readings(record) ? "Pneumatic tests" : "Checks");
    add_checks(document, &all);

    // What a failed test's figure includes may change what is made of it.
    for (size_t i = 0; record_has_readings(record) && i < record->step_count; i++) {
        const struct step *step = &record->steps[i];
        for (size_t k = 0; checks_failed(&step->checks) > 0 && k < step->notes.count; k++)
            document_paragraph(document, "%s: %s", step->title, step->notes.items[k]);
    }
}

void add_summary(struct document *document, const struct record *record)
{
    const struct judgement *judgement = &record->judgement;
    add_banner(document, record);
    add_facts(document, record);
    add_objections(document, record);
    add_scope_note(document, record);
    add_subjects_note(document, record);
    add_design_note(document, judgement);
    add_slips(document, record);
    add_caveats(document, record);
    if (judgement->score_count > 1)
        add_overview(document, judgement);
    for (size_t i = 0; i < judgement->score_count; i++)
        add_score(document, &judgement->scores[i]);
    add_step_checks(document, record);
    for (size_t i = 0; i < smaller(record->warnings.count, MOST_NOTES); i++)
        document_paragraph(document, "Note: %s.", record->warnings.items[i]);
}
