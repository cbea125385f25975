// Statistics worked by hand, and the standards on their limits.
#include "reports/score/statistics.h"
#include "common/memory.h"
#include "reports/score/bhs.h"
#include "reports/score/ieee_1708.h"
#include "reports/score/iso_81060_2.h"
#include "tests/suites.h"

#include <gsl/gsl_cdf.h>
#include <math.h>

START_TEST(a_small_table_worked_by_hand)
{
    // Errors of 1, 3 | 5, 7 | 9, 11: the between and within mean squares are 32 and 2.
    struct pair pairs[6];
    for (size_t i = 0; i < COUNT_OF(pairs); i++)
        pairs[i] = (struct pair){i / 2, 100, 101 + 2.0 * (double)i, 1 + 2.0 * (double)i};
    struct agreement a = agreement_of(pairs, COUNT_OF(pairs));
    ck_assert_double_eq_tol(a.mean, 6, 1e-12);
    ck_assert_double_eq_tol(a.sd, sqrt(14), 1e-12);
    ck_assert_double_eq_tol(a.subject_sd, 4, 1e-12);
    ck_assert_double_eq_tol(a.repeatability_sd, sqrt(2), 1e-12);
    ck_assert_double_eq_tol(a.replicate_sd, sqrt(16 + 0.5 * 2), 1e-12);
    ck_assert_double_eq_tol(a.corrected_sd, sqrt(15 + 2), 1e-12);
    ck_assert_double_eq_tol(a.independent, 3 * (1 + 2.0 / 17), 1e-12);
    ck_assert_double_eq_tol(a.bias.high, 6 + 4.3027 * 4 / sqrt(3), 1e-3); // Student's t, 2 degrees
    ck_assert_double_nan(a.slope.value);                                  // all at one pressure
    ck_assert(a.within[0] == 3 && a.within[1] == 5 && a.within[2] == 6);
    ck_assert(a.subjects_mostly_within == 1 && a.subjects_never_within == 1);

    for (size_t i = 0; i < COUNT_OF(pairs); i++) { // a device that reads 10 % high
        double reference = 100 + 10.0 * (double)i;
        pairs[i] = (struct pair){i / 2, reference, 1.1 * reference, 0.1 * reference};
    }
    ck_assert_double_eq_tol(agreement_of(pairs, COUNT_OF(pairs)).slope.value, 0.1 / 1.05, 1e-9);
}
END_TEST

START_TEST(criterion_2_is_where_85_per_cent_lie_within_10)
{
    for (int tenths = 0; tenths <= 50; tenths++) {
        double mean = tenths / 10.0, sd = subject_sd_limit(-mean);
        ck_assert_double_gt(gsl_cdf_gaussian_P(10 - mean, sd - 0.03) -
                                gsl_cdf_gaussian_P(-10 - mean, sd - 0.03),
                            0.85);
        ck_assert_double_lt(gsl_cdf_gaussian_P(10 - mean, sd + 0.03) -
                                gsl_cdf_gaussian_P(-10 - mean, sd + 0.03),
                            0.85);
    }
    ck_assert_double_eq(subject_sd_limit(2.049), 6.65);
    ck_assert_double_eq(subject_sd_limit(2.05), 6.62);
    ck_assert_double_nan(subject_sd_limit(5.05));
    ck_assert_double_nan(subject_sd_limit(NAN));
}
END_TEST

START_TEST(values_are_rounded_then_compared)
{
    static const struct {
        struct comparison comparison;
        bool passes;
    } cases[] = {
        {{"", 5.0, MAGNITUDE_AT_MOST, 5, 1}, true},
        {{"", -5.049, MAGNITUDE_AT_MOST, 5, 1}, true},
        {{"", -5.05, MAGNITUDE_AT_MOST, 5, 1}, false},
        {{"", 8.05, AT_MOST, 8, 1}, false},
        {{"", 6.954, AT_MOST, 6.95, 2}, true},
        {{"", 6.955, AT_MOST, 6.95, 2}, false},
        {{"", 0.04, AT_MOST, 0.01, 1}, false},
        {{"", 85, AT_LEAST, 85, 0}, true},
        {{"", 84, AT_LEAST, 85, 0}, false},
        {{"", NAN, AT_MOST, 8, 1}, false},
        {{"", 1, AT_MOST, NAN, 1}, false},
    };
    struct pool *pool = pool_new();
    struct checks checks = {0};
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        ck_assert_msg(checks_add(pool, &checks, QUANTITY_NONE, cases[i].comparison) ==
                          cases[i].passes,
                      "case %zu", i);
    ck_assert_uint_eq(checks_failed(&checks), 7);
    pool_free(pool);
}
END_TEST

START_TEST(grades_change_exactly_at_their_limits)
{
    ck_assert_int_eq(bhs_grade(&(struct agreement){100, .within = {60, 85, 95}}), GRADE_A);
    ck_assert_int_eq(bhs_grade(&(struct agreement){100, .within = {99, 99, 94}}), GRADE_B);
    ck_assert_int_eq(bhs_grade(&(struct agreement){100, .within = {49, 99, 99}}), GRADE_C);
    ck_assert_int_eq(bhs_grade(&(struct agreement){100, .within = {40, 64, 85}}), GRADE_D);
    ck_assert_int_eq(ieee_1708_grade(5), GRADE_A);
    ck_assert_int_eq(ieee_1708_grade(5.1), GRADE_B);
    ck_assert_int_eq(ieee_1708_grade(7), GRADE_C);
    ck_assert_int_eq(ieee_1708_grade(NAN), GRADE_D);
    struct pair on_the_edges[] = {{.error = 125.3 - 120.3}, {.error = -10.01}};
    struct agreement a = agreement_of(on_the_edges, 2);
    ck_assert(a.within[0] == 1 && a.within[1] == 1 && a.within[2] == 2);
}
END_TEST

void add_statistics_tests(Suite *suite)
{
    add_tests(suite, "statistics",
              (const TTest *[]){
                  a_small_table_worked_by_hand, criterion_2_is_where_85_per_cent_lie_within_10,
                  values_are_rounded_then_compared, grades_change_exactly_at_their_limits, NULL});
}
