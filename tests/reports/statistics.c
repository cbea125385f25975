// Statistics worked by hand, and the standards on their limits.
#include "reports/score/statistics.h"
#include "reports/score/bhs.h"
#include "reports/score/ieee_1708.h"
#include "reports/score/iso_81060_2.h"
#include "tests/reports/builder.h"

#include <gsl/gsl_cdf.h>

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

static struct pair pair_of(size_t subject, double reference, double device)
{
    return (struct pair){
        .subject = subject, .reference = reference, .device = device, .error = device - reference};
}

static void expect_interval(struct interval interval, double value, double low, double high)
{
    ASSERT_NEAR(interval.value, value);
    ASSERT_NEAR(interval.low, low);
    ASSERT_NEAR(interval.high, high);
}

// Two subjects, each read at 100 and at 100 + 4. The device moves by `moved` between them, so the
// variances within subjects are 8, moved^2 / 2 and (moved - 4)^2 / 2.
static struct agreement with_a_step(double moved)
{
    const struct pair pairs[] = {pair_of(0, 100, 100), pair_of(0, 104, 100 + moved),
                                 pair_of(1, 100, 102), pair_of(1, 104, 102 + moved)};
    return agreement_of(pairs, COUNT_OF(pairs));
}

START_TEST(a_pressure_that_varies_is_not_counted_as_disagreement)
{
    struct agreement following = with_a_step(4);
    ck_assert(following.pressure_varies);
    ASSERT_NEAR(following.replicate_sd, sqrt(2)); // that of the subjects' means, 0 and 2
    ASSERT_NEAR(with_a_step(2).replicate_sd, sqrt(2 + 0.5 * 2));
    ASSERT_NEAR(with_a_step(0).replicate_sd, sqrt(2 + 0.5 * 8));
    // Half of the variance is shared at 8 - sqrt(48), which is 1.072.
    ck_assert(!with_a_step(1.07).pressure_varies);
    ck_assert(with_a_step(1.08).pressure_varies);
}
END_TEST

// The figures are from NumPy, by the equations of Bland and Altman (1999) and of ISO 81060-3.
START_TEST(subjects_with_unequal_numbers_of_readings)
{
    const struct pair pairs[] = {
        pair_of(0, 100, 103), pair_of(2, 131, 127), pair_of(0, 104, 109), pair_of(0, 99, 100),
        pair_of(2, 128, 129), pair_of(4, 88, 95),   pair_of(4, 91, 101),  pair_of(4, 95, 99),
        pair_of(4, 90, 107),  pair_of(3, 160, 172),
    };
    struct agreement a = agreement_of(pairs, COUNT_OF(pairs));
    ck_assert(a.n == 10 && a.subjects == 4);
    ASSERT_NEAR(a.mean, 5.6);
    ASSERT_NEAR(a.sd, 6.113737);
    ASSERT_NEAR(a.subject_sd, 6.146544);
    ASSERT_NEAR(a.mean_absolute, 6.4);
    ASSERT_NEAR(a.repeatability_sd, 4.453463);
    ASSERT_NEAR(a.worst_repeatability_sd, 5);
    ASSERT_NEAR(a.replicate_sd, 7.130027);
    expect_interval(a.bias, 5.6, -4.180523, 15.380523);
    expect_interval(a.lower, -8.374854, -26.189158, 9.439450);
    expect_interval(a.upper, 19.574854, 1.760550, 37.389158);
    expect_interval(a.slope, 0.059531, -0.498594, 0.617656);
    ASSERT_NEAR(a.first_readings.mean, 4.5);
    ASSERT_NEAR(a.first_readings.sd, 6.757712);
    ASSERT_NEAR(a.first_readings.lower, -8.745115);
    ASSERT_NEAR(a.first_readings.upper, 17.745115);
    ASSERT_NEAR(a.corrected_sd, 6.530879);
    ASSERT_NEAR(a.intraclass, 0.556492);
    ASSERT_NEAR(a.independent, 6.661047);
}
END_TEST

