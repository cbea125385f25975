// Each limit on a figure, from both sides. The limits are the standards', as reviews quote them.
#include "tests/reports/builder.h"

#define MEAN "Criterion 1: mean error"
#define SD "Criterion 1: SD of errors"
#define SUBJECT_SD "Criterion 2: SD of subjects"
#define IEEE "IEEE 1708 grade"
#define REPEATABILITY "Repeatability: worst subject's SD"
#define MEAN_3 "ISO 81060-3: mean error"
#define SD_3 "ISO 81060-3: corrected SD"
#define TRENDING "iso_81060_3_trending: true"
#define TREND "ISO 81060-3: SD less each offset"

// Errors of mean - spread, mean and mean + spread have that mean, and an SD of `spread`.
// About a mean of 0, their mean absolute error is two thirds of the spread.
struct limit {
    const char *criteria, *check;
    double mean, spread;
    const char *outcome;
    bool one_subject; // otherwise there are three
};

static const struct limit limits[] = {
    {"", MEAN, 5.04, 0, "met: 5.0, within ±5.0"},
    {"", MEAN, 5.05, 0, "unmet: 5.1, within ±5.0"},
    {"", MEAN, -5.04, 0, "met: -5.0, within ±5.0"},
    {"", MEAN, -5.05, 0, "unmet: -5.1, within ±5.0"},
    {"mean_error: 3", MEAN, 3.04, 0, "met: 3.0, within ±3.0"},
    {"mean_error: 3", MEAN, 3.05, 0, "unmet: 3.1, within ±3.0"},
    // A limit is held to as many decimals as it has, up to the four that a record keeps.
    {"mean_error: 4.25", MEAN, 4.254, 0, "met: 4.25, within ±4.25"},
    {"mean_error: 4.25", MEAN, 4.255, 0, "unmet: 4.26, within ±4.25"},
    {"mean_error: 4.00012", MEAN, 4.0001, 0, "met: 4.0001, within ±4.0001"},
    {"mean_error: 4.00012", MEAN, 4.0002, 0, "unmet: 4.0002, within ±4.0001"},

    {"", SD, 0, 8.04, "met: 8.0, ≤ 8.0"},
    {"", SD, 0, 8.05, "unmet: 8.1, ≤ 8.0"},
    {"error_sd: 4", SD, 0, 4.04, "met: 4.0, ≤ 4.0"},
    {"error_sd: 4", SD, 0, 4.05, "unmet: 4.1, ≤ 4.0"},

    {"", SUBJECT_SD, 5.04, 1, "met: 1.00, ≤ 4.79"},
    {"", SUBJECT_SD, 5.05, 1, "unmet: 1.00, off the table"},
    {"", SUBJECT_SD, 0, 1, "unmet: no value, ≤ 6.95", .one_subject = true},
    {"subject_sd: 3", SUBJECT_SD, 0, 3.004, "met: 3.00, ≤ 3.00"},
    {"subject_sd: 3", SUBJECT_SD, 0, 3.005, "unmet: 3.01, ≤ 3.00"},
    {"subject_sd: none", SUBJECT_SD, 0, 7, "not checked"},
    {"reference: invasive", SUBJECT_SD, 0, 7, "not checked"},
    {"reference: invasive, subject_sd: iso-81060-2", SUBJECT_SD, 0, 7, "unmet: 7.00, ≤ 6.95"},

    {"", IEEE, 0, 20, "not checked"},
    {"ieee_1708: A", IEEE, 0, 1.5 * 5.04, "met: A, A"},
    {"ieee_1708: A", IEEE, 0, 1.5 * 5.05, "unmet: B, A"},
    {"ieee_1708: B", IEEE, 0, 0, "met: A, B or better"},
    {"ieee_1708: B", IEEE, 0, 1.5 * 6.04, "met: B, B or better"},
    {"ieee_1708: B", IEEE, 0, 1.5 * 6.05, "unmet: C, B or better"},
    {"ieee_1708: C", IEEE, 0, 1.5 * 7.04, "met: C, C or better"},
    {"ieee_1708: C", IEEE, 0, 1.5 * 7.05, "unmet: D, C or better"},
    {"ieee_1708: C", IEEE, -5.04, 0, "met: A, C or better"},
    {"ieee_1708: C", IEEE, -5.05, 0, "unmet: D, C or better"}, // by its bias alone

    {"", REPEATABILITY, 0, 9, "not checked", .one_subject = true},
    {"repeatability_sd: 3", REPEATABILITY, 0, 3.04, "met: 3.0, ≤ 3.0", .one_subject = true},
    {"repeatability_sd: 3", REPEATABILITY, 0, 3.05, "unmet: 3.1, ≤ 3.0", .one_subject = true},
    {"repeatability_sd: 3", REPEATABILITY, 0, 0, "unmet: no value, ≤ 3.0"},

    {"", MEAN_3, 7, 0, "not checked"},
    {"iso_81060_3: true", MEAN_3, 6.04, 0, "met: 6.0, within ±6.0"},
    {"iso_81060_3: true", MEAN_3, 6.05, 0, "unmet: 6.1, within ±6.0"},
    {"iso_81060_3: true", MEAN_3, -6.04, 0, "met: -6.0, within ±6.0"},
    {"iso_81060_3: true", MEAN_3, -6.05, 0, "unmet: -6.1, within ±6.0"},
    {"iso_81060_3: true", SD_3, 0, 10.04, "met: 10.0, ≤ 10.0"},
    {"iso_81060_3: true", SD_3, 0, 10.05, "unmet: 10.1, ≤ 10.0"},

    {TRENDING, TREND, 0, 0, "unmet: no value, ≤ 6.0"},
    {TRENDING, MEAN, 30, 0, "not checked"},
    {TRENDING, SD, 0, 30, "not checked"},
    {TRENDING, SUBJECT_SD, 0, 30, "not checked"},
    {TRENDING ", mean_error: 4", MEAN, 30, 0, "unmet: 30.0, within ±4.0"},
    {"iso_81060_3_trending: false", MEAN, 0, 0, "met: 0.0, within ±5.0"},

    // A limit that is wider than the standard's loses its name.
    {"mean_error: 5.1", MEAN, 0, 0, "not checked"},
    {"mean_error: 5.1", "Mean error (loosened)", 0, 0, "met: 0.0, within ±5.1"},
    {"error_sd: 8.1", "SD of errors (loosened)", 0, 0, "met: 0.0, ≤ 8.1"},
    {"subject_sd: 6.95", SUBJECT_SD, 0, 1, "met: 1.00, ≤ 6.95"},
    {"subject_sd: 6.96", "SD of subjects (loosened)", 0, 1, "met: 1.00, ≤ 6.96"},
    {"subject_sd: 4.8", "SD of subjects (loosened)", -5, 1, "met: 1.00, ≤ 4.80"},
    {"subject_sd: 2", "SD of subjects (loosened)", 6, 1, "met: 1.00, ≤ 2.00"}, // off the table
};

