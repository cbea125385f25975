// The rule by which a value meets its limit.
#include "reports/record/check.h"

#include "common/rounding.h"

#include <math.h>

enum { MOST_DECIMALS = 4 }; // as many as a record keeps

const char *const grade_names[] = {"A", "B", "C", "D", NULL};

struct comparison count_at_least(const char *name, size_t count, size_t least)
{
    return (struct comparison){
        .name = name, .value = (double)count, .relation = AT_LEAST, .limit = (double)least};
}

struct comparison count_at_most(const char *name, size_t count, size_t most)
{
    return (struct comparison){
        .name = name, .value = (double)count, .relation = AT_MOST, .limit = (double)most};
}

struct comparison cited(const char *source, struct comparison comparison)
{
    comparison.source = source;
    return comparison;
}

size_t count_allowed(double percent, size_t total)
{
    return (size_t)floor(percent * (double)total / 100 + BINARY_SLACK);
}

// A limit of 4.25 is not to be met by a value that was rounded to 4.2.
static int decimals_for(struct comparison comparison)
{
    int decimals = comparison.decimals;
    while (decimals < MOST_DECIMALS &&
           fabs(round_half_away(comparison.limit, decimals) - comparison.limit) > BINARY_SLACK)
        decimals++;
    return decimals;
}

// How far the value lies on the wrong side of the limit. NaN if either is.
static double excess_of(double value, enum relation relation, double limit)
{
    if (relation == AT_LEAST)
        return limit - value;
    if (relation == MAGNITUDE_AT_MOST)
        return fabs(value) - limit;
    return value - limit;
}

bool checks_add(struct pool *pool, struct checks *checks, enum quantity quantity,
                struct comparison comparison)
{
    static const char *const signs[] = {
        [AT_MOST] = "\u2264 ", [AT_LEAST] = "\u2265 ", [MAGNITUDE_AT_MOST] = "within \u00b1"};
    int decimals = decimals_for(comparison);
    double value = round_half_away(comparison.value, decimals);
    struct check check = {
        .name = pool_text(pool, comparison.name),
        .quantity = quantity,
        .passed = excess_of(value, comparison.relation, comparison.limit) <= BINARY_SLACK,
        .value = value,
        .limit = comparison.limit,
        .value_text = "no value",
        .limit_text = "off the table",
        .source = comparison.source,
        .loosened = comparison.loosened,
    };
    if (isfinite(value))
        check.value_text = pool_printf(pool, "%.*f", decimals, value);
    if (isfinite(comparison.limit))
        check.limit_text =
            pool_printf(pool, "%s%.*f", signs[comparison.relation], decimals, comparison.limit);
    *POOL_APPEND(pool, checks->items, checks->count) = check;
    return check.passed;
}

bool checks_add_grade(struct pool *pool, struct checks *checks, enum quantity quantity,
                      struct grading grading)
{
    enum grade grade = grading.grade;
    enum grade worst_allowed = grading.worst_allowed;
    struct check check = {
        .name = pool_text(pool, grading.name),
        .source = grading.source,
        .quantity = quantity,
        .passed = grade <= worst_allowed,
        .value = NAN,
        .limit = NAN,
        .value_text = grade_names[grade],
        .limit_text = grade_names[worst_allowed],
    };
    if (worst_allowed != GRADE_A)
        check.limit_text = pool_printf(pool, "%s or better", grade_names[worst_allowed]);
    *POOL_APPEND(pool, checks->items, checks->count) = check;
    return check.passed;
}

size_t checks_failed(const struct checks *checks)
{
    size_t failed = 0;
    for (size_t i = 0; i < checks->count; i++)
        if (!checks->items[i].passed)
            failed++;
    return failed;
}
