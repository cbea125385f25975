// The guard's checks on the cuff's pneumatics. The figures are those of docs/cuff.md and
// docs/hardware.md.
#include "common/memory.h"
#include "tests/rig/mock_bench.h"
#include "tests/suites.h"

static const struct side {
    double sign;
    const char *remedy;
} sides[] = {{1, "above its course"}, {-1, "below its course"}};

START_TEST(the_cuff_may_be_25_mmhg_off_its_course)
{
    const struct side *side = &sides[_i];
    struct mock_bench mock;
    mock_init(&mock, BASIC_SENSORS);
    mock.demand.expected_cuff_mmhg = 100;
    mock.readings.values[CHANNEL_CUFF] = 100 + side->sign * 25;
    mock.guard.cuff.miss_mmhg = side->sign * 25;
    ck_assert_int_eq(mock_run(&mock, 100), NEVER);
    mock.readings.values[CHANNEL_CUFF] += side->sign * 0.01;
    ck_assert_int_eq(mock_run(&mock, 1), 1);
    assert_trip(&mock, "cuff-not-following", "cuff", 25, 25);
    ASSERT_HAS(trip_remedy(&mock.trip), side->remedy);
}
END_TEST

START_TEST(a_miss_builds_up_only_while_the_cuff_has_a_course)
{
    struct mock_bench mock;
    mock_init(&mock, BASIC_SENSORS);
    mock.readings.values[CHANNEL_CUFF] = 150;
    ck_assert_int_eq(mock_run(&mock, 1000), NEVER);
    mock.demand.expected_cuff_mmhg = 100;
    assert_lag_passes(mock_run(&mock, 1000), 0.7, 50, 25);
}
END_TEST

START_TEST(a_missed_deadline_trips_with_the_tasks_remedy)
{
    struct mock_bench mock;
    mock_init(&mock, BASIC_SENSORS);
    mock.demand.cuff_overdue = (struct overdue){.remedy = "wrap it tighter", .limit_s = 5};
    ck_assert_int_eq(mock_run(&mock, 1), 1);
    assert_trip(&mock, "cuff-not-following", "cuff", 5.001, 5);
    ck_assert_double_gt(mock.trip.value, mock.trip.limit);
    ck_assert_str_eq(trip_remedy(&mock.trip), "wrap it tighter");

    mock.demand.phase = PHASE_DUMP;
    ck_assert_int_eq(mock_run(&mock, 1), 1);
    assert_trip(&mock, "time-inflated", "cuff", 5.001, 5);
}
END_TEST

void add_cuff_guard_tests(Suite *suite)
{
    add_loop(suite, "guard", the_cuff_may_be_25_mmhg_off_its_course, COUNT_OF(sides));
    add_tests(suite, "guard",
              (const TTest *[]){a_miss_builds_up_only_while_the_cuff_has_a_course,
                                a_missed_deadline_trips_with_the_tasks_remedy, NULL});
}
