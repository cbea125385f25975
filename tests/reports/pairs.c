// Which measurements give a pair, what its error is, and who is charged for those that give none.
#include "reports/score/pairs.h"
#include "tests/reports/builder.h"

#define INVASIVE "reference: invasive"
#define REFUSALS "Readings refused or missing"

static const struct {
    const char *criteria;
    double window_s, sbp_span, dbp_span;
    const char *reason; // NULL if it is scored
} windows[] = {
    {INVASIVE, 30, 20, 12, NULL},
    {INVASIVE, 29.99, 20, 12, "less than 30 s"},
    {INVASIVE, 30, 20.01, 12, "span more"},
    {INVASIVE, 30, 20, 12.01, "span more"},
    {INVASIVE, NAN, NAN, NAN, NULL}, // a table does not give them
    {INVASIVE ", sbp_span: 30, dbp_span: 5", 30, 30, 5, NULL},
    {INVASIVE ", sbp_span: 30, dbp_span: 5", 30, 30.01, 5, "span more"},
    {INVASIVE ", sbp_span: 30, dbp_span: 5", 30, 30, 5.01, "span more"},
    {"", 10, 50, 50, NULL},
};

START_TEST(the_invasive_route_needs_a_long_and_steady_reference)
{
    struct record *record = record_asking(windows[_i].criteria);
    struct reference *reference = &add_errors(record, 0, 0, 0)->reference;
    reference->window_s = windows[_i].window_s;
    reference->span_mmhg[QUANTITY_SBP] = windows[_i].sbp_span;
    reference->span_mmhg[QUANTITY_DBP] = windows[_i].dbp_span;
    const struct score *score = first_score(record);
    size_t scored = windows[_i].reason ? 0 : 1;
    ck_assert_uint_eq(score->quantities[QUANTITY_SBP].agreement.n, scored);
    ck_assert_uint_eq(score->attempted, scored);
    ck_assert_uint_eq(score->exclusion_count, 1 - scored);
    if (windows[_i].reason)
        ASSERT_HAS(score->exclusions[0].reason, windows[_i].reason);
    record_free(record);
}
END_TEST

START_TEST(an_sd_that_no_steady_reference_has_is_excluded)
{
    struct record *record = record_asking(INVASIVE);
    add_errors(record, 0, 0, 0)->reference.sd_mmhg[QUANTITY_SBP] = 10;
    ck_assert_uint_eq(first_score(record)->exclusion_count, 0);
    add_errors(record, 0, 0, 0)->reference.sd_mmhg[QUANTITY_DBP] = 6.01;
    ck_assert_uint_eq(first_score(record)->exclusion_count, 1);
    record_free(record);
}
END_TEST

static const struct {
    const char *criteria;
    double difference, beats_sd, error;
} errors[] = {
    {"", 5, 2, 5},       {"", -1, 2, -1},       {INVASIVE, 1, 2, 0},   {INVASIVE, 2, 2, 0},
    {INVASIVE, 5, 2, 3}, {INVASIVE, -5, 2, -3}, {INVASIVE, 5, NAN, 5},
};

START_TEST(an_invasive_error_counts_from_one_sd_of_the_beats)
{
    struct record *record = record_asking(errors[_i].criteria);
    struct measurement *measurement = add_errors(record, 0, NAN, errors[_i].difference);
    measurement->reference.sd_mmhg[QUANTITY_DBP] = errors[_i].beats_sd;
    const struct score *score = first_score(record);
    ASSERT_NEAR(score->quantities[QUANTITY_DBP].agreement.mean, errors[_i].error);
    // A missing value is not one that lies within the band.
    ck_assert_uint_eq(score->quantities[QUANTITY_SBP].agreement.n, 0);
    record_free(record);
}
END_TEST

static const struct {
    const char *criteria;
    size_t read, refused;
    const char *outcome;
} refusals[] = {
    {"", 100, 0, "met: 0, ≤ 0"},
    {"", 99, 1, "unmet: 1, ≤ 0"},
    {"refusals_percent: 10", 18, 2, "met: 2, ≤ 2"},
    {"refusals_percent: 10", 17, 3, "unmet: 3, ≤ 2"},
    {"refusals_percent: 9.99", 18, 2, "unmet: 2, ≤ 1"},
};

START_TEST(refusals_are_a_share_of_the_attempts)
{
    struct record *record = record_asking(refusals[_i].criteria);
    add_exact_readings(record, 3, refusals[_i].read);
    for (size_t i = 0; i < refusals[_i].refused; i++)
        add_errors(record, 0, NAN, NAN);
    ck_assert_str_eq(criterion(record, QUANTITY_NONE, REFUSALS), refusals[_i].outcome);
    record_free(record);
}
END_TEST