START_TEST(two_subjects_read_once)
{
    // The variance is 1/2, and Student's t for one degree of freedom is tan(0.475 pi).
    const struct pair pairs[] = {pair_of(0, 100, 100), pair_of(1, 150, 151)};
    struct agreement a = agreement_of(pairs, 2);
    double t = tan(0.475 * M_PI);
    double upper = 0.5 + 1.96 * sqrt(0.5);
    double reach = t * sqrt(0.5 / 2 + 1.96 * 1.96 * 0.5 / 2);
    expect_interval(a.bias, 0.5, 0.5 - t / 2, 0.5 + t / 2);
    expect_interval(a.upper, upper, upper - reach, upper + reach);
    ASSERT_NEAR(a.corrected_sd, sqrt(0.5));
    ASSERT_NEAR(a.independent, 2);
    ck_assert_double_nan(a.repeatability_sd);
    ck_assert_double_nan(a.worst_repeatability_sd);
    ck_assert_double_nan(a.slope.value);
}
END_TEST

START_TEST(fewer_than_two_subjects_have_no_spread)
{
    const struct pair pairs[] = {pair_of(0, 100, 101), pair_of(0, 100, 107)};
    for (size_t count = 0; count <= 2; count++) {
        struct agreement a = agreement_of(pairs, count);
        ck_assert_double_nan(a.subject_sd);
        ck_assert_double_nan(a.bias.low);
        ck_assert_double_nan(a.corrected_sd);
    }
    struct agreement a = agreement_of(pairs, 2);
    ASSERT_NEAR(a.worst_repeatability_sd, sqrt(18));
    ck_assert_uint_eq(a.subjects_mostly_within, 0); // one of two is less than two of three
}
END_TEST

START_TEST(subjects_that_do_not_differ_give_independent_readings)
{
    const struct pair scattered[] = {pair_of(0, 100, 99), pair_of(0, 100, 101), pair_of(1, 100, 99),
                                     pair_of(1, 100, 101)};
    struct agreement a = agreement_of(scattered, 4);
    ASSERT_NEAR(a.corrected_sd, sqrt(2));
    ASSERT_NEAR(a.independent, 4);

    const struct pair alike[] = {pair_of(0, 100, 103), pair_of(0, 100, 103), pair_of(1, 100, 103)};
    a = agreement_of(alike, 3);
    ASSERT_NEAR(a.independent, 3);
    expect_interval(a.lower, 3, 3, 3);
}
END_TEST

START_TEST(a_slope_needs_three_subjects_who_span_10_mmhg)
{
    // The error rises by 2 for each 6 of the mean of device and reference.
    struct pair pairs[] = {pair_of(0, 100, 100), pair_of(1, 105, 107), pair_of(2, 110, 114)};
    ASSERT_NEAR(agreement_of(pairs, 3).slope.value, 1.0 / 3);
    pairs[2] = pair_of(2, 109.99, 114);
    ck_assert_double_nan(agreement_of(pairs, 3).slope.value);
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
        {{"", -9, AT_MOST, 8, 1}, true},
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
    ck_assert_int_eq(ieee_1708_grade(&(struct agreement){.mean_absolute = 5}), GRADE_A);
    ck_assert_int_eq(ieee_1708_grade(&(struct agreement){.mean_absolute = NAN}), GRADE_D);
    struct pair on_the_edges[] = {{.error = 125.3 - 120.3}, {.error = -10.01}};
    struct agreement a = agreement_of(on_the_edges, 2);
    ck_assert(a.within[0] == 1 && a.within[1] == 1 && a.within[2] == 2);
}
END_TEST

void add_statistics_tests(Suite *suite)
{
    add_tests(suite, "scoring",
              (const TTest *[]){a_small_table_worked_by_hand,
                                a_pressure_that_varies_is_not_counted_as_disagreement,
                                subjects_with_unequal_numbers_of_readings, two_subjects_read_once,
                                fewer_than_two_subjects_have_no_spread,
                                subjects_that_do_not_differ_give_independent_readings,
                                a_slope_needs_three_subjects_who_span_10_mmhg,
                                criterion_2_is_where_85_per_cent_lie_within_10,
                                values_are_rounded_then_compared,
                                grades_change_exactly_at_their_limits, NULL});
}
