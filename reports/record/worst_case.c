// Chooses the cases to keep. The choice does not depend on the order in which they come.
#include "reports/record/worst_case.h"

#include "common/text.h"

#include <string.h>

bool worst_case_is_the_rigs(const struct worst_case *worst)
{
    return *worst->estimator == '\0';
}

static size_t most_kept(const struct worst_case *candidate, size_t estimator_count)
{
    if (worst_case_is_the_rigs(candidate) || estimator_count > 3)
        return 1;
    return estimator_count > 1 ? 2 : 3;
}

static bool comes_before(const struct worst_case *a, const struct worst_case *b)
{
    int names = strcmp(a->estimator, b->estimator);
    if (names != 0)
        return names < 0;
    if (a->badness != b->badness)
        return a->badness > b->badness;
    return a->index < b->index;
}

bool worst_cases_want(const struct worst_cases *kept, const struct worst_case *candidate,
                      size_t estimator_count)
{
    size_t worse = 0;
    for (size_t i = 0; i < kept->count && comes_before(&kept->items[i], candidate); i++) {
        const struct worst_case *other = &kept->items[i];
        if (!text_equal(other->estimator, candidate->estimator))
            continue;
        if (text_equal(other->subject, candidate->subject))
            return false; // a subject's repeats look alike
        worse++;
    }
    return worse < most_kept(candidate, estimator_count);
}

void worst_cases_offer(struct pool *pool, struct worst_cases *kept,
                       const struct worst_case *candidate, size_t estimator_count)
{
    if (!worst_cases_want(kept, candidate, estimator_count))
        return;
    size_t place = kept->count;
    (void)POOL_APPEND(pool, kept->items, kept->count);
    for (; place > 0 && !comes_before(&kept->items[place - 1], candidate); place--)
        kept->items[place] = kept->items[place - 1];
    kept->items[place] = *candidate;

    // From the worst down, so that a case which goes does not push out another on its way.
    size_t next = place + 1;
    while (next < kept->count) {
        if (worst_cases_want(kept, &kept->items[next], estimator_count)) {
            next++;
            continue;
        }
        kept->count--;
        memmove(&kept->items[next], &kept->items[next + 1],
                (kept->count - next) * sizeof *kept->items);
    }
}