START_TEST(a_missing_dbp_is_charged_unless_only_sbp_is_scored)
{
    struct record *record = record_asking("");
    add_exact_readings(record, 3, 3);
    add_errors(record, 0, 0, NAN);
    ck_assert_str_eq(criterion(record, QUANTITY_NONE, REFUSALS), "unmet: 1, ≤ 0");
    record->systolic_only = true;
    ck_assert_str_eq(criterion(record, QUANTITY_DBP, "Criterion 1: mean error"), "not checked");
    ck_assert_int_eq(verdict_of(record), VERDICT_PASS);
    record_free(record);
}
END_TEST

START_TEST(each_exclusion_is_listed_with_whose_it_is)
{
    static const struct exclusion expected[] = {
        {.subject = "s0", .repeat = 1, .refused = false, .reason = "poor tracking"},
        {.subject = "s0", .repeat = 2, .refused = true, .reason = "a value is missing"},
        {.subject = "s1", .repeat = 1, .refused = true, .reason = "E"},
        {.subject = "s2", .repeat = 1, .refused = true, .reason = "a value is missing"},
    };
    struct record *record = record_asking("");
    lose(add_errors(record, 0, 50, 50));
    add_errors(record, 0, NAN, 1);
    add_errors(record, 1, 0, 0)->estimates[0].reading = reading_refused("E");
    add_errors(record, 2, 0, 0)->estimate_count = 0; // it was never asked
    add_errors(record, 3, 2, 2);

    const struct score *score = first_score(record);
    ASSERT_NEAR(score->quantities[QUANTITY_SBP].agreement.mean, 2);
    ck_assert_uint_eq(score->attempted, 4);
    ck_assert_uint_eq(score->refused, 3);
    ck_assert_uint_eq(score->exclusion_count, COUNT_OF(expected));
    for (size_t i = 0; i < COUNT_OF(expected); i++) {
        ck_assert_str_eq(score->exclusions[i].subject, expected[i].subject);
        ck_assert_uint_eq(score->exclusions[i].repeat, expected[i].repeat);
        ck_assert(score->exclusions[i].refused == expected[i].refused);
        ck_assert_str_eq(score->exclusions[i].reason, expected[i].reason);
    }
    record_free(record);
}
END_TEST

START_TEST(a_wide_span_is_excluded_whatever_its_sd)
{
    struct record *record = record_asking(INVASIVE);
    struct reference *reference = &add_errors(record, 0, 0, 0)->reference;
    reference->span_mmhg[QUANTITY_SBP] = 25;
    reference->sd_mmhg[QUANTITY_SBP] = 1;
    ck_assert_uint_eq(first_score(record)->exclusion_count, 1);
    record_free(record);
}
END_TEST

START_TEST(the_band_narrows_both_sds_on_the_invasive_route_alone)
{
    struct record *record = record_asking(INVASIVE);
    for (size_t i = 0; i < 3; i++) // errors of -5, 0 and 5 count as -3, 0 and 3
        add_errors(record, i, 5 * ((double)i - 1), 0)->reference.sd_mmhg[QUANTITY_SBP] = 2;
    const struct agreement *sbp = &first_score(record)->quantities[QUANTITY_SBP].agreement;
    ASSERT_NEAR(sbp->sd, 3);
    ASSERT_NEAR(sbp->subject_sd, 3);
    struct criteria plain = {.invasive = false};
    ASSERT_NEAR(measurement_error(&plain, &record->measurements[2], DEVICE, QUANTITY_SBP), 5);
    record_free(record);
}
END_TEST

START_TEST(a_pressure_that_is_constant_does_not_vary)
{
    struct record *record = record_asking("");
    add_exact_readings(record, 2, 4);
    ck_assert(!first_score(record)->quantities[QUANTITY_SBP].agreement.pressure_varies);
    record_free(record);
}
END_TEST

void add_pair_tests(Suite *suite)
{
    add_loop(suite, "scoring", the_invasive_route_needs_a_long_and_steady_reference,
             COUNT_OF(windows));
    add_loop(suite, "scoring", an_invasive_error_counts_from_one_sd_of_the_beats, COUNT_OF(errors));
    add_loop(suite, "scoring", refusals_are_a_share_of_the_attempts, COUNT_OF(refusals));
    add_tests(suite, "scoring",
              (const TTest *[]){an_sd_that_no_steady_reference_has_is_excluded,
                                a_missing_dbp_is_charged_unless_only_sbp_is_scored,
                                each_exclusion_is_listed_with_whose_it_is,
                                a_wide_span_is_excluded_whatever_its_sd,
                                the_band_narrows_both_sds_on_the_invasive_route_alone,
                                a_pressure_that_is_constant_does_not_vary, NULL});
}
