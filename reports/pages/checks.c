// Pairs each check of SBP with the same check of DBP.
#include "reports/pages/checks.h"

#include "common/text.h"

// The standards' own texts were not read.
#define SOURCE_HEADING "Source (second-hand)"

// Any of that quantity's if `name` is NULL.
static const struct check *find_check(const struct checks *checks, enum quantity quantity,
                                      const char *name)
{
    for (size_t i = 0; i < checks->count; i++) {
        const struct check *check = &checks->items[i];
        if (check->quantity == quantity && (!name || text_equal(check->name, name)))
            return check;
    }
    return NULL;
}

// Three cells, which are empty for NULL.
static void add_result(struct grid *grid, const struct check *check, const char *unmet)
{
    if (!check) {
        for (size_t i = 0; i < 3; i++)
            grid_text(grid, "");
        return;
    }
    grid_text(grid, check->value_text);
    grid_text(grid, check->limit_text);
    grid_text(grid, check->passed ? "pass" : unmet);
}

static bool has_sources(const struct checks *checks)
{
    for (size_t i = 0; i < checks->count; i++)
        if (checks->items[i].source || checks->items[i].loosened)
            return true;
    return false;
}

// A loosened limit does not bear the standard's name. `pair` is the row's other check, or NULL.
static const char *source_of(const struct check *check, const struct check *pair)
{
    if (check->loosened || (pair && pair->loosened))
        return "loosened by the protocol";
    return text_or(check->source, "");
}

static void add_paired_checks(struct document *document, const struct checks *checks)
{
    bool sourced = has_sources(checks);
    struct grid *grid = document_grid(document, sourced ? "lrrvrrva" : "lrrvrrv",
                                      "Criterion|SBP|Limit||DBP|Limit||" SOURCE_HEADING);
    for (size_t i = 0; i < checks->count; i++) {
        const struct check *check = &checks->items[i];
        bool of_dbp = check->quantity == QUANTITY_DBP;
        if (of_dbp && find_check(checks, QUANTITY_SBP, check->name))
            continue;                     // it is in that row
        const struct check *pair = check; // a check of the whole reading holds for both
        if (check->quantity == QUANTITY_SBP)
            pair = find_check(checks, QUANTITY_DBP, check->name);
        grid_text(grid, check->name);
        add_result(grid, of_dbp ? NULL : check, "FAIL");
        add_result(grid, pair, "FAIL");
        if (sourced)
            grid_text(grid, source_of(check, pair));
    }
}

static void add_single_checks(struct document *document, const struct checks *checks,
                              const char *unmet)
{
    bool sourced = has_sources(checks);
    struct grid *grid = document_grid(document, sourced ? "lrrva" : "lrrv",
                                      "Criterion|Value|Limit||" SOURCE_HEADING);
    for (size_t i = 0; i < checks->count; i++) {
        const struct check *check = &checks->items[i];
        grid_cell(grid, "%s%s", check->name, check->quantity == QUANTITY_SBP ? " (SBP)" : "");
        add_result(grid, check, unmet);
        if (sourced)
            grid_text(grid, source_of(check, NULL));
    }
}

void add_checks(struct document *document, const struct checks *checks)
{
    if (find_check(checks, QUANTITY_DBP, NULL))
        add_paired_checks(document, checks);
    else
        add_single_checks(document, checks, "FAIL");
}

void add_demands(struct document *document, const struct checks *demands)
{
    add_single_checks(document, demands, "unmet");
}
