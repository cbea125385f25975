// A run held against an earlier one.
#include "reports/score/baseline.h"
#include "tests/reports/builder.h"

#define GROWTH "Baseline: largest growth of an error"
#define LOST "Baseline: readings lost"
#define UNMATCHED "Measurements not matched in the baseline"

// With no measurements yet. It frees `earlier`, since a baseline must outlast its run.
static struct record *record_after(struct record *earlier)
{
    struct record *record = record_asking("");
    record->baseline = baseline_of(earlier, record);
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
    const struct baseline_estimator *rows = baseline_for(record, DEVICE);
    ck_assert_uint_eq(rows->error_count, 2);
    ck_assert_str_eq(rows->errors[1].name, "s1/1");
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

// The earlier run played 120/80 at 70 bpm, through an artery of stiffness 1.
static const struct {
    const char *stimulus_then, *stimulus_now;
    double sbp, dbp, pulse_bpm, stiffness;
    bool same;
} plays[] = {
    {"a1", "a1", 150, 90, 90, 2, true}, // what was asked for settles it
    {"a1", "b2", 120, 80, 70, 1, false},
    {NULL, "b2", 123, 77, 73, 1.0099, true},
    {"a1", NULL, 117, 83, 67, 0.9901, true},
    {NULL, NULL, 123.01, 80, 70, 1, false},
    {NULL, NULL, 120, 76.99, 70, 1, false},
    {NULL, NULL, 120, 80, 73.01, 1, false},
    {NULL, NULL, 120, 80, 70, 1.0101, false},
    {NULL, NULL, 120, 80, NAN, NAN, true}, // a table does not say
};

START_TEST(a_subject_matches_by_what_was_played)
{
    struct record *earlier = record_asking("");
    struct measurement *then = add_errors(earlier, 0, 0, 0);
    then->stimulus = plays[_i].stimulus_then;
    then->reference.pulse_bpm = 70;
    then->stiffness = 1;
    struct record *record = record_after(earlier);
    struct measurement *now = add_reading(record, 0, plays[_i].sbp, plays[_i].dbp, 120, 80);
    now->stimulus = plays[_i].stimulus_now;
    now->reference.pulse_bpm = plays[_i].pulse_bpm;
    now->stiffness = plays[_i].stiffness;
    ck_assert_str_eq(evidence(record, UNMATCHED), plays[_i].same ? "met: 0, ≤ 0" : "unmet: 1, ≤ 0");
    record_free(record);
}
END_TEST

START_TEST(only_a_part_of_a_run_may_leave_rows_of_the_baseline_unused)
{
    struct record *earlier = record_asking("");
    add_exact_readings(earlier, 5, 5);
    struct record *record = record_after(earlier);
    add_exact_readings(record, 2, 2);
    record->planned_measurements = 2;
    ck_assert_str_eq(evidence(record, UNMATCHED), "unmet: 3, ≤ 0");
    ASSERT_HAS(objections(record), "3 measurements are not the same in the baseline");
    record->planned_measurements = 3;
    ck_assert_str_eq(evidence(record, UNMATCHED), "met: 0, ≤ 0");
    record->planned_measurements = 2;
    record->shard = (struct shard){.index = 1, .count = 1};
    ck_assert_str_eq(evidence(record, UNMATCHED), "met: 0, ≤ 0");
    ck_assert_str_eq(objections(record), "");
    record_free(record);
}
END_TEST

START_TEST(a_baseline_that_was_asked_for_must_be_compared)
{
    const char *compared = "Estimators compared with the baseline";
    struct record *record = record_asking("");
    ck_assert_str_eq(evidence(record, "Baselines on record"), "not checked");
    record->protocol.baseline_run = "/lab/earlier";
    ck_assert_str_eq(evidence(record, "Baselines on record"), "unmet: 0, ≥ 1");
    ASSERT_HAS(objections(record), "holds none");
    ck_assert_str_eq(evidence(record, compared), "not checked");
    record_free(record);

    record = record_after(record_asking(""));
    record_add_estimator(record, (struct estimator_source){.name = "other"});
    ck_assert_str_eq(evidence(record, compared), "met: 1, ≥ 1");
    add_errors(record, 0, 0, 0);
    ck_assert_str_eq(evidence(record, UNMATCHED), "unmet: 1, ≤ 0");
    record->estimators[0].name = "renamed";
    ck_assert_str_eq(evidence(record, compared), "unmet: 0, ≥ 1");
    ASSERT_HAS(objections(record), "none of these estimators");
    record_free(record);
}
END_TEST

START_TEST(sbp_and_dbp_are_compared_apart)
{
    struct record *earlier = record_asking("");
    add_errors(earlier, 0, NAN, 0);
    add_errors(earlier, 1, 0, NAN);
    struct record *record = record_after(earlier);
    add_errors(record, 0, NAN, 1);
    add_errors(record, 1, 3, 9);
    ck_assert_str_eq(criterion(record, QUANTITY_SBP, GROWTH), "unmet: 3.00, ≤ 2.00");
    ck_assert_str_eq(criterion(record, QUANTITY_DBP, GROWTH), "met: 1.00, ≤ 2.00");
    ck_assert_str_eq(criterion(record, QUANTITY_NONE, LOST), "met: 0, ≤ 0");
    ck_assert_uint_eq(first_score(record)->baseline->compared, 1);
    ck_assert_str_eq(evidence(record, UNMATCHED), "met: 0, ≤ 0");
    record->systolic_only = true;
    ck_assert_str_eq(criterion(record, QUANTITY_DBP, GROWTH), "not checked");
    record_free(record);
}
END_TEST

START_TEST(half_a_reference_in_the_baseline_does_not_match_a_whole_one)
{
    struct record *earlier = record_asking("");
    add_reading(earlier, 0, 120, NAN, 120, 80);
    add_reading(earlier, 1, NAN, 80, 120, 80);
    add_reading(earlier, 2, 120, NAN, 120, 80);
    add_reading(earlier, 3, NAN, NAN, 120, 80);
    struct record *record = record_after(earlier);
    add_exact_readings(record, 4, 4);
    record->measurements[2].reference.mmhg[QUANTITY_DBP] = NAN;
    ck_assert_str_eq(evidence(record, UNMATCHED), "unmet: 2, ≤ 0");
    record_free(record);
}
END_TEST

static void score_against_a_baseline(const void *criteria)
{
    struct record *earlier = record_asking(criteria);
    add_errors(earlier, 0, 0, 0);
    struct record *record = record_after(earlier);
    record->protocol.criteria.invasive = true;
    struct waveform_match match = {0};
    numbers_add(record->pool, &match.beats_mmhg[QUANTITY_SBP], 120);
    numbers_add(record->pool, &match.reference_beats_mmhg[QUANTITY_SBP], 120);
    struct estimate *estimate = add_errors(record, 0, 0, 0)->estimates;
    estimate->match = &match;
    estimate->reading.map_mmhg = record->measurements[0].reference.map_mmhg = 93;
    estimate->reading.pulse_bpm = record->measurements[0].reference.pulse_bpm = 70;
    ck_assert_uint_eq(first_score(record)->baseline->compared, 1);
    record_free(record);
}

// It is here because a run with a baseline goes through all of the scoring.
START_TEST(scoring_leaks_nothing)
{
    expect_no_leak(score_against_a_baseline, "reference: invasive");
}
END_TEST

void add_baseline_tests(Suite *suite)
{
    add_loop(suite, "scoring", an_absolute_error_may_grow_only_so_much, COUNT_OF(growths));
    add_loop(suite, "scoring", a_subject_matches_by_what_was_played, COUNT_OF(plays));
    add_tests(suite, "scoring",
              (const TTest *[]){only_a_part_of_a_run_may_leave_rows_of_the_baseline_unused,
                                a_baseline_that_was_asked_for_must_be_compared,
                                sbp_and_dbp_are_compared_apart,
                                half_a_reference_in_the_baseline_does_not_match_a_whole_one,
                                only_what_was_read_then_and_scored_now_is_compared,
                                a_baseline_names_its_run_and_its_subjects,
                                estimators_are_matched_by_name_unless_each_is_alone,
                                scoring_leaks_nothing, NULL});
}
