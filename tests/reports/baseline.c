// A run held against an earlier one.
#include "reports/score/baseline.h"
#include "tests/reports/builder.h"

#define GROWTH "Baseline: largest growth of an error"
#define LOST "Baseline: readings lost"

// With no measurements yet. It frees `earlier`, since a baseline must outlast its run.
static struct record *record_after(struct record *earlier)
{
    struct record *record = record_asking("");
    record->baseline = baseline_of(earlier, record->pool);
    record->protocol.most_regression_mmhg = 2;
    record_free(earlier);
    return record;
}

static const struct {
    double was, now;
    const char *outcome;
    size_t regressions;
} growths[] = {
    {1, 3.004, "met: 2.00, ≤ 2.00", 0},  {1, 3.005, "unmet: 2.01, ≤ 2.00", 1},
    {-1, 3.004, "met: 2.00, ≤ 2.00", 0}, {1, -3.005, "unmet: 2.01, ≤ 2.00", 1},
    {9, 1, "met: -1.00, ≤ 2.00", 0}, // the other measurement's, which shrank less
};

START_TEST(an_absolute_error_may_grow_only_so_much)
{
    struct record *earlier = record_asking("");
    add_errors(earlier, 0, 0, 1);
    add_errors(earlier, 0, 0, growths[_i].was);
    struct record *record = record_after(earlier);
    add_errors(record, 0, 0, 0);
    add_errors(record, 0, 0, growths[_i].now);

    ck_assert_str_eq(criterion(record, QUANTITY_SBP, GROWTH), "met: 0.00, ≤ 2.00");
    ck_assert_str_eq(criterion(record, QUANTITY_DBP, GROWTH), growths[_i].outcome);
    ck_assert_str_eq(criterion(record, QUANTITY_NONE, LOST), "met: 0, ≤ 0");
    const struct baseline_score *score = first_score(record)->baseline;
    ck_assert_uint_eq(score->compared, 2);
    ck_assert_uint_eq(score->regression_count, growths[_i].regressions);
    if (score->regression_count > 0) {
        const struct regression *regression = &score->regressions[0];
        ck_assert_str_eq(regression->subject, "s0");
        ck_assert(regression->repeat == 2 && regression->quantity == QUANTITY_DBP);
        ASSERT_NEAR(regression->was_mmhg, growths[_i].was);
        ASSERT_NEAR(regression->now_mmhg, growths[_i].now);
    }
    record_free(record);
}
END_TEST

START_TEST(only_what_was_read_then_and_scored_now_is_compared)
{
    struct record *earlier = record_asking("");
    add_errors(earlier, 0, 0, 0);
    lose(add_errors(earlier, 1, 0, 0));
    add_errors(earlier, 2, NAN, NAN);
    add_errors(earlier, 3, 0, 0);
    struct record *record = record_after(earlier);
    record->protocol.most_rig_failures = 1;
    add_errors(record, 1, 9, 9);
    add_errors(record, 2, NAN, NAN);
    lose(add_errors(record, 3, NAN, NAN));
    add_errors(record, 4, 9, 9);
    ck_assert_uint_eq(first_score(record)->baseline->compared, 0);
    ck_assert_str_eq(criterion(record, QUANTITY_SBP, GROWTH), "unmet: no value, ≤ 2.00");
    ck_assert_str_eq(criterion(record, QUANTITY_NONE, LOST), "met: 0, ≤ 0");

    add_errors(record, 0, NAN, NAN);
    ck_assert_str_eq(criterion(record, QUANTITY_NONE, LOST), "unmet: 1, ≤ 0");
    record_free(record);
}
END_TEST

START_TEST(a_baseline_names_its_run_and_its_subjects)
{
    struct record *earlier = record_asking("");
    earlier->provenance.started = "2020-01-02T03:04:05Z";
    add_exact_readings(earlier, 2, 2);
    struct record *record = record_after(earlier);
    ck_assert_str_eq(record->baseline->name, "test");
    ck_assert_str_eq(record->baseline->started, "2020-01-02T03:04:05Z");
    const struct baseline_estimator *errors = baseline_for(record, DEVICE);
    ck_assert(baseline_has_subject(errors, "s0"));
    ck_assert(baseline_has_subject(errors, "s1"));
    ck_assert(!baseline_has_subject(errors, "s2"));
    record_free(record);
}
END_TEST

START_TEST(estimators_are_matched_by_name_unless_each_is_alone)
{
    const struct estimator_source other = {.name = "other"};
    struct record *record = record_after(record_asking(""));
    record->estimators[0].name = "renamed";
    ck_assert_str_eq(baseline_for(record, "renamed")->name, DEVICE);
    record_add_estimator(record, other);
    ck_assert_ptr_null(baseline_for(record, "renamed"));
    ck_assert_str_eq(criterion(record, QUANTITY_NONE, LOST), "not checked");
    record_free(record);

    struct record *earlier = record_asking("");
    record_add_estimator(earlier, other);
    record = record_after(earlier);
    ck_assert_uint_eq(record->baseline->estimator_count, 2);
    ck_assert_str_eq(baseline_for(record, DEVICE)->name, DEVICE);
    ck_assert_str_eq(baseline_for(record, "other")->name, "other");
    ck_assert_ptr_null(baseline_for(record, "renamed"));
    record_free(record);
}
END_TEST

static void score_against_a_baseline(const void *criteria)
{
    struct record *earlier = record_asking(criteria);
    add_errors(earlier, 0, 0, 0);
    struct record *record = record_after(earlier);
    struct waveform_match match = {0};
    numbers_add(record->pool, &match.beats_mmhg[QUANTITY_SBP], 120);
    numbers_add(record->pool, &match.reference_beats_mmhg[QUANTITY_SBP], 120);
    add_errors(record, 0, 0, 0)->estimates[0].match = &match;
    ck_assert(baseline_has_subject(baseline_for(record, DEVICE), "s0"));
    ck_assert_uint_eq(first_score(record)->baseline->compared, 1);
    record_free(record);
}

// It is here because a run with a baseline goes through all of the scoring.
START_TEST(scoring_leaks_nothing)
{
    expect_no_leak(score_against_a_baseline, "");
}
END_TEST

void add_baseline_tests(Suite *suite)
{
    add_loop(suite, "scoring", an_absolute_error_may_grow_only_so_much, COUNT_OF(growths));
    add_tests(suite, "scoring",
              (const TTest *[]){only_what_was_read_then_and_scored_now_is_compared,
                                a_baseline_names_its_run_and_its_subjects,
                                estimators_are_matched_by_name_unless_each_is_alone,
                                scoring_leaks_nothing, NULL});
}
