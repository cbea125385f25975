// Pairs each check of SBP with the same check of DBP.
#include "reports/pages/checks.h"

#include "common/text.h"

// Any of them if `name` is NULL.
static const struct check *find_dbp_check(const struct checks *checks, const char *name)
{
    for (size_t i = 0; i < checks->count; i++) {
        const struct check *check = &checks->items[i];
        if (check->quantity == QUANTITY_DBP && (!name || text_equal(check->name, name)))
            return check;
    }
    return NULL;
}

// Three cells, which are empty for NULL.
static void add_result(struct grid *grid, const struct check *check)
{
    if (!check) {
        for (size_t i = 0; i < 3; i++)
            grid_text(grid, "");
        return;
    }
    grid_text(grid, check->value_text);
    grid_text(grid, check->limit_text);
    grid_text(grid, check->passed ? "pass" : "FAIL");
}

static void add_paired_checks(struct document *document, const struct checks *checks)
{
    struct grid *grid = document_grid(document, "lrrvrrv", "Criterion|SBP|Limit||DBP|Limit|");
    for (size_t i = 0; i < checks->count; i++) {
        const struct check *check = &checks->items[i];
        if (check->quantity == QUANTITY_DBP)
            continue;
        grid_text(grid, check->name);
        add_result(grid, check);
        if (check->quantity == QUANTITY_NONE) // a check of the whole reading holds for both
            add_result(grid, check);
        else
            add_result(grid, find_dbp_check(checks, check->name));
    }
}

void add_checks(struct document *document, const struct checks *checks)
{
    if (find_dbp_check(checks, NULL)) {
        add_paired_checks(document, checks);
        return;
    }
    struct grid *grid = document_grid(document, "lrrv", "Criterion|Value|Limit|");
    for (size_t i = 0; i < checks->count; i++) {
        const struct check *check = &checks->items[i];
        grid_cell(grid, "%s%s", check->name, check->quantity == QUANTITY_SBP ? " (SBP)" : "");
        add_result(grid, check);
    }
}
