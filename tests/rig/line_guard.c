// The guard's checks on the water line, each on both sides of its threshold. The figures are those
// of docs/rigs.md and docs/hardware.md.
#include "common/memory.h"
#include "tests/rig/mock_bench.h"
#include "tests/suites.h"

#define LAG_S 0.7

static const struct disagreement {
    unsigned channels;
    enum channel witness;
    double allowed_mmhg; // with the catheter at 100
} disagreements[] = {
    {WITH_PROXIMAL, CHANNEL_PROXIMAL, 15},
    {WITH_BOTH, CHANNEL_PROXIMAL, 15},
    {WITH_PUMP, CHANNEL_PUMP, 15 + 10}, // the hose may take a tenth
};

// As if the line had long been at this pressure.
static void init_at(struct mock_bench *mock, unsigned channels, double mmhg)
{
    mock_init(mock, channels);
    mock_set_water(mock, mmhg);
    mock->guard.line.line_mmhg = mmhg;
}

START_TEST(the_catheter_must_agree_with_its_witness)
{
    const struct disagreement *row = &disagreements[_i];
    for (int sign = -1; sign <= 1; sign += 2) {
        struct mock_bench mock;
        init_at(&mock, row->channels, 100);
        mock.readings.values[row->witness] = 100 - sign * row->allowed_mmhg;
        mock.guard.line.catheter_gap_mmhg = sign * row->allowed_mmhg;
        ck_assert_int_eq(mock_run(&mock, 100), NEVER);
        mock.readings.values[row->witness] -= sign * 0.01;
        ck_assert_int_eq(mock_run(&mock, 1), 1);
        assert_trip(&mock, "sensors-disagree", "catheter", row->allowed_mmhg, row->allowed_mmhg);
    }
}
END_TEST

START_TEST(a_catheter_with_no_witness_is_believed)
{
    struct mock_bench mock;
    mock_init(&mock, BASIC_SENSORS);
    mock.readings.values[CHANNEL_CATHETER] = 100;
    ck_assert_int_eq(mock_run(&mock, 1000), NEVER);
}
END_TEST

START_TEST(a_catheter_under_the_cuff_is_excused_while_that_is_inflated)
{
    struct mock_bench mock;
    init_at(&mock, WITH_PROXIMAL, 100);
    mock.rig.catheter_under_cuff = true;
    mock.readings.values[CHANNEL_PUMP] = 0; // it is not read
    mock.readings.values[CHANNEL_CATHETER] = 70;
    mock.readings.values[CHANNEL_CUFF] = 15.1;
    ck_assert_int_eq(mock_run(&mock, 1000), NEVER);
    mock.readings.values[CHANNEL_CUFF] = 15;
    assert_lag_passes(mock_run(&mock, 1000), LAG_S, 30, 15);
}
END_TEST

static bool remedy_suspects_the_tip(double gap_mmhg, double cuff_mmhg)
{
    struct mock_bench mock;
    init_at(&mock, WITH_PROXIMAL, 100);
    mock.readings.values[CHANNEL_PROXIMAL] = 100 - gap_mmhg;
    mock.readings.values[CHANNEL_CUFF] = cuff_mmhg;
    ck_assert_int_ne(mock_run(&mock, 1000), NEVER);
    return strstr(trip_remedy(&mock.trip), "under_cuff");
}

START_TEST(a_low_catheter_under_a_tight_cuff_gets_its_own_remedy)
{
    ck_assert(remedy_suspects_the_tip(-50, 70.1));
    ck_assert(!remedy_suspects_the_tip(-50, 70));
    ck_assert(!remedy_suspects_the_tip(50, 150));
}
END_TEST

START_TEST(the_pumps_sensor_vouches_for_a_proximal_reference)
{
    for (int sign = -1; sign <= 1; sign += 2) {
        struct mock_bench mock;
        init_at(&mock, WITH_BOTH, 100);
        mock.readings.values[CHANNEL_PUMP] = 0;
        ck_assert_int_eq(mock_run(&mock, 500), NEVER); // the catheter vouches for it

        mock.rig.catheter_under_cuff = true;
        mock.readings.values[CHANNEL_PUMP] = 100 - sign * 25;
        mock.guard.line.pump_gap_mmhg = sign * 25;
        ck_assert_int_eq(mock_run(&mock, 100), NEVER);
        mock.readings.values[CHANNEL_PUMP] -= sign * 0.01;
        ck_assert_int_eq(mock_run(&mock, 1), 1);
        assert_trip(&mock, "sensors-disagree", "proximal", 25, 25);
        ASSERT_HAS(trip_remedy(&mock.trip), "kink");
    }
}
END_TEST

