// Counts the references in a band, and the pairs of each subject.
#include "reports/score/sample.h"

#include "common/rounding.h"
#include "common/series.h"
#include "common/units.h"

#include <stdlib.h>

static const char *name_of(struct pool *pool, const char *label, struct share share)
{
    if (isinf(share.low_mmhg))
        return pool_printf(pool, "%s references \u2264 %g, per cent", label, share.high_mmhg);
    if (isinf(share.high_mmhg))
        return pool_printf(pool, "%s references \u2265 %g, per cent", label, share.low_mmhg);
    return pool_printf(pool, "%s references from %g to %g, per cent", label, share.low_mmhg,
                       share.high_mmhg);
}

void sample_check_share(struct scoring *scoring, const struct pair_list *pairs, const char *label,
                        struct share share, const char *source)
{
    size_t count = 0;
    for (size_t i = 0; i < pairs->count; i++)
        if (pairs->pairs[i].reference >= share.low_mmhg &&
            pairs->pairs[i].reference <= share.high_mmhg)
            count++;

    // Rounded down to a tenth: a share just short of its limit is short.
    double percent = NAN;
    if (pairs->count > 0)
        percent = floor(1000 * (double)count / (double)pairs->count + BINARY_SLACK) / 10;
    scoring_check_sample(scoring, QUANTITY_NONE,
                         (struct comparison){
                             .name = name_of(scoring->pool, label, share),
                             .value = percent,
                             .relation = AT_LEAST,
                             .limit = share.percent,
                             .decimals = 1,
                             .source = source,
                         });
}

static struct balance balance_of(const struct pair_list *list, size_t subjects, size_t pairs_each)
{
    double *counts = series_new(subjects);
    for (size_t i = 0; i < list->count; i++)
        counts[list->pairs[i].subject]++;
    struct balance balance = {.most = count_of(series_max(counts, subjects)),
                              .median = count_of(series_median(counts, subjects))};
    for (size_t i = 0; i < subjects; i++) {
        balance.too_few += counts[i] == 1;
        balance.short_of += counts[i] < (double)pairs_each;
    }
    free(counts);
    return balance;
}

struct balance sample_balance(const struct scoring *scoring, size_t pairs_each)
{
    struct balance worst = {0};
    for (enum quantity quantity = 0; quantity < QUANTITY_COUNT; quantity++) {
        struct balance balance = balance_of(
            &scoring->pairs[quantity], scoring_agreement(scoring, quantity)->subjects, pairs_each);
        worst.too_few = larger(worst.too_few, balance.too_few);
        worst.short_of = larger(worst.short_of, balance.short_of);
        worst.most = larger(worst.most, balance.most);
        worst.median = larger(worst.median, balance.median);
    }
    return worst;
}
