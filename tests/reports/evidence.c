// What must hold before anything under test is judged.
#include "reports/score/verdict.h"
#include "tests/reports/builder.h"

#define EXCLUDED "Measurements excluded"

static struct record *passing_run(void)
{
    struct record *record = record_asking("");
    record->kind = RECORD_VALIDATION;
    add_exact_readings(record, 3, 3);
    ck_assert_int_eq(verdict_of(record), VERDICT_PASS);
    ck_assert_str_eq(objections(record), "");
    return record;
}

START_TEST(the_first_failure_of_the_rig_is_named)
{
    struct record *record = passing_run();
    lose(add_errors(record, 0, 0, 0));
    lose(add_errors(record, 0, 0, 0));
    record->measurements[4].reason = "another";
    ck_assert_str_eq(evidence(record, "Measurements lost to the rig"), "unmet: 2, ≤ 0");
    ASSERT_HAS(objections(record), "in 2 measurements");
    ASSERT_HAS(objections(record), "In the first, poor tracking.");
    ck_assert_str_eq(evidence(record, EXCLUDED), "met: 0, ≤ 0"); // they have their own limit
    record_free(record);
}
END_TEST

static const struct {
    const char *criteria;
    size_t whole, excluded;
    const char *outcome;
} exclusions[] = {
    {"", 90, 10, "met: 10, ≤ 10"},
    {"", 89, 11, "unmet: 11, ≤ 10"},
    {"", 89, 10, "unmet: 10, ≤ 9"},
    {"exclusions_percent: 50", 2, 2, "met: 2, ≤ 2"},
    {"exclusions_percent: 0", 99, 1, "unmet: 1, ≤ 0"},
};

START_TEST(exclusions_have_a_limit)
{
    struct record *record = record_asking(exclusions[_i].criteria);
    add_exact_readings(record, 3, exclusions[_i].whole);
    add_reading(record, 0, 120, NAN, 120, 80);
    for (size_t i = 1; i < exclusions[_i].excluded; i++)
        add_reading(record, 0, NAN, 80, 120, 80);
    ck_assert_str_eq(evidence(record, EXCLUDED), exclusions[_i].outcome);
    if (verdict_of(record) == VERDICT_PASS)
        ck_assert_str_eq(objections(record), "");
    else
        ASSERT_HAS(objections(record), "In the first, the reference's DBP is missing.");

    record->estimator_count = 0; // then nothing was to be scored
    ck_assert_str_eq(evidence(record, EXCLUDED), "not checked");
    record_free(record);
}
END_TEST

START_TEST(a_missing_dbp_does_not_hide_an_error_in_sbp)
{
    struct record *record = record_asking("exclusions_percent: 100");
    add_exact_readings(record, 3, 3);
    add_reading(record, 3, 120, NAN, 160, NAN);
    ck_assert_str_eq(criterion(record, QUANTITY_SBP, "Criterion 1: mean error"),
                     "unmet: 10.0, within ±5.0");
    ck_assert_uint_eq(first_score(record)->refused, 0);
    ck_assert_str_eq(evidence(record, EXCLUDED), "met: 1, ≤ 4");
    record->systolic_only = true;
    ck_assert_str_eq(evidence(record, EXCLUDED), "met: 0, ≤ 4");
    record_free(record);
}
END_TEST

START_TEST(a_run_has_an_answer_or_a_refusal_for_every_measurement)
{
    const char *name = "Answers not recorded";
    struct record *record = passing_run();
    record->measurements[0].estimates[0].reading = reading_refused("no pulse");
    lose(add_errors(record, 0, NAN, NAN));
    ck_assert_str_eq(evidence(record, name), "met: 0, ≤ 0");
    record->measurements[0].estimates[0].reading = reading_empty;
    record->measurements[1].estimates[0].reading.mmhg[QUANTITY_SBP] = NAN;
    record->measurements[2].estimates[0].reading.mmhg[QUANTITY_DBP] = NAN;
    ck_assert_str_eq(evidence(record, name), "unmet: 3, ≤ 0");
    ASSERT_HAS(objections(record), "3 answers are missing");
    record->kind = RECORD_PAIRS; // where a blank cell is a refusal
    ck_assert_str_eq(evidence(record, name), "not checked");
    record_free(record);
}
END_TEST

START_TEST(a_test_that_was_not_made_is_no_pass)
{
    const char *name = "Pneumatic tests not made";
    struct record *record = passing_run();
    ck_assert_str_eq(evidence(record, name), "not checked");
    add_step(record, false);
    record->steps[0].checks.count = 1;
    ck_assert_str_eq(evidence(record, name), "met: 0, ≤ 0");
    record->steps[0].rig_failure = "the cuff came loose";
    ck_assert_str_eq(evidence(record, name), "unmet: 1, ≤ 0");
    add_step(record, false);
    record->steps[1].checks.count = 0;
    ck_assert_str_eq(objections(record), "The leak test was not made: the cuff came loose.\n"
                                         "The leak test was not made: it has no result.\n");
    record_free(record);
}
END_TEST

START_TEST(an_unfit_phantom_judges_nothing)
{
    struct record *record = passing_run();
    record->bench = &(struct bench_facts){0};
    size_t without_phantom = verdict_judge(record, record->pool).rig_checks.count;
    record_note_hash(record, HASH_OF_STORED_PHANTOM, "ab");
    ck_assert_uint_eq(verdict_judge(record, record->pool).rig_checks.count, without_phantom + 1);
    ck_assert_str_eq(evidence(record, "Phantoms found unfit"), "met: 0, ≤ 0");
    record->bench->unfit = "its cuff leaks";
    ck_assert_int_eq(verdict_of(record), VERDICT_ERROR);
    ASSERT_HAS(objections(record), "unfit: its cuff leaks.");
    record_free(record);
}
END_TEST

START_TEST(nor_does_an_estimator_whose_file_changed)
{
    struct record *record = passing_run();
    record->estimators[0].changed = "firmware.py";
    ck_assert_str_eq(evidence(record, "Estimators whose files changed"), "unmet: 1, ≤ 0");
    ASSERT_HAS(objections(record), "firmware.py, a file of device, changed");
    record_free(record);
}
END_TEST

START_TEST(a_characterisation_has_no_such_checks)
{
    struct record *record = record_new(RECORD_CHARACTERISATION, "phantom");
    ck_assert_str_eq(evidence(record, "Measurements lost to the rig"), "not checked");
    record_free(record);
}
END_TEST

START_TEST(the_very_first_measurement_may_be_excluded)
{
    struct record *record = record_asking("");
    add_reading(record, 0, NAN, 80, 120, 80);
    ck_assert_str_eq(evidence(record, EXCLUDED), "unmet: 1, ≤ 0");
    record_free(record);
}
END_TEST

void add_evidence_tests(Suite *suite)
{
    add_loop(suite, "scoring", exclusions_have_a_limit, COUNT_OF(exclusions));
    add_tests(suite, "scoring",
              (const TTest *[]){
                  the_first_failure_of_the_rig_is_named,
                  a_missing_dbp_does_not_hide_an_error_in_sbp,
                  a_run_has_an_answer_or_a_refusal_for_every_measurement,
                  a_test_that_was_not_made_is_no_pass, an_unfit_phantom_judges_nothing,
                  nor_does_an_estimator_whose_file_changed, a_characterisation_has_no_such_checks,
                  the_very_first_measurement_may_be_excluded, NULL});
}
