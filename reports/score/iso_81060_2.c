// Its two criteria, and its demands on the sample, as published reviews quote them.
#include "reports/score/iso_81060_2.h"

#include "common/memory.h"
#include "common/rounding.h"
#include "common/units.h"
#include "reports/score/standard.h"

// The SD at which 85 % of subjects' mean errors lie within 10 mmHg, for each 0.1 mmHg of mean.
double subject_sd_limit(double mean_mmhg)
{
    // clang-format off
    static const double limits_mmhg[] = {
        6.95, 6.95, 6.95, 6.95, 6.93, 6.92, 6.91, 6.90, 6.89, 6.88,
        6.87, 6.86, 6.84, 6.82, 6.80, 6.78, 6.76, 6.73, 6.71, 6.68,
        6.65, 6.62, 6.58, 6.55, 6.51, 6.47, 6.43, 6.39, 6.34, 6.30,
        6.25, 6.20, 6.14, 6.09, 6.03, 5.97, 5.89, 5.83, 5.77, 5.70,
        5.64, 5.56, 5.49, 5.41, 5.33, 5.25, 5.16, 5.08, 5.01, 4.90,
        4.79,
    };
    // clang-format on
    double rounded_mmhg = round_half_away(fabs(mean_mmhg), 1);
    if (!(rounded_mmhg <= 5))
        return NAN;
    return limits_mmhg[count_of(10 * rounded_mmhg)];
}

static void check_criteria(struct scoring *scoring, const struct requirement *requirement,
                           enum quantity quantity)
{
    (void)requirement;
    const struct criteria *criteria = scoring->criteria;
    const struct agreement *agreement = scoring_agreement(scoring, quantity);
    scoring_check(scoring, quantity,
                  (struct comparison){
                      .name = "Criterion 1: mean error",
                      .value = agreement->mean,
                      .relation = MAGNITUDE_AT_MOST,
                      .limit = criteria->mean_error_mmhg,
                      .decimals = 1,
                  });
    scoring_check(scoring, quantity,
                  (struct comparison){
                      .name = "Criterion 1: SD of errors",
                      .value = agreement->sd,
                      .relation = AT_MOST,
                      .limit = criteria->error_sd_mmhg,
                      .decimals = 1,
                  });
    if (criteria->subject_sd_rule == SUBJECT_SD_NONE)
        return;
    double limit_mmhg = criteria->subject_sd_mmhg;
    if (criteria->subject_sd_rule == SUBJECT_SD_BY_TABLE)
        limit_mmhg = subject_sd_limit(agreement->mean);
    scoring_check(scoring, quantity,
                  (struct comparison){
                      .name = "Criterion 2: SD of subjects",
                      .value = agreement->subject_sd,
                      .relation = AT_MOST,
                      .limit = limit_mmhg,
                      .decimals = 2,
                  });
}

// At least `percent` of the references must lie on this side of `mmhg`.
struct share {
    enum quantity quantity;
    enum relation side;
    double mmhg, percent;
};

struct route {
    const char *name;
    size_t subjects, pairs;
    const struct share *shares;
    size_t share_count;
};

static const struct share auscultatory_shares[] = {
    {QUANTITY_SBP, AT_MOST, 100, 5},  {QUANTITY_SBP, AT_LEAST, 140, 20},
    {QUANTITY_SBP, AT_LEAST, 160, 5}, {QUANTITY_DBP, AT_MOST, 60, 5},
    {QUANTITY_DBP, AT_LEAST, 85, 20}, {QUANTITY_DBP, AT_LEAST, 100, 5},
};
static const struct route auscultatory = {
    .name = "ISO 81060-2",
    .subjects = 85,
    .pairs = 255,
    .shares = auscultatory_shares,
    .share_count = COUNT_OF(auscultatory_shares),
};

static const struct share invasive_shares[] = {
    {QUANTITY_SBP, AT_MOST, 100, 10},
    {QUANTITY_SBP, AT_LEAST, 160, 10},
    {QUANTITY_DBP, AT_MOST, 70, 10},
    {QUANTITY_DBP, AT_LEAST, 85, 10},
};
static const struct route invasive = {
    .name = "ISO 81060-2, invasive route",
    .subjects = 15,
    .pairs = 150,
    .shares = invasive_shares,
    .share_count = COUNT_OF(invasive_shares),
};

static bool is_in_share(const struct share *share, double reference_mmhg)
{
    if (share->side == AT_LEAST)
        return reference_mmhg >= share->mmhg;
    return reference_mmhg <= share->mmhg;
}

static void check_share(struct scoring *scoring, const struct share *share)
{
    const struct pair_list *list = &scoring->pairs[share->quantity];
    size_t count = 0;
    for (size_t i = 0; i < list->count; i++)
        if (is_in_share(share, list->pairs[i].reference))
            count++;
    // Rounded down to a tenth: a share just short of its limit is short.
    double percent = NAN;
    if (list->count > 0)
        percent = floor(1000 * (double)count / (double)list->count + BINARY_SLACK) / 10;
    const char *name =
        pool_printf(scoring->pool, "%s references %s %g, per cent", quantity_names[share->quantity],
                    share->side == AT_LEAST ? "\u2265" : "\u2264", share->mmhg);
    scoring_check_sample(scoring, QUANTITY_NONE,
                         (struct comparison){
                             .name = name,
                             .value = percent,
                             .relation = AT_LEAST,
                             .limit = share->percent,
                             .decimals = 1,
                         });
}

static void check_sample(struct scoring *scoring, const struct requirement *requirement)
{
    (void)requirement;
    const struct route *route = scoring->criteria->invasive ? &invasive : &auscultatory;
    scoring->score->design.standard = route->name;
    size_t subjects = scoring_agreement(scoring, QUANTITY_SBP)->subjects;
    scoring_check_sample(scoring, QUANTITY_NONE,
                         count_at_least("Subjects", subjects, route->subjects));
    scoring_check_sample(
        scoring, QUANTITY_NONE,
        count_at_least("Pairs of readings", scoring_whole_pairs(scoring), route->pairs));
    for (size_t i = 0; i < route->share_count; i++)
        check_share(scoring, &route->shares[i]);
}

const struct standard iso_81060_2 = {
    .asked_by = ALWAYS_ASKED,
    .check_quantity = check_criteria,
    .check_whole = check_sample,
};
