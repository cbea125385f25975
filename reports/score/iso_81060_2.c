// Its two criteria, and its demands on the sample, as published reviews quote them.
#include "reports/score/iso_81060_2.h"

#include "common/memory.h"
#include "common/rounding.h"
#include "common/units.h"
#include "reports/score/sample.h"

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

// At least this share of the references of one quantity.
struct quantity_share {
    enum quantity quantity;
    struct share share;
};

struct route {
    const char *name;
    const char *criteria_source, *sample_source;
    size_t subjects, pairs, pairs_each;
    bool each_must_give_them; // but for a few; otherwise that is only the most from one subject
    const struct quantity_share *shares;
    size_t share_count;
};

static const struct quantity_share auscultatory_shares[] = {
    {QUANTITY_SBP, {-INFINITY, 100, 5}}, {QUANTITY_SBP, {140, INFINITY, 20}},
    {QUANTITY_SBP, {160, INFINITY, 5}},  {QUANTITY_DBP, {-INFINITY, 60, 5}},
    {QUANTITY_DBP, {85, INFINITY, 20}},  {QUANTITY_DBP, {100, INFINITY, 5}},
};
static const struct route auscultatory = {
    .name = "ISO 81060-2",
    .criteria_source = "ISO 81060-2:2018, 5.2.4.1.2",
    .sample_source = "ISO 81060-2:2018",
    .subjects = 85,
    .pairs = 255,
    .pairs_each = 3,
    .each_must_give_them = true,
    .shares = auscultatory_shares,
    .share_count = COUNT_OF(auscultatory_shares),
};

static const struct quantity_share invasive_shares[] = {
    {QUANTITY_SBP, {-INFINITY, 100, 10}},
    {QUANTITY_SBP, {160, INFINITY, 10}},
    {QUANTITY_DBP, {-INFINITY, 70, 10}},
    {QUANTITY_DBP, {85, INFINITY, 10}},
};
static const struct route invasive = {
    .name = "ISO 81060-2, invasive route",
    .criteria_source = "ISO 81060-2:2018, 6.2.4 to 6.2.6",
    .sample_source = "ISO 81060-2:2018",
    .subjects = 15,
    .pairs = 150,
    .pairs_each = 10,
    .shares = invasive_shares,
    .share_count = COUNT_OF(invasive_shares),
};

#define FEW_SUBJECTS_PERCENT 10.0 // what "a few" is taken to mean

static const struct route *route_of(const struct scoring *scoring)
{
    return scoring->criteria->invasive ? &invasive : &auscultatory;
}

struct criterion {
    const char *name;
    const char *plain_name; // for a limit that is wider than the standard's:
    double own_limit;
};

static void check_criterion(struct scoring *scoring, enum quantity quantity,
                            struct criterion criterion, struct comparison comparison)
{
    // Where the standard's table has ended, no limit at all would meet it.
    comparison.loosened = comparison.limit > criterion.own_limit ||
                          (isnan(criterion.own_limit) && !isnan(comparison.limit));
    comparison.name = criterion.plain_name;
    if (!comparison.loosened) {
        comparison.name = criterion.name;
        comparison.source = route_of(scoring)->criteria_source;
    }
    scoring_check(scoring, quantity, comparison);
}

static void check_criterion_1(struct scoring *scoring, enum quantity quantity)
{
    static const struct criterion mean = {"Criterion 1: mean error", "Mean error" LOOSENED_MARK,
                                          ISO_MEAN_ERROR_MMHG};
    static const struct criterion sd = {"Criterion 1: SD of errors", "SD of errors" LOOSENED_MARK,
                                        ISO_ERROR_SD_MMHG};
    const struct criteria *criteria = scoring->criteria;
    const struct agreement *agreement = scoring_agreement(scoring, quantity);
    if (!isnan(criteria->mean_error_mmhg))
        check_criterion(scoring, quantity, mean,
                        (struct comparison){
                            .value = agreement->mean,
                            .relation = MAGNITUDE_AT_MOST,
                            .limit = criteria->mean_error_mmhg,
                            .decimals = 1,
                        });
    if (!isnan(criteria->error_sd_mmhg))
        check_criterion(scoring, quantity, sd,
                        (struct comparison){
                            .value = agreement->sd,
                            .relation = AT_MOST,
                            .limit = criteria->error_sd_mmhg,
                            .decimals = 1,
                        });
}

// The tighter of the table's limits for SBP and DBP, so that a fixed limit has one name for both.
// NaN if either is off the table.
static double tightest_table_limit(const struct scoring *scoring)
{
    double mean_mmhg = fabs(scoring_agreement(scoring, QUANTITY_SBP)->mean);
    if (!scoring->record->systolic_only)
        mean_mmhg = fmax(mean_mmhg, fabs(scoring_agreement(scoring, QUANTITY_DBP)->mean));
    return subject_sd_limit(mean_mmhg);
}