static const struct following {
    double expected_mmhg, mmhg;
    int tick;
} followings[] = {
    // Half of what is expected, less 8 mmHg.
    {100, 42, NEVER},
    {100, 41.9, 1},
    // Nothing is asked of the line until that is above zero.
    {16, -5, NEVER},
    {16.5, -5, 1},
};

START_TEST(the_line_must_hold_half_of_what_is_expected)
{
    const struct following *row = &followings[_i];
    struct mock_bench mock;
    init_at(&mock, BASIC_SENSORS, row->mmhg);
    mock.demand.expected_line_mmhg = row->expected_mmhg;
    mock.guard.line.expected_mmhg = row->expected_mmhg;
    ck_assert_int_eq(mock_run(&mock, 100), row->tick);
    if (row->tick != NEVER)
        assert_trip(&mock, "pump-not-following", "catheter", row->mmhg, row->expected_mmhg / 2 - 8);
}
END_TEST

START_TEST(a_line_that_empties_trips_after_the_lag)
{
    struct mock_bench mock;
    init_at(&mock, BASIC_SENSORS, 100);
    mock.demand.expected_line_mmhg = 100;
    mock.guard.line.expected_mmhg = 100;
    mock_set_water(&mock, 0);
    assert_lag_passes(mock_run(&mock, 1000), LAG_S, 100, 100 - 42);
}
END_TEST

START_TEST(nothing_is_expected_of_a_line_that_is_filling_or_has_no_model)
{
    struct mock_bench mock;
    mock_init(&mock, BASIC_SENSORS);
    ck_assert_int_eq(mock_run(&mock, 500), NEVER);
    mock.demand.expected_line_mmhg = 32;
    mock.readings.time_s = 1.499;
    ck_assert_int_eq(mock_run(&mock, 1000), NEVER);
    mock.readings.time_s = 1.5;
    assert_lag_passes(mock_run(&mock, 1000), LAG_S, 32, 16);
}
END_TEST

static const struct stall {
    double duty, mmhg;
    int tick;
} stalls[] = {
    // The line rests at 10 mmHg.
    {0.51, 17.9, 1001},
    {0.51, 18, NEVER},
    {0.5, 10, NEVER},
};

START_TEST(half_duty_must_raise_the_line_within_a_second)
{
    const struct stall *row = &stalls[_i];
    struct mock_bench mock;
    init_at(&mock, BASIC_SENSORS, row->mmhg);
    mock.readings.resting_mmhg = 10;
    mock_hold_duty(&mock, row->duty);
    ck_assert_int_eq(mock_run(&mock, 1100), row->tick);
    if (row->tick != NEVER)
        assert_trip(&mock, "pump-not-following", "catheter", row->mmhg, 18);
}
END_TEST

START_TEST(the_duty_is_averaged_over_20_ms)
{
    struct mock_bench mock;
    mock_init(&mock, BASIC_SENSORS);
    mock.readings.bridge.duty = 0.51;
    assert_lag_passes(mock_run(&mock, 2000) - 1000, 0.02, 0.51, 0.5);
}
END_TEST

START_TEST(ringing_is_an_error_past_the_limit_in_a_line_that_outswings_its_target)
{
    const struct rig rig = {.limits = {.oscillation_mmhg = 8}};
    struct line_guard guard = {.error.square = 64.1, .line.square = 100.1, .target.square = 100};
    ck_assert(line_guard_is_ringing(&guard, &rig));
    guard.error.square = 64;
    ck_assert(!line_guard_is_ringing(&guard, &rig));
    guard.error.square = 1000;
    guard.line.square = 100;
    ck_assert(!line_guard_is_ringing(&guard, &rig));
}
END_TEST

// The target and the error change sign in every tick, so the RMS of each is its size.
static int run_swinging(struct mock_bench *mock, double target_mmhg, double error_mmhg)
{
    for (int tick = 1; tick <= 4000; tick++) {
        mock->demand.target_mmhg = target_mmhg;
        mock->demand.error_mmhg = error_mmhg;
        if (mock_run(mock, 1) != NEVER)
            return tick;
        target_mmhg = -target_mmhg;
        error_mmhg = -error_mmhg;
    }
    return NEVER;
}

