// Every way to each verdict, and its exit code.
#include "reports/score/verdict.h"
#include "tests/reports/builder.h"

// How a run of four measurements and a step differs from one that passes.
static const struct run {
    const char *name;
    enum verdict verdict, of_device;
    const char *trip, *failure;
    size_t measurements_undone, steps_undone;
    size_t lost, may_lose, unreferenced;
    double error_mmhg;
    bool step_fails;
} runs[] = {
    {"all is well", VERDICT_PASS, VERDICT_PASS},
    {"inaccurate", VERDICT_FAIL, VERDICT_FAIL, .error_mmhg = 6},
    {"a step fails", VERDICT_FAIL, VERDICT_PASS, .step_fails = true},
    {"each fails two checks", VERDICT_FAIL, VERDICT_FAIL, .error_mmhg = 6, .step_fails = true},

    {"interrupted", VERDICT_ABORTED, VERDICT_ABORTED, .trip = "interrupted"},
    {"a measurement short", VERDICT_ABORTED, VERDICT_ABORTED, .measurements_undone = 1},
    {"a step short", VERDICT_ABORTED, VERDICT_ABORTED, .steps_undone = 1},
    {"short, and inaccurate", VERDICT_ABORTED, VERDICT_ABORTED, .measurements_undone = 1,
     .error_mmhg = 6},

    {"tripped", VERDICT_ERROR, VERDICT_ERROR, .trip = "line-pressure"},
    {"tripped, and so short", VERDICT_ERROR, VERDICT_ERROR, .trip = "line-pressure",
     .measurements_undone = 1},
    {"tripped, and inaccurate", VERDICT_ERROR, VERDICT_ERROR, .trip = "line-pressure",
     .error_mmhg = 6},
    {"the computer failed", VERDICT_ERROR, VERDICT_ERROR, .failure = "the disk is full"},

    {"one lost", VERDICT_ERROR, VERDICT_ERROR, .lost = 1},
    {"one lost, of one allowed", VERDICT_PASS, VERDICT_PASS, .lost = 1, .may_lose = 1},
    {"two lost, of one allowed", VERDICT_ERROR, VERDICT_ERROR, .lost = 2, .may_lose = 1},
    {"a row has no reference", VERDICT_ERROR, VERDICT_ERROR, .unreferenced = 1},
};

static struct record *record_of(const struct run *run)
{
    struct record *record = record_asking("");
    for (size_t i = 0; i < 4; i++) {
        struct measurement *measurement = add_errors(record, i, run->error_mmhg, 0);
        if (i < run->lost + run->unreferenced)
            lose(measurement);
        if (i < run->unreferenced)
            measurement->status = STATUS_NO_REFERENCE;
    }
    add_step(record, run->step_fails);
    record->planned_measurements = record->measurement_count + run->measurements_undone;
    record->planned_steps = record->step_count + run->steps_undone;
    record->protocol.most_rig_failures = run->may_lose;
    record->stop.failure = run->failure;
    if (run->trip) {
        record->stop.trip = pool_alloc(record->pool, 1, sizeof *record->stop.trip);
        record->stop.trip->cause = run->trip;
    }
    return record;
}

START_TEST(the_rig_is_judged_before_the_device)
{
    const struct run *run = &runs[_i];
    struct record *record = record_of(run);
    record->judgement.verdict = VERDICT_PASS; // which must count for nothing
    enum verdict verdict = verdict_of(record);
    ck_assert_msg(verdict == run->verdict, "%s: %s", run->name, verdict_names[verdict]);
    ck_assert_int_eq(first_score(record)->verdict, run->of_device);
    record_free(record);
}
END_TEST

START_TEST(one_estimator_that_fails_fails_the_run_and_no_other)
{
    struct record *record = record_of(&runs[0]);
    record_add_estimator(record, (struct estimator_source){.name = "silent"});
    record_add_estimator(record, (struct estimator_source){.name = DEVICE});
    struct judgement judgement = verdict_judge(record, record->pool);
    ck_assert_int_eq(judgement.verdict, VERDICT_FAIL);
    ck_assert_uint_eq(judgement.score_count, 3);
    ck_assert_str_eq(judgement.scores[1].name, "silent");
    ck_assert_int_eq(judgement.scores[0].verdict, VERDICT_PASS);
    ck_assert_int_eq(judgement.scores[1].verdict, VERDICT_FAIL);
    ck_assert_int_eq(judgement.scores[2].verdict, VERDICT_PASS);
    record_free(record);
}
END_TEST

START_TEST(a_device_with_no_scored_reading_does_not_pass)
{
    struct record *record = record_of(&(struct run){.lost = 4, .may_lose = 4});
    ck_assert_int_ne(verdict_of(record), VERDICT_PASS);
    record_free(record);
}
END_TEST

START_TEST(a_characterisation_is_judged_by_its_steps)
{
    struct record *record = record_new(RECORD_CHARACTERISATION, "phantom");
    ck_assert_int_eq(record->judgement.verdict, VERDICT_ABORTED); // until it is judged
    record->planned_steps = 1;
    ck_assert_int_eq(verdict_of(record), VERDICT_ABORTED);
    add_step(record, false);
    ck_assert_int_eq(verdict_of(record), VERDICT_PASS);
    add_step(record, true);
    add_step(record, false);
    ck_assert_int_eq(verdict_of(record), VERDICT_FAIL);
    record_free(record);
}
END_TEST

START_TEST(the_exit_codes_are_as_documented)
{
    ck_assert_int_eq(verdict_exit_code(VERDICT_PASS), 0);
    ck_assert_int_eq(verdict_exit_code(VERDICT_FAIL), 1);
    ck_assert_int_eq(verdict_exit_code(VERDICT_ERROR), 3);
    ck_assert_int_eq(verdict_exit_code(VERDICT_ABORTED), 3);
}
END_TEST

START_TEST(a_single_failed_check_fails_the_run)
{
    struct record *record = record_asking("");
    add_exact_readings(record, 3, 3);
    add_step(record, true);
    record->steps[0].checks.count = 1;
    ck_assert_int_eq(verdict_of(record), VERDICT_FAIL);
    record_free(record);
}
END_TEST

void add_verdict_tests(Suite *suite)
{
    add_loop(suite, "verdict", the_rig_is_judged_before_the_device, COUNT_OF(runs));
    add_tests(suite, "verdict",
              (const TTest *[]){one_estimator_that_fails_fails_the_run_and_no_other,
                                a_device_with_no_scored_reading_does_not_pass,
                                a_characterisation_is_judged_by_its_steps,
                                the_exit_codes_are_as_documented,
                                a_single_failed_check_fails_the_run, NULL});
}
