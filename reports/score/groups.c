// Sorts pairs into groups, and sums up each.
#include "reports/score/groups.h"

#include "common/name_index.h"
#include "common/series.h"

#include <math.h>

// Three bands: under `low`, from there to `high`, and `high` and over.
struct bands {
    double low, high;
};

static const struct bands bands[BY_CONDITION] = {
    [BY_PRESSURE] = {110, 150},  // the reference's SBP, mmHg
    [BY_RATE] = {60, 90},        // a minute
    [BY_STIFFNESS] = {0.9, 1.2}, // of a normal artery's
};

struct bucket {
    const char *label;
    struct numbers errors;
};

struct buckets {
    struct bucket *items;
    size_t count;
};

static double banded_value(const struct measurement *measurement, enum grouping by)
{
    if (by == BY_PRESSURE)
        return measurement->reference.mmhg[QUANTITY_SBP];
    if (by == BY_RATE)
        return measurement->reference.pulse_bpm;
    return measurement->stiffness;
}

static struct buckets sort_by_band(struct pool *pool, const struct pair_list *list,
                                   enum grouping by)
{
    double low = bands[by].low;
    double high = bands[by].high;
    struct buckets buckets = {.items = pool_alloc(pool, 3, sizeof *buckets.items), .count = 3};
    struct bucket *under = &buckets.items[0];
    struct bucket *between = &buckets.items[1];
    struct bucket *over = &buckets.items[2];
    under->label = pool_printf(pool, "under %g", low);
    between->label = pool_printf(pool, "%g to %g", low, high);
    over->label = pool_printf(pool, "%g and over", high);
    for (size_t i = 0; i < list->count; i++) {
        const struct pair *pair = &list->pairs[i];
        double value = banded_value(pair->measurement, by); // NaN is in no band
        if (value >= high)
            numbers_add(pool, &over->errors, pair->error);
        else if (value >= low)
            numbers_add(pool, &between->errors, pair->error);
        else if (!isnan(value))
            numbers_add(pool, &under->errors, pair->error);
    }
    return buckets;
}

// In the order in which the conditions first appear.
static struct buckets sort_by_condition(struct pool *pool, const struct pair_list *list)
{
    struct buckets buckets = {.items = pool_alloc(pool, list->count, sizeof *buckets.items)};
    struct name_index *conditions = name_index_new();
    for (size_t i = 0; i < list->count; i++) {
        const char *condition = list->pairs[i].measurement->condition;
        if (!condition)
            continue;
        struct bucket *bucket = &buckets.items[name_index_add(conditions, condition)];
        bucket->label = condition;
        numbers_add(pool, &bucket->errors, list->pairs[i].error);
    }
    buckets.count = name_index_count(conditions);
    name_index_free(conditions);
    return buckets;
}

struct groups groups_of(struct pool *pool, const struct pair_list *list, enum grouping by)
{
    struct pool *scratch = pool_new();
    struct buckets buckets =
        by == BY_CONDITION ? sort_by_condition(scratch, list) : sort_by_band(scratch, list, by);
    struct groups groups = {0};
    for (size_t i = 0; i < buckets.count; i++) {
        const struct numbers *errors = &buckets.items[i].errors;
        if (errors->count == 0)
            continue;
        *POOL_APPEND(pool, groups.items, groups.count) = (struct group){
            .label = pool_text(pool, buckets.items[i].label),
            .n = errors->count,
            .mean_mmhg = series_mean(errors->items, errors->count),
            .sd_mmhg = series_sd(errors->items, errors->count),
        };
    }
    pool_free(scratch);
    return groups;
}