START_TEST(ringing_trips_after_two_seconds_in_closed_loop)
{
    struct mock_bench mock;
    mock_init(&mock, BASIC_SENSORS);
    ck_assert_int_eq(run_swinging(&mock, 20, -16), NEVER);
    mock.demand.closed_loop = true;
    int tick = run_swinging(&mock, 20, -16);
    assert_lag_passes(tick - 2000, 1, square(16), square(8));
    assert_trip(&mock, "oscillation", "catheter", 16 * sqrt(1 - exp(-tick * TICK_S)), 8);
}
END_TEST

START_TEST(a_slow_pump_or_a_steady_error_is_not_ringing)
{
    struct mock_bench mock;
    mock_init(&mock, BASIC_SENSORS);
    mock.demand.closed_loop = true;
    ck_assert_int_eq(run_swinging(&mock, 20, 16), NEVER);

    mock_init(&mock, BASIC_SENSORS);
    mock.demand.closed_loop = true;
    mock.demand.error_mmhg = 15;
    ck_assert_int_eq(mock_run(&mock, 4000), NEVER);
}
END_TEST

START_TEST(time_without_ringing_is_taken_off_the_time_with_it)
{
    struct mock_bench mock;
    mock_init(&mock, BASIC_SENSORS);
    mock.demand.closed_loop = true;
    // 10 ms is paid off and earns no credit. Then 1500 ms less 500 leaves 1000 to go.
    const int stretches[] = {10, 100, 1500, 500};
    for (size_t i = 0; i < COUNT_OF(stretches); i++) {
        mock_set_ringing(&mock, i % 2 == 0);
        ck_assert_int_eq(mock_run(&mock, stretches[i]), NEVER);
    }
    mock_set_ringing(&mock, true);
    ck_assert_int_eq(mock_run(&mock, 2000), 1001);
}
END_TEST

// The trip comes after 2 s, or at once if the ringing takes a sensor to its rail.
static const char *ringing_remedy(enum motion_kind motion, bool railed)
{
    struct mock_bench mock;
    mock_init(&mock, BASIC_SENSORS);
    mock.demand.closed_loop = true;
    mock.demand.outputs.motion = motion;
    mock_set_ringing(&mock, true);
    if (railed)
        mock_stick(&mock, CHANNEL_CATHETER, 0);
    ck_assert_int_ne(mock_run(&mock, 2001), NEVER);
    ck_assert_str_eq(trip_name(mock.trip.cause), "oscillation");
    return trip_remedy(&mock.trip);
}

START_TEST(ringing_while_the_arm_moves_names_the_motion_first)
{
    bool railed = _i;
    const char *remedy = ringing_remedy(MOTION_LIFTING, railed);
    ck_assert_ptr_eq(strstr(remedy, "the arm's motion"), remedy);
    ASSERT_HAS(remedy, "daq.limits.oscillation_mmhg");
    ck_assert_ptr_null(strstr(ringing_remedy(MOTION_NONE, railed), "motion"));
}
END_TEST

void add_line_guard_tests(Suite *suite)
{
    add_loop(suite, "guard", ringing_while_the_arm_moves_names_the_motion_first, 2);
    add_loop(suite, "guard", the_catheter_must_agree_with_its_witness, COUNT_OF(disagreements));
    add_loop(suite, "guard", the_line_must_hold_half_of_what_is_expected, COUNT_OF(followings));
    add_loop(suite, "guard", half_duty_must_raise_the_line_within_a_second, COUNT_OF(stalls));
    add_tests(
        suite, "guard",
        (const TTest *[]){a_catheter_with_no_witness_is_believed,
                          a_catheter_under_the_cuff_is_excused_while_that_is_inflated,
                          a_low_catheter_under_a_tight_cuff_gets_its_own_remedy,
                          the_pumps_sensor_vouches_for_a_proximal_reference,
                          a_line_that_empties_trips_after_the_lag,
                          nothing_is_expected_of_a_line_that_is_filling_or_has_no_model,
                          the_duty_is_averaged_over_20_ms,
                          ringing_is_an_error_past_the_limit_in_a_line_that_outswings_its_target,
                          ringing_trips_after_two_seconds_in_closed_loop,
                          a_slow_pump_or_a_steady_error_is_not_ringing,
                          time_without_ringing_is_taken_off_the_time_with_it, NULL});
}