static void check_criterion_2(struct scoring *scoring, enum quantity quantity)
{
    const struct criteria *criteria = scoring->criteria;
    const struct agreement *agreement = scoring_agreement(scoring, quantity);
    struct criterion criterion = {"Criterion 2: SD of subjects", "SD of subjects" LOOSENED_MARK,
                                  subject_sd_limit(agreement->mean)};
    double limit_mmhg = criterion.own_limit;
    if (criteria->subject_sd_rule == SUBJECT_SD_FIXED) {
        limit_mmhg = criteria->subject_sd_mmhg;
        criterion.own_limit = tightest_table_limit(scoring);
    }
    check_criterion(scoring, quantity, criterion,
                    (struct comparison){
                        .value = agreement->subject_sd,
                        .relation = AT_MOST,
                        .limit = limit_mmhg,
                        .decimals = 2,
                    });
}

static void check_criteria(struct scoring *scoring, const struct requirement *requirement,
                           enum quantity quantity)
{
    (void)requirement;
    check_criterion_1(scoring, quantity);
    if (scoring->criteria->subject_sd_rule != SUBJECT_SD_NONE)
        check_criterion_2(scoring, quantity);
}

static void demand(struct scoring *scoring, struct comparison comparison)
{
    scoring_check_sample(scoring, QUANTITY_NONE,
                         cited(route_of(scoring)->sample_source, comparison));
}

// More pairs than the standard asks for do no harm while every subject gives as many. One subject
// who gives more than the rest would outweigh them in criterion 1.
static void check_balance(struct scoring *scoring, size_t subjects)
{
    const struct route *route = route_of(scoring);
    struct balance balance = sample_balance(scoring, route->pairs_each);
    demand(scoring, count_at_most("Most pairs from one subject", balance.most,
                                  larger(route->pairs_each, balance.median)));
    if (!route->each_must_give_them)
        return;
    demand(scoring, count_at_most("Subjects with fewer than three pairs", balance.short_of,
                                  count_allowed(FEW_SUBJECTS_PERCENT, subjects)));
    demand(scoring, count_at_most("Subjects with only one pair", balance.too_few, 0));
}

// The percentage of the subjects whose limbs lie between two shares of the cuff's range.
static double limbs_percent(const struct scoring *scoring, double low_share, double high_share)
{
    const double *range_cm = scoring->record->protocol.limb_cm.items;
    const struct pair_list *list = &scoring->pairs[QUANTITY_SBP];
    bool *seen = memory_new(scoring->record->measurement_count + 1, sizeof *seen);
    double subjects = 0;
    double within = 0;
    for (size_t i = 0; i < list->count; i++) {
        if (seen[list->pairs[i].subject])
            continue;
        seen[list->pairs[i].subject] = true;
        double limb_cm = list->pairs[i].measurement->limb_cm;
        subjects++;
        if (limb_cm >= mix(range_cm[0], range_cm[1], low_share) &&
            limb_cm <= mix(range_cm[0], range_cm[1], high_share))
            within++;
    }
    free(seen);
    return floor(1000 * within / subjects + BINARY_SLACK) / 10;
}

static void check_limbs(struct scoring *scoring)
{
    static const struct {
        const char *name;
        double low, high, percent;
    } parts[] = {
        {"lower half", 0, 0.5, 40},      {"upper half", 0.5, 1, 40},
        {"lowest quarter", 0, 0.25, 20}, {"highest quarter", 0.75, 1, 20},
        {"lowest eighth", 0, 0.125, 10}, {"highest eighth", 0.875, 1, 10},
    };
    if (!record_has_limbs(scoring->record))
        return;
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        demand(scoring, (struct comparison){
                            .name = pool_printf(scoring->pool, "Limbs in the cuff's %s, per cent",
                                                parts[i].name),
                            .value = limbs_percent(scoring, parts[i].low, parts[i].high),
                            .relation = AT_LEAST,
                            .limit = parts[i].percent,
                            .decimals = 1,
                        });
}

static void check_sample(struct scoring *scoring, const struct requirement *requirement)
{
    (void)requirement;
    const struct route *route = route_of(scoring);
    scoring->score->design.standard = route->name;
    size_t subjects = scoring_subjects(scoring);
    demand(scoring, count_at_least("Subjects", subjects, route->subjects));
    demand(scoring,
           count_at_least("Pairs of readings", scoring_whole_pairs(scoring), route->pairs));
    for (size_t i = 0; i < route->share_count; i++) {
        enum quantity quantity = route->shares[i].quantity;
        sample_check_share(scoring, &scoring->pairs[quantity], quantity_names[quantity],
                           route->shares[i].share, route->sample_source);
    }
    check_balance(scoring, subjects);
    check_limbs(scoring);
}

const struct standard iso_81060_2 = {
    .asked_by = ALWAYS_ASKED,
    .check_quantity = check_criteria,
    .check_whole = check_sample,
};