// The other quantity is read without error.
static void expect_outcome(struct limit limit, enum quantity quantity)
{
    struct record *record = record_asking(limit.criteria);
    for (size_t i = 0; i < 3; i++) {
        double errors[QUANTITY_COUNT] = {0};
        errors[quantity] = limit.mean + ((double)i - 1) * limit.spread;
        add_errors(record, limit.one_subject ? 0 : i, errors[QUANTITY_SBP], errors[QUANTITY_DBP]);
    }
    ck_assert_str_eq(criterion(record, quantity, limit.check), limit.outcome);
    record_free(record);
}

START_TEST(each_limit_holds_for_each_quantity)
{
    expect_outcome(limits[_i], QUANTITY_SBP);
    expect_outcome(limits[_i], QUANTITY_DBP);
}
END_TEST

START_TEST(criterion_2_follows_its_table)
{
    // In hundredths of a mmHg, by the mean error's units and tenths.
    static const int table[][10] = {
        {695, 695, 695, 695, 693, 692, 691, 690, 689, 688},
        {687, 686, 684, 682, 680, 678, 676, 673, 671, 668},
        {665, 662, 658, 655, 651, 647, 643, 639, 634, 630},
        {625, 620, 614, 609, 603, 597, 589, 583, 577, 570},
        {564, 556, 549, 541, 533, 525, 516, 508, 501, 490},
        {479},
    };
    struct pool *pool = pool_new();
    for (int tenths = 0; tenths <= 50; tenths++) {
        int hundredths = table[tenths / 10][tenths % 10];
        double mean = tenths / 10.0;
        double sd = hundredths / 100.0;
        const char *met = pool_printf(pool, "met: %.2f, ≤ %.2f", sd, sd);
        const char *unmet = pool_printf(pool, "unmet: %.2f, ≤ %.2f", sd + 0.01, sd);
        expect_outcome((struct limit){"", SUBJECT_SD, mean, sd + 0.004, met}, QUANTITY_SBP);
        expect_outcome((struct limit){"", SUBJECT_SD, -mean, sd + 0.005, unmet}, QUANTITY_DBP);
    }
    pool_free(pool);
}
END_TEST

