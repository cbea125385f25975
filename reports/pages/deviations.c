// Gathers the deviations from the checks and the criteria, and lists each once.
#include "reports/pages/deviations.h"

#include "common/text.h"

#include <math.h>
#include <string.h>

// On ISO 81060-2's invasive route, beats that vary by more than this give no reference.
static const double standard_span_mmhg[QUANTITY_COUNT] = {[QUANTITY_SBP] = 20, [QUANTITY_DBP] = 12};

struct deviations {
    struct pool *pool;
    struct named_text *items; // what each concerns, and how it deviates
    size_t count;
};

static void note(struct deviations *list, const char *name, const char *text)
{
    for (size_t i = 0; i < list->count; i++)
        if (text_equal(list->items[i].name, name) && text_equal(list->items[i].text, text))
            return;
    *POOL_APPEND(list->pool, list->items, list->count) =
        (struct named_text){.name = name, .text = text};
}

// ---- Limits ----

static void note_loosened_checks(struct deviations *list, const struct checks *checks)
{
    for (size_t i = 0; i < checks->count; i++) {
        const struct check *check = &checks->items[i];
        if (check->loosened)
            note(list, check->name,
                 pool_printf(list->pool,
                             "The protocol's limit, %s, or its test is looser than that of %s.",
                             check->limit_text, text_or(check->source, "the standard")));
    }
}

static void note_loosened_criteria(struct deviations *list, const struct criteria *criteria)
{
    if (!criteria->invasive && criteria->subject_sd_rule == SUBJECT_SD_NONE)
        note(list, "Criterion 2",
             "The protocol switches it off. ISO 81060-2 waives it only on the invasive route.");
    for (enum quantity quantity = 0; criteria->invasive && quantity < QUANTITY_COUNT; quantity++)
        if (criteria->span_mmhg[quantity] > standard_span_mmhg[quantity])
            note(
                list, pool_printf(list->pool, "Span of the reference %s", quantity_names[quantity]),
                pool_printf(list->pool,
                            "Beats may vary by %g mmHg and still be scored. ISO 81060-2 allows %g.",
                            criteria->span_mmhg[quantity], standard_span_mmhg[quantity]));
}

static struct deviations deviations_of_limits(struct pool *pool, const struct record *record)
{
    const struct judgement *judgement = &record->judgement;
    struct deviations list = {.pool = pool};
    for (size_t i = 0; i < judgement->score_count; i++) {
        note_loosened_checks(&list, &judgement->scores[i].checks);
        note_loosened_checks(&list, &judgement->scores[i].design.checks);
    }
    if (judgement->score_count > 0)
        note_loosened_criteria(&list, &record->protocol.criteria);
    for (size_t i = 0; i < record->step_count; i++)
        note_loosened_checks(&list, &record->steps[i].checks);
    note_loosened_checks(&list, &judgement->rig_checks);
    return list;
}

struct texts loosened_limits(struct pool *pool, const struct record *record)
{
    struct deviations list = deviations_of_limits(pool, record);
    struct texts names = {0};
    for (size_t i = 0; i < list.count; i++) {
        const char *name = list.items[i].name;
        if (text_ends(name, LOOSENED_MARK))
            name = pool_printf(pool, "%.*s", (int)(strlen(name) - strlen(LOOSENED_MARK)), name);
        texts_add_once(pool, &names, name);
    }
    return names;
}

// ---- The sample and the reference ----

static void note_unmet_demands(struct deviations *list, const struct design *design)
{
    for (size_t i = 0; i < design->checks.count; i++) {
        const struct check *check = &design->checks.items[i];
        if (check->passed)
            continue;
        const char *name = check->name;
        if (check->quantity != QUANTITY_NONE)
            name = pool_printf(list->pool, "%s (%s)", name, quantity_names[check->quantity]);
        note(list, name,
             pool_printf(list->pool, "The sample has %s, where %s asks for %s.", check->value_text,
                         text_or(check->source, design->standard), check->limit_text));
    }
}

static void note_reference(struct deviations *list, const struct record *record)
{
    if (record->kind != RECORD_VALIDATION || record->judgement.score_count == 0)
        return;
    if (isfinite(record->protocol.virtual_size_mmhg))
        note(list, "The reference",
             "It is the pressure that the virtual artery was asked to mimic. ISO 81060-2 takes a "
             "measured one.");
    else if (!record->protocol.criteria.invasive)
        note(list, "The reference",
             "It is the plain mean of the beats in the artery. For a catheter, ISO 81060-2 counts "
             "errors from a band of one SD about that mean, which makes them smaller.");
}

// ---- What was not assessed ----

static void list_unassessed_of_table(struct grid *grid)
{
    grid_fact(grid, "Sex and age",
              "They are not read from the table, so their shares are unchecked.");
    grid_fact(grid, "Limb size", "It is not read from the table, nor is the size of the cuff.");
    grid_fact(grid, "The reference",
              "The table does not show whether observers or a catheter gave it, how well observers "
              "agreed, or in what order the readings were taken.");
}

static void list_unassessed_of_bench(struct grid *grid, const struct record *record)
{
    grid_fact(grid, "Sex and age", "The subjects are waveforms, and no person took part.");
    if (record_has_limbs(record))
        grid_fact(grid, "Limb size", "The limbs and their cuffs are simulated.");
    else
        grid_fact(grid, "Limb size", "No range of limbs was played for a cuff.");
    grid_fact(grid, "Observers", "%s stands in place of two observers with a stethoscope.",
              isfinite(record->protocol.virtual_size_mmhg) ? "The virtual artery's setting"
                                                           : "A catheter or a sensor in the line");
}

static void add_unassessed(struct document *document, const struct record *record)
{
    document_heading(document, "Not assessed");
    struct grid *grid = document_grid(document, "kl", NULL);
    if (record->kind == RECORD_PAIRS)
        list_unassessed_of_table(grid);
    else
        list_unassessed_of_bench(grid, record);
    if (record->systolic_only)
        grid_fact(grid, "DBP", "The table has none.");
}

void add_deviations(struct document *document, const struct record *record)
{
    const struct judgement *judgement = &record->judgement;
    struct deviations list = deviations_of_limits(document->pool, record);
    if (list.count == 0 && judgement->score_count == 0)
        return;
    note_reference(&list, record);
    for (size_t i = 0; i < judgement->score_count; i++)
        note_unmet_demands(&list, &judgement->scores[i].design);

    document_section(document, "Deviations from the standards", false);
    if (list.count == 0) {
        document_paragraph(document, "None was found in the limits or in the sample.");
    } else {
        document_heading(document, "In the limits, the reference and the sample");
        struct grid *grid = document_grid(document, "kl", NULL);
        for (size_t i = 0; i < list.count; i++)
            grid_known_fact(grid, list.items[i].name, list.items[i].text);
    }
    if (judgement->score_count > 0)
        add_unassessed(document, record);
}