START_TEST(a_figure_that_cannot_be_computed_fails)
{
    struct record *record = record_asking("ieee_1708: C");
    ck_assert_str_eq(criterion(record, QUANTITY_SBP, MEAN), "unmet: no value, within ±5.0");
    ck_assert_str_eq(criterion(record, QUANTITY_SBP, IEEE), "unmet: D, C or better");
    add_errors(record, 0, 1, 1);
    ck_assert_str_eq(criterion(record, QUANTITY_SBP, MEAN), "met: 1.0, within ±5.0");
    ck_assert_str_eq(criterion(record, QUANTITY_SBP, IEEE), "met: A, C or better");
    ck_assert_str_eq(criterion(record, QUANTITY_SBP, SD), "unmet: no value, ≤ 8.0");
    record_free(record);
}
END_TEST

START_TEST(a_trend_is_judged_with_each_subjects_offset_removed)
{
    struct record *record = record_asking(TRENDING);
    for (size_t subject = 0; subject < 3; subject++) {
        double offset = 20.0 * (double)subject;
        for (int step = -1; step <= 1; step++)
            add_errors(record, subject, offset + 6.04 * step, offset + 6.051 * step);
    }
    ck_assert_str_eq(criterion(record, QUANTITY_SBP, TREND), "met: 6.0, ≤ 6.0");
    ck_assert_str_eq(criterion(record, QUANTITY_DBP, TREND), "unmet: 6.1, ≤ 6.0");
    ck_assert_str_eq(criterion(record, QUANTITY_SBP, "ISO 81060-3: independent readings"),
                     "unmet: 9, ≥ 278");
    record_free(record);
}
END_TEST

START_TEST(only_a_limit_that_is_the_standards_cites_it)
{
    struct record *record = record_asking("error_sd: 9");
    add_exact_readings(record, 2, 2);
    const struct checks *checks = &first_score(record)->checks;
    const struct check *mean = find_check(checks, QUANTITY_SBP, MEAN);
    ck_assert(!mean->loosened);
    ck_assert_pstr_eq(mean->source, "ISO 81060-2:2018, 5.2.4.1.2");
    const struct check *sd = find_check(checks, QUANTITY_SBP, "SD of errors (loosened)");
    ck_assert(sd->loosened && !sd->source);
    const struct checks *demands = &first_score(record)->design.checks;
    ck_assert_pstr_eq(find_check(demands, QUANTITY_NONE, "Subjects")->source, "ISO 81060-2:2018");
    record_free(record);
}
END_TEST

START_TEST(repeatability_needs_repeats_of_every_subject)
{
    const char *name = "Repeatability: subjects read once";
    struct record *record = record_asking("repeatability_sd: 3");
    add_exact_readings(record, 3, 5);
    ck_assert_str_eq(criterion(record, QUANTITY_NONE, name), "unmet: 1, ≤ 0");
    add_errors(record, 2, 0, 0);
    ck_assert_str_eq(criterion(record, QUANTITY_NONE, name), "met: 0, ≤ 0");
    record_free(record);
}
END_TEST

START_TEST(a_fixed_limit_is_loosened_if_it_is_for_either_quantity)
{
    // The table allows 6.95 at a mean of 0, and 6.25 at 3.
    struct record *record = record_asking("subject_sd: 6.9");
    add_errors(record, 0, 0, 3);
    add_errors(record, 1, 0, 3);
    ck_assert_str_eq(criterion(record, QUANTITY_SBP, "SD of subjects (loosened)"),
                     "met: 0.00, ≤ 6.90");
    record_free(record);
}
END_TEST

void add_limit_tests(Suite *suite)
{
    add_loop(suite, "scoring", each_limit_holds_for_each_quantity, COUNT_OF(limits));
    add_tests(suite, "scoring",
              (const TTest *[]){criterion_2_follows_its_table,
                                a_trend_is_judged_with_each_subjects_offset_removed,
                                only_a_limit_that_is_the_standards_cites_it,
                                repeatability_needs_repeats_of_every_subject,
                                a_figure_that_cannot_be_computed_fails,
                                a_fixed_limit_is_loosened_if_it_is_for_either_quantity, NULL});
}
